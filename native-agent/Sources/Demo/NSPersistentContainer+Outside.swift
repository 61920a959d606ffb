import CoreData

extension NSPersistentContainer {
  /// A context on the same file through a coordinator of its own, as a widget or SwiftData would have.
  func newOutsideContext() throws -> NSManagedObjectContext {
    let outside = NSPersistentContainer(
      name: "Outside", managedObjectModel: persistentStoreCoordinator.managedObjectModel)
    for store in persistentStoreCoordinator.persistentStores {
      _ = try outside.persistentStoreCoordinator.addPersistentStore(
        ofType: store.type, configurationName: nil, at: store.url, options: store.options)
    }
    let context = NSManagedObjectContext(concurrencyType: .privateQueueConcurrencyType)
    context.persistentStoreCoordinator = outside.persistentStoreCoordinator
    // It merges nothing, so its rows must come from the file.
    context.stalenessInterval = 0
    return context
  }
}
