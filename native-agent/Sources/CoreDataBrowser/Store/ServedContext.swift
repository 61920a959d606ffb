import CoreData

/// The only way to one of the app's contexts. The context is used on its own queue, apart from its atomic properties.
struct ServedContext: @unchecked Sendable {
  let name: String
  private let context: NSManagedObjectContext

  init(name: String, context: NSManagedObjectContext) {
    self.name = name
    self.context = context
  }

  /// The first store's file, or nil if it has none. This can wait for the coordinator, but never for the context.
  var storeURL: URL? {
    context.persistentStoreCoordinator?.persistentStores.lazy
      .filter { $0.type != NSInMemoryStoreType }
      .compactMap { $0.url }
      .first { $0.isFileURL && !$0.path.hasPrefix("/dev/null") }
  }

  /// Runs `work` on the context's queue, unless the deadline passes first.
  func read<Output: Sendable>(
    within deadline: Deadline, _ work: @escaping @Sendable (ContextReader) throws -> Output,
    completion: @escaping @Sendable (Result<Output, Error>) -> Void
  ) {
    let type = context.concurrencyType
    guard type == .mainQueueConcurrencyType || type == .privateQueueConcurrencyType else {
      return completion(.failure(APIError.internal("The context \(name) needs a main or private queue")))
    }
    context.perform(deadline.guarding({ try work(ContextReader(self.context)) }, completion: completion))
  }
}
