import CoreData

/// A comparison, with the objects that its IDs name. It may be used on any thread.
struct ResolvedComparison: @unchecked Sendable {
  let comparison: Comparison
  /// An ID that names no object has none here.
  let objects: Set<NSManagedObjectID>

  func accepts(_ cell: Cell) -> Bool {
    switch cell {
    case .value(let value): return comparison.accepts(value)
    case .object(let id): return objects.contains(id) != (comparison.operation == .notEqual)
    }
  }
}

extension ContextReader {
  func resolve(_ clauses: Filter<Clause>, in root: Entity) throws -> Filter<ResolvedComparison> {
    let filter = try clauses.map { try Comparison($0, in: root, entityNamed: schema(named:)) }
    let ids = try objectIDs(at: filter.leaves.flatMap(\.uris))
    return filter.map { comparison in
      ResolvedComparison(comparison: comparison, objects: Set(comparison.uris.compactMap { ids[$0.canonicalText] }))
    }
  }
}

extension Filter where Leaf == ResolvedComparison {
  /// The only records that can pass, if the filter names them.
  var namedRecords: Set<NSManagedObjectID>? {
    switch self {
    case .and(let parts): return parts.lazy.compactMap(\.namedRecords).first
    case .leaf(let leaf):
      return leaf.comparison.path.isRecord && leaf.comparison.operation != .notEqual ? leaf.objects : nil
    case .or, .not: return nil
    }
  }
}

extension Comparison {
  fileprivate var uris: [ObjectURI] {
    guard path.type == .objectID else { return [] }
    return constants.compactMap { constant in
      guard case .identifier(let text) = constant else { return nil }
      return ObjectURI(text)
    }
  }
}
