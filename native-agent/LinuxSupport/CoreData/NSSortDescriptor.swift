open class NSSortDescriptor: NSObject {
  private let key: String?
  private let ascending: Bool

  public init(key: String?, ascending: Bool) {
    self.key = key
    self.ascending = ascending
  }

  func requireSupport(in entity: NSEntityDescription) {
    guard let key else { trap("a fetch cannot sort without a key") }
    if key == "objectID" { return }
    guard let attribute = entity.property(key) as? NSAttributeDescription, !attribute.isTransient,
      (100...900).contains(attribute.attributeType.rawValue)
    else { trap("a store cannot sort by \(key)") }
  }

  static func order(_ first: Subject, before second: Subject, by descriptors: [NSSortDescriptor]) -> Bool {
    for descriptor in descriptors {
      let (left, right) = (first.values(at: descriptor.key)[0], second.values(at: descriptor.key)[0])
      if isOrdered(left, before: right) { return descriptor.ascending }
      if isOrdered(right, before: left) { return !descriptor.ascending }
    }
    return false
  }
}

/// SQLite's order: NULL first, text by its bytes, and a Decimal NaN, which is stored as text, after every number.
func isOrdered(_ left: Any?, before right: Any?) -> Bool {
  guard let left, let right else { return right != nil }
  switch (left, right) {
  case (let left as NSManagedObjectID, let right as NSManagedObjectID): return left.precedes(right)
  case (let left as String, let right as String): return left.utf8.lexicographicallyPrecedes(right.utf8)
  case (let left as Date, let right as Date): return left < right
  case (let left as NSDecimalNumber, let right as NSNumber):
    return !left.decimalValue.isNaN && (right.decimalValue.isNaN || left.decimalValue < right.decimalValue)
  case (let left as NSNumber, let right as NSNumber):
    return left.compare(right) == .orderedAscending
  default: trap("the values cannot be compared")
  }
}
