extension KeyedArchive {
  private static let keyPathSpecifierType = 10

  /// Only a comparison has fields.
  func predicate(_ predicate: NSPredicate) -> PropertyList {
    guard let comparison = predicate as? NSComparisonPredicate else { return object("NSPredicate") { [:] } }
    let operation = object("NSPredicateOperator") {
      [
        "NSOperatorType": .integer(Int(comparison.type.rawValue)),
        "NSModifier": .integer(Int(comparison.modifier.rawValue)),
        "NSOptions": .integer(Int(comparison.options.rawValue)),
      ]
    }
    return object("NSComparisonPredicate") {
      [
        "NSLeftExpression": expression(comparison.left), "NSPredicateOperator": operation,
        "NSRightExpression": expression(comparison.right),
      ]
    }
  }

  func expression(_ expression: NSExpression) -> PropertyList {
    let type = PropertyList.integer(Int(expression.expressionType.rawValue))
    switch expression.form {
    case .evaluatedObject:
      return object("NSSelfExpression") { ["NSExpressionType": type] }
    case .constant(let constant):
      return object("NSConstantValueExpression") { ["NSExpressionType": type, "NSConstantValue": value(constant)] }
    case .keyPath(let path):
      let specifier = object("NSKeyPathSpecifierExpression") {
        ["NSExpressionType": .integer(Self.keyPathSpecifierType), "NSKeyPath": text(path)]
      }
      return object("NSKeyPathExpression") {
        [
          "NSExpressionType": type, "NSOperand": self.expression(.expressionForEvaluatedObject()),
          "NSSelectorName": text("valueForKey:"), "NSArguments": array([specifier]),
        ]
      }
    }
  }
}
