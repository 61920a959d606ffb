import CoreData

extension NSManagedObject {
  /// What Core Data holds for a modelled property. Unlike `value(forKey:)`, this does not run the app's getter, which
  /// may convert the value, change the object or trap. The object must not be a fault.
  func heldValue(forKey key: String) -> Any? {
    willAccessValue(forKey: key)
    defer { didAccessValue(forKey: key) }
    return primitiveValue(forKey: key)
  }

  /// The members' IDs, in order if the relationship is ordered and else by key. No member is realised.
  func memberIDs(of relationship: Relationship) -> [NSManagedObjectID] {
    // `objectIDs(forRelationshipNamed:)` is cheaper, but promises no order and says nothing of transients.
    guard relationship.isOrdered || relationship.isTransient else {
      return Self.sortedByKey(objectIDs(forRelationshipNamed: relationship.name))
    }
    func ids(_ members: [Any]) -> [NSManagedObjectID] { members.compactMap { ($0 as? NSManagedObject)?.objectID } }
    switch heldValue(forKey: relationship.name) {
    case let ordered as NSOrderedSet: return ids(ordered.array)
    case let unordered as NSSet: return Self.sortedByKey(ids(unordered.allObjects))
    case let single: return ids(single.map { [$0] } ?? [])
    }
  }

  /// Unsaved objects come last.
  private static func sortedByKey(_ ids: [NSManagedObjectID]) -> [NSManagedObjectID] {
    ids.map { id -> (number: Int64, uri: String, id: NSManagedObjectID) in
      let uri = id.uriRepresentation().absoluteString
      let digits = String(decoding: uri.utf8.reversed().prefix { $0.isDigit }.reversed(), as: UTF8.self)
      return (id.isTemporaryID ? .max : Int64(digits) ?? .max, uri, id)
    }
    .sorted { ($0.number, $0.uri) < ($1.number, $1.uri) }
    .map { $0.id }
  }
}
