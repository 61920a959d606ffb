import CoreData

extension ContextWriter {
  typealias Assignment = (attribute: Attribute, value: NewValue)

  /// Returns the attributes whose previous value a client cannot write back exactly.
  func apply(_ edit: AttributeEdit, to uri: ObjectURI) throws -> [String] {
    let object = try settledObject(at: uri)
    subject = object
    let entity = reader.schema(of: object.entity)
    var refusals = Refusals()
    let expectations = try edit.expected.compactMap { name, json in
      try refusals.checking(name) { (attribute: try attribute(name, of: entity), json: json) }
    }
    let assignments = try self.assignments(edit.values, to: entity, refusals: &refusals)
    try refusals.throwIfAny()

    let differing = expectations.compactMap { attribute, json -> Field? in
      let held = object.heldValue(forKey: attribute.name)
      let value = Value(held, of: attribute)
      let isExpected = value.matches(json, of: attribute) { (held as? NSData).map { Data(copying: $0) } }
      return isExpected ? nil : Field(name: attribute.name, value: value)
    }
    guard differing.isEmpty else { throw APIError.conflict(in: differing.map(\.name), current: differing) }

    let lossy = assignments.map { $0.attribute }.filter {
      $0.type != .binary
        && !Value(object.heldValue(forKey: $0.name), of: $0).survivesTheWire(as: $0, keepsNaN: keepsNaN)
    }
    assign(assignments, to: object)
    return lossy.map(\.name)
  }

  func assignments(_ values: [JSON.Member], to entity: Entity, refusals: inout Refusals) throws -> [Assignment] {
    try values.compactMap { name, json in
      try refusals.checking(name) { () -> Assignment in
        let attribute = try attribute(name, of: entity)
        return (attribute, try NewValue(json, for: attribute, keepsNaN: keepsNaN))
      }
    }
  }

  func assign(_ assignments: [Assignment], to object: NSManagedObject) {
    for (attribute, value) in assignments {
      object.hold(value.held(replacing: object.heldValue(forKey: attribute.name)), forKey: attribute.name)
    }
  }

  private var keepsNaN: Bool { !reader.coordinator.persistentStores.contains { $0.type == NSSQLiteStoreType } }

  private func attribute(_ name: String, of entity: Entity) throws -> Attribute {
    if let attribute = try? entity.attribute(named: name) { return attribute }
    let isRelationship = entity.relationships.contains { $0.name == name }
    throw Refusal(isRelationship ? "is a relationship, not an attribute" : "is no attribute of \(entity.name)")
  }
}

extension NSManagedObject {
  /// Sets an attribute without the app's setter, which may expect another type, or raise on nil.
  func hold(_ value: Any?, forKey key: String) {
    willChangeValue(forKey: key)
    setPrimitiveValue(value, forKey: key)
    didChangeValue(forKey: key)
  }
}

extension NewValue {
  /// The object of the class that Core Data keeps for the attribute.
  fileprivate func held(replacing old: Any?) -> Any? {
    switch self {
    case .plain(.bool(let flag)): return NSNumber(value: flag)
    case .plain(.integer(let number)): return NSNumber(value: number)
    case .plain(.double(let number)): return NSNumber(value: number)
    case .plain(.float(let number)): return NSNumber(value: number)
    case .plain(.decimal(let number)): return NSDecimalNumber(decimal: number)
    case .plain(.date(let date)): return date
    case .plain(.string(let text)): return text
    case .plain: return nil
    case .uuid(let uuid): return uuid
    case .url(let url): return url
    case .bytes(let data): return data
    case .elements(let elements):
      var parts = old as? [String: Any] ?? [:]
      for (element, value) in elements { parts[element.name] = value.held(replacing: parts[element.name]) }
      return parts
    }
  }
}
