import CoreData

/// The only way to one of the app's contexts. The context is used on its own queue, apart from its atomic properties.
struct ServedContext: @unchecked Sendable {
  let label: ContextName
  let context: NSManagedObjectContext
  var net = ExceptionNet()
  /// Whether each turn of a read gets a new context. Objects that hold each other stay realised, and so would keep
  /// their values in a context that merges nothing.
  var readsAfresh = false
  private(set) var schemas = SchemaCache()
  /// Set while the context has listeners.
  let watcher = Locked<ContextWatcher?>(nil)

  init(label: ContextName, context: NSManagedObjectContext) {
    self.label = label
    self.context = context
  }

  init(name: String, context: NSManagedObjectContext) {
    self.init(label: ContextName(name), context: context)
  }

  /// A context of the agent's own, on a coordinator that is not the app's.
  init(savedDataOf coordinator: NSPersistentStoreCoordinator, name: String) {
    self.init(name: name, context: NSManagedObjectContext(concurrencyType: .privateQueueConcurrencyType))
    context.persistentStoreCoordinator = coordinator
    readsAfresh = true
  }

  var name: String { label.current }

  /// Another context of the same model.
  func relative(named name: String, context: NSManagedObjectContext) -> ServedContext {
    var relative = ServedContext(name: name, context: context)
    relative.net = net
    relative.schemas = schemas
    return relative
  }

  /// A new root context with the same coordinator and kind of queue, which takes no row from the cache.
  func withFreshContext() -> ServedContext {
    let fresh = NSManagedObjectContext(concurrencyType: context.concurrencyType)
    if let coordinator = context.persistentStoreCoordinator { fresh.persistentStoreCoordinator = coordinator }
    fresh.stalenessInterval = 0
    return relative(named: name, context: fresh)
  }

  /// The first store's file, or nil if it has none. This can wait for the coordinator, but never for the context.
  var storeURL: URL? {
    context.persistentStoreCoordinator?.persistentStores.compactMap(\.fileURL).first
  }

  func makeReader() throws -> ContextReader {
    try ContextReader(context, schemas: schemas, net: net)
  }

  /// Reads this context or another of its model, on that one's queue. Reading a value can run the app's transformers
  /// and hooks, so it has a net too.
  func withReader<Output>(of other: NSManagedObjectContext? = nil, _ work: @escaping (ContextReader) throws -> Output)
    throws -> Output
  {
    let reader = try ContextReader(other ?? context, schemas: schemas, net: net)
    return try net.run(.read) { try work(reader) }
  }

  func requireQueue() throws {
    guard context.hasQueue else { throw APIError.internal("The context \(name) needs a main or private queue") }
  }

  /// Runs `work` on the context's queue, unless the deadline passes or the client leaves first.
  func read<Output: Sendable>(
    within deadline: Deadline, for progress: RequestProgress, labels: [LabelChoice] = [],
    _ work: @escaping Reading<Output>, completion: @escaping @Sendable (Result<Output, Error>) -> Void
  ) {
    do {
      try requireQueue()
    } catch {
      return completion(.failure(error))
    }
    let source = readsAfresh ? withFreshContext() : self
    let step: @Sendable () throws -> ReadingStep<Output> = {
      guard !progress.isAbandoned else { throw CancellationError() }
      return try progress.holdingQueue {
        let reader = try source.makeReader()
        defer { source.watcher.current?.didServe(temporaryIDs: reader.temporaryIDs) }
        return try net.run(.read) {
          try reader.use(labels)
          return try work(reader)
        }
      }
    }
    let block = deadline.guarding(step) { result in
      switch result {
      case .success(.done(let output)): completion(.success(output))
      case .success(.interrupted(let prepareRest)):
        self.read(within: deadline, for: progress, labels: labels, prepareRest(), completion: completion)
      case .failure(let error): completion(.failure(error))
      }
    }
    source.context.perform(block)
  }
}

extension NSManagedObjectContext {
  /// Without one, `perform` raises.
  var hasQueue: Bool { concurrencyType == .mainQueueConcurrencyType || concurrencyType == .privateQueueConcurrencyType }

  func requireCoordinator() throws -> NSPersistentStoreCoordinator {
    guard let persistentStoreCoordinator else {
      throw APIError.internal("The context has no persistent store coordinator")
    }
    return persistentStoreCoordinator
  }
}
