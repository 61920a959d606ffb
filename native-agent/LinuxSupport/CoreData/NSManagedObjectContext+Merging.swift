extension NSManagedObjectContext {
  /// Reaches this context alone. A child reads from its parent, so it stays stale if it merges first.
  public func mergeChanges(fromContextDidSave notification: Notification) {
    merge { key in (notification.userInfo?[key] as? Set<NSManagedObject> ?? []).map(\.objectID) }
  }

  public class func mergeChanges(
    fromRemoteContextSave changeNotificationData: [AnyHashable: Any], into contexts: [NSManagedObjectContext]
  ) {
    for context in contexts {
      context.onQueue { context.merge { changeNotificationData[$0] as? [NSManagedObjectID] ?? [] } }
    }
  }

  /// Inserted objects are always announced, deleted ones only if they are registered, and updated ones only if they
  /// are realised too. The context's own unprocessed changes come in the same notification.
  private func merge(_ ids: (String) -> [NSManagedObjectID]) {
    requireQueue()
    let (new, changed, gone) = (ids(NSInsertedObjectsKey), ids(NSUpdatedObjectsKey), ids(NSDeletedObjectsKey))
    for id in new { announce(registeredOrFault(id), as: NSInsertedObjectsKey) }
    for object in changed.compactMap(registeredObject) where !object.isFault { refresh(object, mergeChanges: true) }
    for object in gone.compactMap(registeredObject) {
      updated.remove(object)
      deleted.remove(object)
      deletedElsewhere.insert(object)
      announce(object, as: NSDeletedObjectsKey)
    }
    isMerging = !unannounced.isEmpty
    processPendingChanges()
    post(
      Self.didMergeChangesObjectIDsNotification,
      [NSInsertedObjectIDsKey: Set(new), NSUpdatedObjectIDsKey: Set(changed), NSDeletedObjectIDsKey: Set(gone)])
  }
}
