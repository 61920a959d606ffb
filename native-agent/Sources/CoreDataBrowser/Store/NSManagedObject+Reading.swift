import CoreData

extension NSManagedObject {
  /// Whether its values are at hand.
  var isReadable: Bool { managedObjectContext != nil && !isFault }

  /// What Core Data holds for a modelled property. Unlike `value(forKey:)`, this does not run the app's getter, which
  /// may convert the value, change the object or trap. The object must not be a fault.
  func heldValue(forKey key: String) -> Any? {
    willAccessValue(forKey: key)
    defer { didAccessValue(forKey: key) }
    return primitiveValue(forKey: key)
  }

  /// Likewise inside a composite. An element of a nil composite is nil.
  func heldValue(at path: AttributePath) -> Any? {
    var held = heldValue(forKey: path.root.name)
    for element in path.elements { held = (held as? [String: Any])?[element.name] }
    return held is NSNull ? nil : held
  }

  /// Likewise for many attributes, as one access.
  func heldFields(of attributes: [Attribute]) -> [Field] {
    willAccessValue(forKey: nil)
    defer { didAccessValue(forKey: nil) }
    return attributes.map { Field(name: $0.name, value: Value(primitiveValue(forKey: $0.name), of: $0)) }
  }

  /// No member is realised.
  func members(of relationship: Relationship) -> IDList {
    IDList(
      entity: relationship.destination, ids: memberIDs(of: relationship),
      order: relationship.isOrdered ? .asListed : .byKey)
  }

  func memberCount(of relationship: Relationship) -> Int {
    (relationship.isTransient ? memberIDs(of: relationship) : objectIDs(forRelationshipNamed: relationship.name)).count
  }

  /// In order if the relationship is ordered. They may be faults, even of rows that are gone.
  func heldMembers(of relationship: Relationship) -> [NSManagedObject] {
    guard let held = heldValue(forKey: relationship.name) else { return [] }
    let members: [Any] = (held as? NSOrderedSet)?.array ?? (held as? NSSet)?.allObjects ?? [held]
    return members.compactMap { $0 as? NSManagedObject }
  }

  private func memberIDs(of relationship: Relationship) -> [NSManagedObjectID] {
    // `objectIDs(forRelationshipNamed:)` is cheaper, but promises no order and says nothing of transients.
    guard relationship.isOrdered || relationship.isTransient else {
      return objectIDs(forRelationshipNamed: relationship.name)
    }
    return heldMembers(of: relationship).map { $0.objectID }
  }
}

extension NSManagedObjectID {
  /// A temporary ID gains a host when the app assigns its object to a store. Without it, the text stays the same.
  var text: String {
    let uri = uriRepresentation().absoluteString
    return isTemporaryID ? ObjectURI(uri)?.canonicalText ?? uri : uri
  }
}

extension RecordLink {
  /// A fault gets no title.
  init(_ object: NSManagedObject, label: Attribute?) {
    var title: String?
    if let label, object.isReadable { title = Value(object.heldValue(forKey: label.name), of: label).labelText }
    self.init(id: object.objectID.text, entity: object.entity.name ?? "", title: title)
  }
}

extension ObjectURI {
  init?(_ id: NSManagedObjectID) {
    self.init(id.text)
  }
}
