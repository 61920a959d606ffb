#if canImport(SwiftData)
  import CoreData
  @_exported import CoreDataBrowser
  import SwiftData

  @available(macOS 14, iOS 17, tvOS 17, watchOS 10, *)
  extension CoreDataBrowserServer {
    /// Serves a SwiftData store through a Core Data stack of its own, which sees saved changes only.
    ///
    ///     try CoreDataBrowserServer(models: [Trip.self], storeURL: configuration.url).start()
    ///
    /// Call it after the `ModelContainer` is made, with the same model types. It never creates, migrates or writes
    /// a store, whatever `options.readOnly` says.
    public convenience init(models: [any PersistentModel.Type], storeURL: URL, options: Options = Options()) throws {
      // An in-memory configuration has the null device as its URL.
      guard storeURL.path != "/dev/null", FileManager.default.fileExists(atPath: storeURL.path) else {
        throw SwiftDataStoreError.noStore(storeURL)
      }
      guard let model = NSManagedObjectModel.makeManagedObjectModel(for: models) else {
        throw SwiftDataStoreError.noModel
      }
      let coordinator = NSPersistentStoreCoordinator(managedObjectModel: model)
      let storeOptions: [AnyHashable: Any] = [
        NSReadOnlyPersistentStoreOption: true,
        // SwiftData tracks history, and Core Data objects to a stack that does not.
        NSPersistentHistoryTrackingKey: true,
        // This stack hears of the app's saves in no other way.
        NSPersistentStoreRemoteChangeNotificationPostOptionKey: true,
        NSMigratePersistentStoresAutomaticallyOption: false,
      ]
      _ = try coordinator.addPersistentStore(
        ofType: NSSQLiteStoreType, configurationName: nil, at: storeURL, options: storeOptions)
      self.init(savedDataOf: coordinator, name: "SwiftData", options: options)
    }
  }

  private enum SwiftDataStoreError: LocalizedError {
    case noStore(URL)
    case noModel

    var errorDescription: String? {
      switch self {
      case .noStore(let url):
        return "There is no store at \(url.path). Make the ModelContainer first. An in-memory store cannot be served."
      case .noModel:
        return "SwiftData could not make a Core Data model from these types."
      }
    }
  }
#endif
