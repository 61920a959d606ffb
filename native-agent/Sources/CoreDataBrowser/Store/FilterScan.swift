import CoreData

/// Tests candidates against a filter in Swift, a few on each turn of the context's queue, so that the app stays
/// responsive. Only one turn uses it at a time.
final class FilterScan: @unchecked Sendable {
  private static let comparisonsPerTurn = 500

  private let filter: Filter<Comparison>
  private let candidates: IDList
  private let objectsPerTurn: Int
  private let expiry: DispatchTime
  private var position = 0
  /// Indices into the candidates.
  private var matches: [Int] = []

  /// It gives up after `seconds`, so that a client that has left does not keep the app busy.
  init(_ filter: Filter<Comparison>, candidates: IDList, seconds: TimeInterval = 10) {
    self.filter = filter
    self.candidates = candidates
    objectsPerTurn = max(1, Self.comparisonsPerTurn / max(1, filter.leafCount))
    expiry = DispatchTime.now() + seconds
  }

  func run<Output: Sendable>(
    with reader: ContextReader, then rest: @escaping @Sendable (ContextReader, IDList) throws -> ReadingStep<Output>
  ) throws -> ReadingStep<Output> {
    guard DispatchTime.now() < expiry else { throw APIError.slowFilter(candidates: candidates.ids.count) }
    let batch = Array(candidates.ids[position...].prefix(objectsPerTurn))
    let objects = try reader.realise(IDList.Slice(entity: candidates.entity, ids: batch, total: batch.count))
    let passing = objects.filter { object in
      filter.holds { reader.satisfies($0, object, following: $0.path.steps[...]) }
    }
    let passingIDs = Set(passing.map(\.objectID))
    matches += batch.indices.filter { passingIDs.contains(batch[$0]) }.map { position + $0 }
    position += batch.count
    guard position == candidates.ids.count else {
      return .interrupted { { reader in try self.run(with: reader, then: rest) } }
    }
    return try rest(reader, candidates.keeping(matches))
  }
}

extension ContextReader {
  /// `object` is nil beyond an empty to-one.
  fileprivate func satisfies(
    _ comparison: Comparison, _ object: NSManagedObject?, following steps: ArraySlice<Relationship>
  )
    -> Bool
  {
    guard let step = steps.first else { return comparison.accepts(value(at: comparison.path.end, of: object)) }
    let ids = object?.members(of: step).ids ?? []
    guard step.isToMany else { return satisfies(comparison, existing(ids).first, following: steps.dropFirst()) }
    return ids.contains { id in existing([id]).contains { satisfies(comparison, $0, following: steps.dropFirst()) } }
  }

  private func value(at end: FilterPath.End, of object: NSManagedObject?) -> Value {
    switch end {
    case .attribute(let attribute):
      let held = object?.heldValue(forKey: attribute.name)
      // Only its presence matters, so it is not asked to describe itself.
      return attribute.type == .transformable && held != nil
        ? .transformable(description: "") : Value(held, of: attribute)
    case .toOne(let relationship):
      guard let uri = object?.members(of: relationship).ids.first?.text else {
        return .null
      }
      return .identifier(ObjectURI(uri)?.canonicalText ?? uri)
    case .count(let relationship):
      return .integer(Int64(object?.memberCount(of: relationship) ?? 0))
    }
  }
}
