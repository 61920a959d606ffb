import CoreData

extension ValidationRule {
  /// Recognises the forms that Xcode's model editor makes, and a date compared with a date. Any other stays text.
  init(_ predicate: NSPredicate, on attribute: Attribute) {
    self = (predicate as? NSComparisonPredicate)?.rule(on: attribute) ?? ValidationRule(other: predicate)
  }

  init(other predicate: NSPredicate) {
    // A block's text is only its address.
    let text = predicate.predicateFormat
    self.init(kind: .other, value: .string(text.hasPrefix("BLOCKPREDICATE") ? "unknown" : text))
  }
}

extension NSComparisonPredicate {
  fileprivate func rule(on attribute: Attribute) -> ValidationRule? {
    // Asking an expression for a part that its type lacks raises.
    guard comparisonPredicateModifier == .direct, options.isEmpty, rightExpression.expressionType == .constantValue,
      let constant = rightExpression.constantValue
    else { return nil }
    switch leftExpression.expressionType {
    case .evaluatedObject: return rule(comparingWith: constant, on: attribute)
    case .keyPath:
      return (constant as? NSNumber).flatMap { rule(comparing: leftExpression.keyPath, with: $0, on: attribute) }
    default: return nil
    }
  }

  private func rule(comparingWith constant: Any, on attribute: Attribute) -> ValidationRule? {
    switch attribute.type {
    case .string where predicateOperatorType == .matches:
      return (constant as? String).map { ValidationRule(kind: .pattern, value: .string($0)) }
    case .date: return bound((constant as? Date).map(Value.date))
    default: return bound((constant as? NSNumber)?.value(bounding: attribute.type))
    }
  }

  private func rule(comparing keyPath: String, with number: NSNumber, on attribute: Attribute) -> ValidationRule? {
    switch (keyPath, attribute.type) {
    case ("length", .string): return bound(number.value(bounding: .int64), lower: .minLength, upper: .maxLength)
    case ("timeIntervalSinceReferenceDate", .date):
      return bound(.date(Date(timeIntervalSinceReferenceDate: number.doubleValue)))
    default: return nil
    }
  }

  /// The protocol's bounds include their value, so `<` and `>` make none.
  private func bound(_ value: Value?, lower: ValidationRule.Kind = .min, upper: ValidationRule.Kind = .max)
    -> ValidationRule?
  {
    guard let value else { return nil }
    switch predicateOperatorType {
    case .greaterThanOrEqualTo: return ValidationRule(kind: lower, value: value)
    case .lessThanOrEqualTo: return ValidationRule(kind: upper, value: value)
    default: return nil
    }
  }
}

extension NSNumber {
  /// As a value of that type is written, or nil if the type is no number's.
  fileprivate func value(bounding type: AttributeType) -> Value? {
    switch type {
    case .int16, .int32, .int64:
      // Rounding a bound such as 0.5 would state another rule.
      return Double(int64Value) == doubleValue ? .integer(int64Value) : .double(doubleValue)
    case .double: return .double(doubleValue)
    case .float: return .float(floatValue)
    // Through its shortest digits, so that the Double 0.1 stays 0.1.
    case .decimal: return (isFloatingPoint ? Decimal(string: doubleValue.description) : decimalValue).map(Value.decimal)
    default: return nil
    }
  }
}
