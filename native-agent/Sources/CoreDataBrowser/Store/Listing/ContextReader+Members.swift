import CoreData

extension ContextReader {
  /// Enough of a relationship's members to cut `window` from. No member is realised.
  func members(of relationship: Relationship, in owner: NSManagedObject, covering window: Window) throws -> IDList {
    guard let stored = storedMembers(of: relationship, in: owner) else { return owner.members(of: relationship) }
    return try savedIDs(of: stored, beside: UnsavedRows(), covering: window)
  }

  func memberCount(of relationship: Relationship, in owner: NSManagedObject) throws -> Int {
    try storedMembers(of: relationship, in: owner).map(count) ?? owner.memberCount(of: relationship)
  }

  /// The members as a fetch, if the context holds none of its own and the store can find them by one column.
  private func storedMembers(of relationship: Relationship, in owner: NSManagedObject) -> Selection? {
    guard relationship.isToMany, !relationship.isOrdered, !relationship.isTransient, readsOneSQLiteStore,
      !owner.isInserted, !owner.objectID.isTemporaryID, owner.hasFault(forRelationshipNamed: relationship.name),
      !owner.keysSinceSave.contains(relationship.name),
      let description = owner.entity.relationshipsByName[relationship.name],
      let destination = description.destinationEntity, let inverse = description.inverseRelationship,
      !inverse.isToMany, !inverse.isTransient, destination.relationshipsByName[inverse.name] != nil
    else { return nil }
    return Selection(
      entity: destination, condition: .compare(inverse.name, .equalTo, owner.objectID), includesPendingChanges: false)
  }
}
