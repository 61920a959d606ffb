import CoreData

extension Dataset.Attribute {
  /// In the forms that Xcode's model editor makes, apart from `not`, which only code can add.
  func validationRules() throws -> [(predicate: NSPredicate, warning: String)] {
    var rules: [(predicate: NSPredicate, warning: String)] = []
    func add(_ subject: NSExpression, _ type: NSComparisonPredicate.Operator, _ bound: Any, _ fault: String) {
      let predicate = NSComparisonPredicate(
        leftExpression: subject, rightExpression: NSExpression(forConstantValue: bound), modifier: .direct, type: type,
        options: [])
      rules.append((predicate, "\(name) \(fault)"))
    }
    func seconds(_ text: String) throws -> NSNumber {
      NSNumber(value: try found(Literal.date(text), text).timeIntervalSinceReferenceDate)
    }
    let value = NSExpression.expressionForEvaluatedObject()
    let length = NSExpression(forKeyPath: "length")
    let time = NSExpression(forKeyPath: "timeIntervalSinceReferenceDate")
    if let min { add(value, .greaterThanOrEqualTo, NSNumber(value: min), "is too small") }
    if let max { add(value, .lessThanOrEqualTo, NSNumber(value: max), "is too large") }
    if let minDate { add(time, .greaterThanOrEqualTo, try seconds(minDate), "is too early") }
    if let maxDate { add(time, .lessThanOrEqualTo, try seconds(maxDate), "is too late") }
    if let minLength { add(length, .greaterThanOrEqualTo, NSNumber(value: minLength), "is too short") }
    if let maxLength { add(length, .lessThanOrEqualTo, NSNumber(value: maxLength), "is too long") }
    if let pattern { add(value, .matches, pattern, "does not match \(pattern)") }
    if let not { add(value, .notEqualTo, not, "must not be \(not)") }
    return rules
  }
}
