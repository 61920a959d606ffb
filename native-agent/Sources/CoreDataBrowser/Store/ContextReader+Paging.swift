import CoreData

// Ways to find one page without reading every ID, since a live client asks again many times a second.
extension ContextReader {
  /// How many unsaved inserts and deletes are worth fitting around the store's page.
  private static let mostSplicedObjects = 500
  /// Beyond this, all IDs without their values cost less than the first ones with them.
  private static let longestPrefix = 2000

  /// Enough of the selection's IDs to cut `window` from.
  func ids(of selection: Selection, covering window: Window) throws -> IDList {
    guard readsOneSQLiteStore else { return try ids(of: selection) }
    context.processPendingChanges()
    let pending = [context.insertedObjects, context.updatedObjects, context.deletedObjects].joined()
      .filter { $0.entity.isKindOf(entity: selection.entity) }
    if pending.isEmpty { return try storedIDs(of: selection, in: window) }

    if selection.sort == nil, selection.condition.predicate == nil, !selection.condition.isNever {
      let (inserted, deleted) = (pending.filter { $0.isInserted && !$0.isDeleted }, pending.filter(\.isPendingDeletion))
      if inserted.count + deleted.count <= Self.mostSplicedObjects {
        return try storedIDs(of: selection.entity, in: window, adding: inserted, removing: deleted)
      }
    }
    // The store applies the limit before unsaved changes take rows out, so each of them gets a spare one.
    let total = try count(selection)
    let length = window.indices(within: total).upperBound + pending.count
    guard selection.sort != nil || length <= Self.longestPrefix else { return try ids(of: selection) }
    let first = try orderedIDs(of: selection, in: Window(offset: 0, limit: length))
    return IDList(entity: selection.entityName, ids: first, isInOrder: selection.sort != nil, total: total)
  }

  /// Enough of a relationship's members to cut `window` from. No member is realised.
  func members(of relationship: Relationship, in owner: NSManagedObject, covering window: Window) throws -> IDList {
    try storedMembers(of: relationship, in: owner).map { try storedIDs(of: $0, in: window) }
      ?? owner.members(of: relationship)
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

  /// Unsaved objects follow the saved ones.
  private func storedIDs(
    of entity: NSEntityDescription, in window: Window, adding inserted: [NSManagedObject],
    removing deleted: [NSManagedObject]
  ) throws -> IDList {
    var kept = Selection(entity: entity, ids: reachable(deleted.map { $0.objectID }))
    kept.condition = kept.condition.negated
    let saved = try storedIDs(of: kept, in: window)
    let rest = Window(offset: max(0, window.offset - saved.total), limit: window.limit - saved.ids.count)
    let new = IDList(entity: saved.entity, ids: inserted.map { $0.objectID }, isInOrder: false).slice(rest)
    return IDList(
      entity: saved.entity, ids: saved.ids + new.ids, isInOrder: true, start: window.offset,
      total: saved.total + new.total)
  }

  /// As if nothing were unsaved, which is when Core Data applies `fetchOffset`.
  private func storedIDs(of selection: Selection, in window: Window) throws -> IDList {
    var saved = selection
    saved.includesPendingChanges = false
    let total = try count(saved)
    let ids = window.offset < total ? try orderedIDs(of: saved, in: window) : []
    return IDList(entity: saved.entityName, ids: ids, isInOrder: true, start: window.offset, total: total)
  }

  private func orderedIDs(of selection: Selection, in window: Window) throws -> [NSManagedObjectID] {
    guard !selection.condition.isNever else { return [] }
    let request = selection.request(for: NSManagedObjectID.self, in: window)
    request.resultType = .managedObjectIDResultType
    return try context.fetch(request)
  }
}
