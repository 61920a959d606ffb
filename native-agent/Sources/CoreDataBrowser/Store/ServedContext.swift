import CoreData

/// The only way to one of the app's contexts. The context is used on its own queue, apart from its atomic properties.
struct ServedContext: @unchecked Sendable {
  let name: String
  let context: NSManagedObjectContext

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
    within deadline: Deadline, _ work: @escaping Reading<Output>,
    completion: @escaping @Sendable (Result<Output, Error>) -> Void
  ) {
    let type = context.concurrencyType
    guard type == .mainQueueConcurrencyType || type == .privateQueueConcurrencyType else {
      return completion(.failure(APIError.internal("The context \(name) needs a main or private queue")))
    }
    let step: @Sendable () throws -> ReadingStep<Output> = { try work(ContextReader(self.context)) }
    let block = deadline.guarding(step) { result in
      switch result {
      case .success(.done(let output)): completion(.success(output))
      case .success(.interrupted(let prepareRest)): self.read(within: deadline, prepareRest(), completion: completion)
      case .failure(let error): completion(.failure(error))
      }
    }
    context.perform(block)
  }
}
