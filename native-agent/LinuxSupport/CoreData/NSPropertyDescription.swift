open class NSPropertyDescription: NSObject {
  open var name = ""
  open var isOptional = true
  open var isTransient = false
  private(set) var validations: [(predicate: NSPredicate, warning: String)] = []
  private var formerName: String?

  /// The name, unless one was set.
  open var renamingIdentifier: String? {
    get { formerName ?? name }
    set { formerName = newValue }
  }

  open var validationPredicates: [NSPredicate] { validations.map(\.predicate) }

  open func setValidationPredicates(
    _ validationPredicates: [NSPredicate]?, withValidationWarnings validationWarnings: [String]?
  ) {
    guard validationPredicates?.count == validationWarnings?.count else { trap("each predicate needs one warning") }
    validations = Array(zip(validationPredicates ?? [], validationWarnings ?? []))
  }
}

open class NSExpressionDescription: NSPropertyDescription {
  open var expression: NSExpression?
  open var expressionResultType = NSAttributeType.undefinedAttributeType
}

public enum NSDeleteRule: UInt, Sendable {
  case noActionDeleteRule = 0
  case nullifyDeleteRule = 1
  case cascadeDeleteRule = 2
  case denyDeleteRule = 3
}

open class NSRelationshipDescription: NSPropertyDescription {
  open weak var destinationEntity: NSEntityDescription?
  open weak var inverseRelationship: NSRelationshipDescription?
  open var deleteRule = NSDeleteRule.nullifyDeleteRule
  open var isOrdered = false
  open var minCount = 0
  open var maxCount = 0
  open var isToMany: Bool { maxCount != 1 }
}
