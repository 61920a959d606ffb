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
    try written.forEach(validateValues)
    try deleted.forEach(validateDeletion)
    if let parent {
      push(written, to: parent)
    } else {
      try obtainPermanentIDs(for: Array(written))
      let rows = Dictionary(uniqueKeysWithValues: written.map { ($0.objectID, $0.firedRow()) })
      try writableStore.commit(rows, deleting: deleted.map(\.objectID))
      for object in written { object.row?.version += 1 }
    }
    for object in deleted {
      unregister(object.objectID)
      object.managedObjectContext = nil
    }
    (inserted, updated, deleted) = ([], [], [])
  }

  private var writableStore: NSPersistentStore {
    guard let store = persistentStoreCoordinator?.persistentStores.first else { trap("there are no persistent stores") }
    return store
  }

  private func push(_ written: Set<NSManagedObject>, to parent: NSManagedObjectContext) {
    let rows = written.map { (id: $0.objectID, row: $0.firedRow(), isNew: inserted.contains($0)) }
    let deletedIDs = deleted.subtracting(inserted).map(\.objectID)
    parent.performAndWait {
      for (id, row, isNew) in rows {
        let twin = parent.registeredOrFault(id)
        twin.row = row
        if isNew { parent.insert(twin) } else { parent.noteChange(of: twin) }
      }
      parent.deleted.formUnion(deletedIDs.map(parent.registeredOrFault))
    }
  }

  private func validateValues(of object: NSManagedObject) throws {
    let row = object.firedRow()
    for property in object.entity.properties {
      let value = row.attributes[property.name]
      if !property.isOptional, value == nil, row.members[property.name, default: []].isEmpty {
        throw cocoaError(1570, "\(property.name) is a required value.")
      }
      if let value, let broken = property.validations.first(where: { !$0.predicate.selects(.value(value)) }) {
        throw cocoaError(1550, broken.warning)
      }
    }
  }

  private func validateDeletion(of object: NSManagedObject) throws {
    for relationship in object.entity.relationshipsByName.values where relationship.deleteRule == .denyDeleteRule {
      guard object.members(of: relationship).allSatisfy(\.isDeleted) else {
        throw cocoaError(1600, "Items cannot be deleted from \(relationship.name).")
      }
    }
  }
}
