// swift-format-ignore: AlwaysUseLowerCamelCase
public let NSUpdatedObjectsKey = "updated"
// swift-format-ignore: AlwaysUseLowerCamelCase
public let NSDeletedObjectsKey = "deleted"

extension NSManagedObjectContext {
  public static let didSaveObjectsNotification = Notification.Name("NSManagingContextDidSaveChangesNotification")

  /// Reaches this context alone. A child reads from its parent, so it stays stale if it merges first.
  public func mergeChanges(fromContextDidSave notification: Notification) {
    requireQueue()
    func registered(_ key: String) -> [NSManagedObject] {
      (notification.userInfo?[key] as? Set<NSManagedObject> ?? []).compactMap { registeredObject($0.objectID) }
    }
    for object in registered(NSUpdatedObjectsKey) { refreshKeepingChanges(object) }
    for object in registered(NSDeletedObjectsKey) {
      updated.remove(object)
      deleted.remove(object)
      deletedElsewhere.insert(object)
    }
  }

  private func refreshKeepingChanges(_ object: NSManagedObject) {
    guard let own = object.row, var fresh = underlyingRow(object.objectID) else { return }
    for key in object.changedKeys {
      fresh.attributes[key] = own.attributes[key]
      fresh.members[key] = own.members[key]
    }
    object.row = fresh
  }
}
