import CoreData

extension Value {
  /// Copies what Core Data holds for an attribute. Whatever has not the expected class is described instead.
  /// `readingJSON` adds the text of each Binary element that holds a little JSON.
  init(_ held: Any?, of attribute: Attribute, readingJSON: Bool = false) {
    guard let held, !(held is NSNull) else {
      self = .null
      return
    }
    self =
      Self.typed(held, of: attribute, readingJSON: readingJSON)
      ?? .transformable(description: TransformableDescription.text(of: held))
  }

  private static func typed(_ held: Any, of attribute: Attribute, readingJSON: Bool) -> Value? {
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
      return .composite(
        attribute.elements.map {
          Field(name: $0.name, value: element(parts[$0.name], of: $0, readingJSON: readingJSON))
        })
    case .transformable, .undefined: return nil
    }
  }

  private static func element(_ held: Any?, of element: Attribute, readingJSON: Bool) -> Value {
    guard readingJSON, element.type == .binary, let blob = held as? NSData else {
      return Value(held, of: element, readingJSON: readingJSON)
    }
    return .binary(byteCount: blob.length, json: blob.shortJSONText)
  }
}
