import CoreData

/// A store that the app has open in a stack that the agent cannot reach, such as SwiftData's.
package struct SavedStore {
  enum Failure: LocalizedError {
    case allInMemory
    case noFile(URL)
    case noModel
    case unreadable(URL, reason: String)

    var errorDescription: String? {
      switch self {
      case .allInMemory: return "The ModelContainer has no store on disk, and one in memory cannot be served."
      case .noFile(let url):
        return "There is no store at \(url.path). Make the ModelContainer first. An in-memory store cannot be served."
      case .noModel: return "SwiftData could not make a Core Data model from these types."
      case .unreadable(let url, let reason): return "The store at \(url.path) could not be opened. \(reason)"
      }
    }
  }

  let name: String
  /// Nil if it is in memory.
  let url: URL?
  /// Those that it may have been made with, the likeliest first.
  let models: [NSManagedObjectModel]

  package init(name: String, url: URL?, models: [NSManagedObjectModel?]) {
    self.name = name
    self.url = url
    self.models = models.compactMap { $0 }
  }

  /// Opens those on disk, each under a name of its own. SwiftData keeps them in no order, so they are sorted, with its
  /// unnamed one first.
  static func open(_ stores: [SavedStore]) throws -> [(name: String, coordinator: NSPersistentStoreCoordinator)] {
    func rank(_ store: SavedStore) -> (Int, String, String) {
      (store.name == ContextName.fallback ? 0 : 1, store.name, store.url?.path ?? "")
    }
    let onDisk = stores.filter { $0.url != nil }.sorted { rank($0) < rank($1) }
    guard !onDisk.isEmpty else { throw Failure.allInMemory }
    var taken: Set<String> = []
    return try onDisk.map { store in
      var name = store.name
      var number = 1
      while !taken.insert(name).inserted {
        number += 1
        name = "\(store.name) \(number)"
      }
      return (name, try store.open())
    }
  }

  /// Never creates, migrates or writes the store.
  package func open() throws -> NSPersistentStoreCoordinator {
    guard let url else { throw Failure.allInMemory }
    // An in-memory configuration has the null device as its URL.
    guard url.path != "/dev/null", FileManager.default.fileExists(atPath: url.path) else { throw Failure.noFile(url) }
    let options: [AnyHashable: Any] = [
      NSReadOnlyPersistentStoreOption: true,
      // SwiftData tracks history, and Core Data objects to a stack that does not.
      NSPersistentHistoryTrackingKey: true,
      // The only news of a batch request, or of another process's save.
      NSPersistentStoreRemoteChangeNotificationPostOptionKey: true,
      NSMigratePersistentStoresAutomaticallyOption: false,
    ]
    var failure = Failure.noModel
    for model in models {
      let coordinator = NSPersistentStoreCoordinator(managedObjectModel: model)
      do {
        _ = try coordinator.addPersistentStore(
          ofType: NSSQLiteStoreType, configurationName: nil, at: url, options: options)
        return coordinator
      } catch {
        failure = .unreadable(url, reason: error.localizedDescription)
      }
    }
    throw failure
  }
}
