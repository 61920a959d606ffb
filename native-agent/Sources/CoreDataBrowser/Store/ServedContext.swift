import CoreData

/// The only way to one of the app's contexts. The context is used on its own queue, apart from its atomic properties.
struct ServedContext: @unchecked Sendable {
  let name: String
  let context: NSManagedObjectContext
  let schemas = SchemaCache()
  /// Set while the context has listeners.
  let watcher = Locked<ContextWatcher?>(nil)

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

  func makeReader() throws -> ContextReader {
    try ContextReader(context, schemas: schemas)
  }

  func requireQueue() throws {
    guard context.hasQueue else { throw APIError.internal("The context \(name) needs a main or private queue") }
  }

  /// Runs `work` on the context's queue, unless the deadline passes or the client leaves first.
  func read<Output: Sendable>(
    within deadline: Deadline, for progress: RequestProgress, _ work: @escaping Reading<Output>,
    completion: @escaping @Sendable (Result<Output, Error>) -> Void
  ) {
    do {
      try requireQueue()
    } catch {
      return completion(.failure(error))
    }
    let step: @Sendable () throws -> ReadingStep<Output> = {
      guard !progress.isAbandoned else { throw CancellationError() }
      return try progress.holdingQueue {
        let reader = try makeReader()
        defer { watcher.current?.didServe(temporaryIDs: reader.temporaryIDs) }
        return try work(reader)
      }
    }
    let block = deadline.guarding(step) { result in
      switch result {
      case .success(.done(let output)): completion(.success(output))
      case .success(.interrupted(let prepareRest)):
        self.read(within: deadline, for: progress, prepareRest(), completion: completion)
      case .failure(let error): completion(.failure(error))
      }
    }
    context.perform(block)
  }
}

extension NSManagedObjectContext {
  /// Without one, `perform` raises.
  var hasQueue: Bool { concurrencyType == .mainQueueConcurrencyType || concurrencyType == .privateQueueConcurrencyType }
}
