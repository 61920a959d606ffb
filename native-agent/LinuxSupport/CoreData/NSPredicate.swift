open class NSPredicate: NSObject {
  fileprivate override init() {}

  func holds(for subject: Subject) -> Bool { trap("NSPredicate is abstract") }

  /// Traps on what a SQLite store cannot turn into SQL, whether or not there are rows.
  func requireSupport(in entity: NSEntityDescription) { trap("NSPredicate is abstract") }
}

open class NSCompoundPredicate: NSPredicate {
  private let alternatives: [NSPredicate]

  public init(orPredicateWithSubpredicates subpredicates: [NSPredicate]) {
    alternatives = subpredicates
  }

  override func holds(for subject: Subject) -> Bool {
    alternatives.contains { $0.holds(for: subject) }
  }

  override func requireSupport(in entity: NSEntityDescription) {
    guard !alternatives.isEmpty else { trap("an empty OR has no SQL") }
    for alternative in alternatives { alternative.requireSupport(in: entity) }
  }
}

open class NSComparisonPredicate: NSPredicate {
  public enum Modifier: UInt, Sendable {
    case direct = 0
  }

  public enum Operator: UInt, Sendable {
    case lessThanOrEqualTo = 1
    case greaterThanOrEqualTo = 3
    case equalTo = 4
    case matches = 6
    case `in` = 10
    case contains = 99
  }

  public struct Options: OptionSet, Sendable {
    public static let caseInsensitive = Options(rawValue: 1)
    public static let diacriticInsensitive = Options(rawValue: 2)
    public let rawValue: UInt

    public init(rawValue: UInt) {
      self.rawValue = rawValue
    }
  }

  private let left: NSExpression
  private let right: NSExpression
  private let type: Operator
  private let options: Options

  public init(
    leftExpression lhs: NSExpression, rightExpression rhs: NSExpression, modifier: Modifier, type: Operator,
    options: Options = []
  ) {
    (left, right, self.type, self.options) = (lhs, rhs, type, options)
  }

  override func holds(for subject: Subject) -> Bool {
    guard let value = left.value(for: subject), let operand = right.value(for: subject) else { return false }
    switch (type, value, operand) {
    case (.lessThanOrEqualTo, _, _): return !isOrdered(operand, before: value)
    case (.greaterThanOrEqualTo, _, _): return !isOrdered(value, before: operand)
    case (.equalTo, let id as NSManagedObjectID, let other as NSManagedObjectID): return id == other
    case (.in, let id as NSManagedObjectID, let ids as [NSManagedObjectID]): return ids.contains(id)
    case (.contains, let text as String, let needle as String):
      return folded(text).range(of: folded(needle), options: .literal) != nil
    case (.matches, let text as String, let pattern as String):
      return text.range(of: "\\A(?:\(pattern))\\z", options: .regularExpression) != nil
    default: trap("\(type) does not suit its operands")
    }
  }

  override func requireSupport(in entity: NSEntityDescription) {
    switch (left.form, type, right.form) {
    case (.keyPath("objectID"), .equalTo, .constant(let id as NSManagedObjectID)) where !id.isTemporaryID: return
    case (.evaluatedObject, .in, .constant(let ids as [NSManagedObjectID])) where !ids.contains { $0.isTemporaryID }:
      return
    case (.keyPath(let key), .contains, .constant(is String)):
      guard let attribute = entity.property(key) as? NSAttributeDescription,
        attribute.attributeType == .stringAttributeType, !attribute.isTransient
      else { trap("CONTAINS needs a persistent string, and \(key) is none") }
    default: trap("unsupported predicate")
    }
  }

  private func folded(_ text: String) -> String {
    var folding: String.CompareOptions = []
    if options.contains(.caseInsensitive) { folding.insert(.caseInsensitive) }
    if options.contains(.diacriticInsensitive) { folding.insert(.diacriticInsensitive) }
    return text.folding(options: folding, locale: nil)
  }
}
