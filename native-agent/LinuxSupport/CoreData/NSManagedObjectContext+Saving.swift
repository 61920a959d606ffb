extension NSManagedObjectContext {
  public func delete(_ object: NSManagedObject) {
    guard object.context === self else { trap("a context cannot delete objects of other contexts") }
    guard deleted.insert(object).inserted else { return }
    updated.remove(object)
    announce(object, as: NSDeletedObjectsKey)
    for relationship in object.entity.relationshipsByName.values {
      for member in object.members(of: relationship) where underlyingRow(member.objectID) != nil || member.row != nil {
        if relationship.deleteRule == .cascadeDeleteRule {
          delete(member)
        } else if relationship.deleteRule == .nullifyDeleteRule, let inverse = relationship.inverseRelationship {
          member.remove(object, from: inverse)
        }
      }
    }
  }

  /// Posts no notification.
  public func obtainPermanentIDs(for objects: [NSManagedObject]) throws {
    requireQueue()
    var replacements: [NSManagedObjectID: NSManagedObjectID] = [:]
    for object in objects where object.objectID.isTemporaryID {
      let permanent = writableStore.nextID(for: object.entity)
      replacements[object.objectID] = permanent
      unregister(object.objectID)
      object.objectID = permanent
      register(object)
    }
    func renamed(_ row: Row?) -> Row? {
      guard var row else { return nil }
      row.members = row.members.mapValues { $0.map { replacements[$0] ?? $0 } }
      return row
    }
    for object in replacements.isEmpty ? [] : inserted.union(updated) {
      (object.row, object.rowBeforeEvent) = (renamed(object.firedRow()), renamed(object.rowBeforeEvent))
    }
  }

  /// A failed save leaves the context dirty, and posts only that it will save. A child only pushes to its parent, and
  /// its IDs stay temporary. Deletions that were merged in are listed again.
  public func save() throws {
    processPendingChanges()
    post(Self.willSaveObjectsNotification)
    processPendingChanges()
    let written = inserted.union(updated).subtracting(deleted)
    let errors = written.flatMap(\.valueErrors) + deleted.flatMap(\.deletionErrors)
    if errors.count > 1 {
      throw NSError(domain: NSCocoaErrorDomain, code: 1560, userInfo: [NSDetailedErrorsKey: errors])
    }
    if let error = errors.first { throw error }
    if let parent {
      push(written, to: parent)
    } else {
      try obtainPermanentIDs(for: Array(written))
      let rows = Dictionary(uniqueKeysWithValues: written.map { ($0.objectID, $0.firedRow()) })
      try writableStore.commit(rows, deleting: deleted.map(\.objectID))
      for object in written { object.row?.version += 1 }
    }
    let gone = deletedObjects.subtracting(inserted)
    let changes = [
      NSInsertedObjectsKey: inserted.subtracting(deleted), NSUpdatedObjectsKey: updated, NSDeletedObjectsKey: gone,
    ]
    forgetChanges(removing: deleted)
    for object in gone { object.turnIntoFault() }
    post(Self.didSaveObjectsNotification, changes)
  }

  private var writableStore: NSPersistentStore {
    guard let store = persistentStoreCoordinator?.persistentStores.first else { trap("there are no persistent stores") }
    return store
  }

  private func push(_ written: Set<NSManagedObject>, to parent: NSManagedObjectContext) {
    let rows = written.map { (id: $0.objectID, row: $0.firedRow(), keys: $0.changedKeys, isNew: inserted.contains($0)) }
    let deletedIDs = deleted.subtracting(inserted).map(\.objectID)
    parent.onQueue {
      for (id, row, keys, isNew) in rows {
        let twin = parent.registeredOrFault(id)
        if isNew { parent.insert(twin) } else { twin.row = twin.row ?? parent.underlyingRow(id) }
        twin.take(row, changing: keys)
      }
      for twin in deletedIDs.map(parent.registeredOrFault) {
        parent.updated.remove(twin)
        parent.deleted.insert(twin)
        parent.announce(twin, as: NSDeletedObjectsKey)
      }
      parent.processPendingChanges()
    }
  }
}
