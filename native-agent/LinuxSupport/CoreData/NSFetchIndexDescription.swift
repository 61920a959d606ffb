public enum NSFetchIndexElementType: UInt, Sendable {
  case binary = 0
}

/// Only describes an index. No fetch uses it.
open class NSFetchIndexDescription: NSObject {
  open var name: String
  open var elements: [NSFetchIndexElementDescription]

  public init(name: String, elements: [NSFetchIndexElementDescription]?) {
    self.name = name
    self.elements = elements ?? []
  }
}

open class NSFetchIndexElementDescription: NSObject {
  open private(set) var property: NSPropertyDescription?
  open var isAscending = true

  public init(property: NSPropertyDescription, collationType: NSFetchIndexElementType) {
    guard !property.name.isEmpty else { trap("cannot create an index element with an unnamed property") }
    self.property = property
  }

  open var propertyName: String? { property?.name }
}
