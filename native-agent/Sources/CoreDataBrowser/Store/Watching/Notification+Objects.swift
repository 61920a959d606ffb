import CoreData

extension Notification {
  /// Core Data does not document this key. Without it, a merged deletion would look like an unsaved one.
  var isCausedByMerge: Bool { userInfo?["NSObjectsChangedByMergeChangesKey"] != nil }

  func objects(_ key: String) -> Set<NSManagedObject> {
    userInfo?[key] as? Set<NSManagedObject> ?? []
  }

  func objectIDs(_ key: String) -> Set<NSManagedObjectID> {
    userInfo?[key] as? Set<NSManagedObjectID> ?? []
  }
}
