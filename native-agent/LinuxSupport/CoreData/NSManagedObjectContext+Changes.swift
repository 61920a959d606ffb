extension NSManagedObjectContext {
  /// Deletions have spread already, so only the notification is left. A call from an observer of it does nothing.
  public func processPendingChanges() {
    requireQueue()
    guard !isProcessing else { return }
    isProcessing = true
    defer { isProcessing = false }
    while !unannounced.isEmpty {
      var changes = unannounced
      let isMerge = isMerging
      (unannounced, isMerging) = ([:], false)
      let (new, gone) = (changes[NSInsertedObjectsKey] ?? [], changes[NSDeletedObjectsKey] ?? [])
      changes[NSInsertedObjectsKey]?.subtract(gone)
      changes[NSUpdatedObjectsKey]?.subtract(new.union(gone))
      var userInfo: [AnyHashable: Any] = changes.filter { !$0.value.isEmpty }
      if isMerge { userInfo["NSObjectsChangedByMergeChangesKey"] = Set<NSManagedObject>() }
      post(Self.didChangeObjectsNotification, userInfo)
      for object in changes.values.joined() { object.beginEvent() }
    }
  }

  /// Apple does not say whether the context is clean when this notifies, so it is not. Discarded inserts are listed
  /// as deleted, restored deletions as inserted, and reverted objects as refreshed.
  public func rollback() {
    processPendingChanges()
    let discarded = inserted
    for object in updated { refresh(object, mergeChanges: false) }
    for object in deleted.subtracting(discarded) {
      object.turnIntoFault()
      announce(object, as: NSInsertedObjectsKey)
    }
    for object in discarded { announce(object, as: NSDeletedObjectsKey) }
    deleted = discarded
    processPendingChanges()
    forgetChanges(removing: discarded)
  }

  public func reset() {
    let objects = registeredObjects
    unannounced = [:]
    forgetChanges(removing: objects)
    for object in objects { object.turnIntoFault() }
    post(Self.didChangeObjectsNotification, [NSInvalidatedAllObjectsKey: objects.map(\.objectID)])
  }

  public func refresh(_ object: NSManagedObject, mergeChanges flag: Bool) {
    guard object.context === self else { trap("a context cannot refresh objects of other contexts") }
    if flag {
      object.reload()
    } else {
      object.turnIntoFault()
      updated.remove(object)
    }
    announce(object, as: NSRefreshedObjectsKey)
  }

  /// The main run loop ends each event by processing changes. On a private queue, only `perform` does.
  func announce(_ object: NSManagedObject, as key: String) {
    if unannounced.isEmpty, concurrencyType == .mainQueueConcurrencyType { perform {} }
    unannounced[key, default: []].insert(object)
  }

  func forgetChanges(removing gone: Set<NSManagedObject>) {
    for object in inserted.union(updated).union(deleted) { object.forgetChanges() }
    for object in gone.union(deletedElsewhere) {
      unregister(object.objectID)
      object.managedObjectContext = nil
    }
    (inserted, updated, deleted, deletedElsewhere) = ([], [], [], [])
  }
}
