import CoreData

/// Turns as much of a filter into a predicate as Core Data is known to accept and to answer as the protocol does.
/// A part that is left out counts as true, so the predicate never loses a match.
struct FilterTranslator {
  // Far below SQLite's limits on the size and nesting of an expression.
  private static let deepest = 8
  private var constantsLeft = 100

  /// Whether the predicate alone decides. If not, its matches are only candidates.
  private(set) var isExact = true

  private let reader: ContextReader
  /// If not, Core Data also evaluates the predicate in memory, by other rules.
  private let runsOnlyAsSQL: Bool
  private var hasUsedAny = false

  init(_ reader: ContextReader) {
    self.reader = reader
    runsOnlyAsSQL = reader.canPageInStore
  }

  /// Moves every `not` down to the leaves. `isRequired` says that no `or` stands above.
  mutating func condition(
    for filter: Filter<Comparison>, isNegated: Bool = false, isRequired: Bool = true, depth: Int = 0
  )
    throws -> Condition
  {
    switch filter {
    case .not(let part):
      return try condition(for: part, isNegated: !isNegated, isRequired: isRequired, depth: depth)
    case .and(let parts), .or(let parts):
      guard depth < Self.deepest else { break }
      var needsAll = isNegated
      if case .and = filter { needsAll.toggle() }
      let conditions = try parts.map {
        try condition(for: $0, isNegated: isNegated, isRequired: isRequired && needsAll, depth: depth + 1)
      }
      return needsAll ? Condition.all(conditions) : Condition.any(conditions)
    case .leaf(let comparison):
      let cost = max(1, comparison.constants.count)
      guard cost <= constantsLeft,
        let exact = try condition(for: comparison, isNegated: isNegated, isRequired: isRequired)
      else { break }
      constantsLeft -= cost
      return exact
    }
    isExact = false
    return .always
  }

  private mutating func condition(for comparison: Comparison, isNegated: Bool, isRequired: Bool) throws -> Condition? {
    let path = comparison.path
    guard path.steps.isEmpty else {
      // A join drops the rows that have nothing to join, so it must be one that every match needs.
      guard runsOnlyAsSQL, isRequired, !isNegated, comparison.operation != .notEqual, !comparison.listsNil else {
        return nil
      }
      return joinedCondition(for: comparison)
    }
    let wantsComplement = isNegated != (comparison.operation == .notEqual)
    return try ownCondition(for: comparison).map { wantsComplement ? $0.negated : $0 }
  }

  /// Reads `!=` as `==`, and is true or false for every row, so that it can be negated.
  private func ownCondition(for comparison: Comparison) throws -> Condition? {
    let key = comparison.path.text
    let test: Condition?
    switch comparison.path.end {
    case .attribute:
      test = comparison.valueCondition(runsOnlyAsSQL: runsOnlyAsSQL)
    case .toOne(let relationship):
      test = try linkCondition(for: comparison, relationship)
    case .count(let relationship):
      guard runsOnlyAsSQL, relationship.inverse != nil else { return nil }
      return comparison.valueCondition(runsOnlyAsSQL: true)
    }
    guard let test else { return nil }
    let present = Condition.all([.compare(key, .notEqualTo, nil), test])
    return comparison.listsNil ? Condition.any([.compare(key, .equalTo, nil), present]) : present
  }

  private func linkCondition(for comparison: Comparison, _ relationship: Relationship) throws -> Condition? {
    guard case .identifier(let text)? = comparison.constants.first, let uri = ObjectURI(text) else { return .never }
    guard runsOnlyAsSQL else { return nil }
    // A store compares keys alone, and an unrelated entity may have the same key.
    guard let id = try reader.findObject(at: uri)?.objectID,
      let destination = reader.entities[relationship.destination],
      id.entity.isKindOf(entity: destination)
    else { return .never }
    return .compare(relationship.name, .equalTo, id)
  }

  private mutating func joinedCondition(for comparison: Comparison) -> Condition? {
    let path = comparison.path
    guard case .attribute = path.end, path.steps.count == 1, path.steps[0].inverse != nil else { return nil }
    guard path.crossesToMany else { return comparison.valueCondition(runsOnlyAsSQL: true) }
    // A store takes one ANY, and the two ends of a range must hold for the same member.
    guard !hasUsedAny, let condition = comparison.valueCondition(runsOnlyAsSQL: true, modifier: .any),
      condition.predicate is NSComparisonPredicate
    else { return nil }
    hasUsedAny = true
    return condition
  }
}
