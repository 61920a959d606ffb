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
      return objectIDs(forRelationshipNamed: relationship.name).sortedByKey()
    }
    func ids(_ members: [Any]) -> [NSManagedObjectID] { members.compactMap { ($0 as? NSManagedObject)?.objectID } }
    switch heldValue(forKey: relationship.name) {
    case let ordered as NSOrderedSet: return ids(ordered.array)
    case let unordered as NSSet: return ids(unordered.allObjects).sortedByKey()
    case let single: return ids(single.map { [$0] } ?? [])
    }
  }
}
