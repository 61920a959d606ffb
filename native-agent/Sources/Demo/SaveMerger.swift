import CoreData

/// Merges two other contexts' saves into the library, as an app would, for as long as it is kept.
final class SaveMerger: @unchecked Sendable {
  private struct Saved: @unchecked Sendable {
    let notification: Notification
  }

  private let library: NSManagedObjectContext
  private var observers: [NSObjectProtocol] = []

  /// `sibling` shares the library's coordinator, and `outsider` only its file.
  init(into library: NSManagedObjectContext, from sibling: NSManagedObjectContext, and outsider: NSManagedObjectContext)
  {
    self.library = library
    observe(sibling) { merger, notification in merger.merge(Saved(notification: notification)) }
    observe(outsider) { merger, notification in merger.mergeByURI(notification) }
  }

  deinit {
    for observer in observers { NotificationCenter.default.removeObserver(observer) }
  }

  /// Returns once every save so far is merged.
  func finish() {
    library.performAndWait {}
  }

  private func observe(
    _ context: NSManagedObjectContext, with handle: @escaping @Sendable (SaveMerger, Notification) -> Void
  ) {
    let observer = NotificationCenter.default.addObserver(
      forName: NSManagedObjectContext.didSaveObjectsNotification, object: context, queue: nil
    ) { [weak self] notification in if let self { handle(self, notification) } }
    observers.append(observer)
  }

  private func merge(_ saved: Saved) {
    library.perform { self.library.mergeChanges(fromContextDidSave: saved.notification) }
  }

  /// An ID belongs to one coordinator.
  private func mergeByURI(_ notification: Notification) {
    let uris = [NSInsertedObjectsKey, NSUpdatedObjectsKey, NSDeletedObjectsKey].map { key -> (String, [URL]) in
      (key, (notification.userInfo?[key] as? Set<NSManagedObject> ?? []).map { $0.objectID.uriRepresentation() })
    }
    library.perform { [library] in
      var ids: [AnyHashable: Any] = [:]
      for (key, list) in uris {
        ids[key] = list.compactMap { library.persistentStoreCoordinator?.managedObjectID(forURIRepresentation: $0) }
      }
      NSManagedObjectContext.mergeChanges(fromRemoteContextSave: ids, into: [library])
    }
  }
}
