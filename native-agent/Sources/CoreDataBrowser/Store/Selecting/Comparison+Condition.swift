import CoreData

extension Comparison {
  /// The test of a value that is not nil, with `!=` read as `==`. Nil if Core Data might answer differently.
  func valueCondition(runsOnlyAsSQL: Bool, modifier: NSComparisonPredicate.Modifier = .direct) -> Condition? {
    var options: NSComparisonPredicate.Options = []
    if folding.ignoresCase { options.insert(.caseInsensitive) }
    if folding.ignoresDiacritics { options.insert(.diacriticInsensitive) }

    var conditions: [Condition] = []
    for (index, constant) in constants.enumerated() {
      guard let bounds = bounds(index: index, constant, runsOnlyAsSQL: runsOnlyAsSQL) else { return nil }
      conditions.append(.all(bounds.map { .compare(path.text, $0.0, $0.1, options: options, modifier: modifier) }))
    }
    return operation == .between ? Condition.all(conditions) : Condition.any(conditions)
  }

  private typealias Bound = (NSComparisonPredicate.Operator, Any)

  /// What the value must satisfy on account of one constant.
  private func bounds(index: Int, _ constant: Value, runsOnlyAsSQL: Bool) -> [Bound]? {
    guard let type = predicateOperator(forConstantAt: index) else { return nil }
    switch constant {
    case .bool(let flag):
      return [(type, NSNumber(value: flag))]
    case .integer(let number):
      // A store may cut a constant to the attribute's width.
      let fits =
        path.type == .int64 || (path.type == .int32 ? Int32(exactly: number) != nil : Int16(exactly: number) != nil)
      return fits ? [(type, NSNumber(value: number))] : nil
    case .double(let number):
      // In memory, NaN has a place in the order.
      return runsOnlyAsSQL && number.isFinite ? [(type, NSNumber(value: number))] : nil
    case .decimal(let number):
      guard runsOnlyAsSQL else { return nil }
      // A store keeps NaN as text, which is greater than every number.
      let ceiling = NSDecimalNumber(decimal: Decimal.greatestFiniteMagnitude)
      return [(type, NSDecimalNumber(decimal: number)), (.lessThanOrEqualTo, ceiling)]
    case .date(let date):
      return Self.bounds(type, shownAs: date.shownMilliseconds)
    case .string(let text):
      // Core Data has its own order of strings, and finds an empty needle nowhere.
      guard !operation.isOrdering, let plain = folding.predicateConstant(for: text) else { return nil }
      return !plain.isEmpty || (type == .equalTo && text.isEmpty) ? [(type, plain)] : nil
    case .identifier(let text):
      guard path.type == .uuid, let uuid = UUID(uuidString: text) else { return nil }
      return [(type, uuid)]
    default:
      return nil
    }
  }

  private func predicateOperator(forConstantAt index: Int) -> NSComparisonPredicate.Operator? {
    switch operation {
    case .equal, .notEqual, .in: return .equalTo
    case .less: return .lessThan
    case .atMost: return .lessThanOrEqualTo
    case .greater: return .greaterThan
    case .atLeast: return .greaterThanOrEqualTo
    case .between: return index == 0 ? .greaterThanOrEqualTo : .lessThanOrEqualTo
    case .contains: return .contains
    case .beginsWith: return .beginsWith
    case .endsWith: return .endsWith
    // Core Data's treatment of backslashes in a pattern is not documented.
    case .like: return nil
    }
  }

  /// A shown date stands for all the dates that round to it.
  private static func bounds(_ type: NSComparisonPredicate.Operator, shownAs milliseconds: Double) -> [Bound] {
    let (first, next) = (Date.earliest(shownAs: milliseconds), Date.earliest(shownAs: milliseconds + 1))
    switch type {
    case .lessThan: return [(.lessThan, first)]
    case .lessThanOrEqualTo: return [(.lessThan, next)]
    case .greaterThan: return [(.greaterThanOrEqualTo, next)]
    case .greaterThanOrEqualTo: return [(.greaterThanOrEqualTo, first)]
    default: return [(.greaterThanOrEqualTo, first), (.lessThan, next)]
    }
  }
}
