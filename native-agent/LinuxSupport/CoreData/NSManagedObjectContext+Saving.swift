extension NSManagedObjectContext {
  public func delete(_ object: NSManagedObject) {
    guard object.context === self else { trap("a context cannot delete objects of other contexts") }
    guard deleted.insert(object).inserted else { return }
    updated.remove(object)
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
    for object in inserted.union(updated) {
      let members = object.firedRow().members.mapValues { $0.map { replacements[$0] ?? $0 } }
      object.row?.members = members
    }
  }

  /// A failed save leaves the context dirty. A child only pushes to its parent, and its IDs stay temporary.
  public func save() throws {
    requireQueue()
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
    let changes = [NSUpdatedObjectsKey: updated, NSDeletedObjectsKey: deleted]
    forgetChanges(removing: deleted)
    NotificationCenter.default.post(name: Self.didSaveObjectsNotification, object: self, userInfo: changes)
  }

  public func rollback() {
    requireQueue()
    for object in updated.union(deleted) { object.row = nil }
    forgetChanges(removing: inserted)
  }

  private func forgetChanges(removing gone: Set<NSManagedObject>) {
    for object in inserted.union(updated).union(deleted) { object.changedKeys = [] }
    for object in gone.union(deletedElsewhere) {
      unregister(object.objectID)
      object.managedObjectContext = nil
    }
    (inserted, updated, deleted, deletedElsewhere) = ([], [], [], [])
  }

  private var writableStore: NSPersistentStore {
    guard let store = persistentStoreCoordinator?.persistentStores.first else { trap("there are no persistent stores") }
    return store
  }

  private func push(_ written: Set<NSManagedObject>, to parent: NSManagedObjectContext) {
    let rows = written.map { (id: $0.objectID, row: $0.firedRow(), keys: $0.changedKeys, isNew: inserted.contains($0)) }
    let deletedIDs = deleted.subtracting(inserted).map(\.objectID)
    parent.performAndWait {
      for (id, row, keys, isNew) in rows {
        let twin = parent.registeredOrFault(id)
        twin.row = row
        twin.changedKeys.formUnion(keys)
        if isNew { parent.insert(twin) } else { parent.noteChange(of: twin) }
      }
      parent.deleted.formUnion(deletedIDs.map(parent.registeredOrFault))
    }
  }
}
