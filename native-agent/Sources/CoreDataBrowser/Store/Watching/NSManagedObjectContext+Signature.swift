import CoreData

extension NSManagedObjectContext {
  /// Both properties wait for the context's queue, so hold no lock. They are nil for a main-queue context that the app
  /// uses on another thread, since the main thread may be waiting for that one.
  var signature: (name: String?, author: String?) {
    guard concurrencyType != .mainQueueConcurrencyType || Thread.isMainThread else { return (nil, nil) }
    return (name, transactionAuthor)
  }
}
