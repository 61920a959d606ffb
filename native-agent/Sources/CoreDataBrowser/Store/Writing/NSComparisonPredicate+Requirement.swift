import CoreData

extension NSComparisonPredicate {
  /// A validation rule in words, if it has one of the forms that Xcode's model editor makes.
  var requirement: String? {
    // Asking an expression for a part that its type lacks raises.
    guard rightExpression.expressionType == .constantValue, let bound = rightExpression.constantValue else {
      return nil
    }
    let path = leftExpression.expressionType == .keyPath ? leftExpression.keyPath : nil
    guard path != nil || leftExpression.expressionType == .evaluatedObject else { return nil }
    if predicateOperatorType == .matches { return path == nil ? "must match the pattern \(bound)" : nil }

    if path == nil, let date = bound as? Date { return requirement(ofDate: date) }
    guard let number = bound as? NSNumber else { return nil }
    if path == "timeIntervalSinceReferenceDate" {
      return requirement(ofDate: Date(timeIntervalSinceReferenceDate: number.doubleValue))
    }
    guard let relation = relation(["less than", "at most", "more than", "at least"]) else { return nil }
    let isWhole = Double(number.int64Value) == number.doubleValue
    let digits = isWhole ? String(number.int64Value) : number.stringValue
    if path == "length" { return "must have \(relation) \(digits) character\(digits == "1" ? "" : "s")" }
    return path == nil ? "must be \(relation) \(digits)" : nil
  }

  private func requirement(ofDate date: Date) -> String? {
    relation(["before", "no later than", "after", "no earlier than"]).map { "must be \($0) \(date.wireText)" }
  }

  /// `words` stand for `<`, `<=`, `>` and `>=`.
  private func relation(_ words: [String]) -> String? {
    let operators: [Operator] = [.lessThan, .lessThanOrEqualTo, .greaterThan, .greaterThanOrEqualTo]
    return operators.firstIndex(of: predicateOperatorType).map { words[$0] }
  }
}
