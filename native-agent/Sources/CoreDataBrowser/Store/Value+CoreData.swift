import CoreData

extension Value {
  private static let descriptionLength = 2000

  /// Copies what Core Data holds for an attribute. Whatever has not the expected class is described instead.
  init(_ held: Any?, of attribute: Attribute) {
    guard let held, !(held is NSNull) else {
      self = .null
      return
    }
    self =
      Self.typed(held, of: attribute)
      ?? .transformable(description: String(describing: held).abbreviated(to: Self.descriptionLength))
  }

  private static func typed(_ held: Any, of attribute: Attribute) -> Value? {
    switch attribute.type {
    case .int16, .int32, .int64: return (held as? NSNumber).map { .integer($0.int64Value) }
    case .double: return (held as? NSNumber).map { .double($0.doubleValue) }
    case .float: return (held as? NSNumber).map { .float($0.floatValue) }
    case .decimal: return (held as? NSNumber).map { .decimal($0.decimalValue) }
    case .bool: return (held as? NSNumber).map { .bool($0.boolValue) }
    case .string: return (held as? String).map { .string($0) }
    case .date: return (held as? Date).map { .date($0) }
    case .uuid: return (held as? UUID).map { .identifier($0.uuidString) }
    case .uri: return (held as? URL).map { .identifier($0.absoluteString) }
    case .objectID: return (held as? NSManagedObjectID).map { .identifier($0.text) }
    // Not through `Data`: bridging may copy, and so load a blob that is stored outside the database.
    case .binary: return (held as? NSData).map { .binary(byteCount: $0.length) }
    case .composite:
      guard let parts = held as? [String: Any] else { return nil }
      return .composite(attribute.elements.map { Field(name: $0.name, value: Value(parts[$0.name], of: $0)) })
    case .transformable, .undefined: return nil
    }
  }
}
