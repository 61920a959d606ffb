import CoreData

/// Takes a test's own values onto a queue while the test waits for it.
struct Lent<Value>: @unchecked Sendable {
  let value: Value
}

// swift-format-ignore: AmbiguousTrailingClosureOverload
extension NSManagedObjectContext {
  /// One event in the app, which ends by processing its changes.
  @discardableResult
  func event<Output>(_ work: (NSManagedObjectContext) throws -> Output) throws -> Output {
    try result(of: work).get()
  }

  /// An overload, because `rethrows` cannot see through `Lent`.
  @discardableResult
  func event<Output>(_ work: (NSManagedObjectContext) -> Output) -> Output {
    withoutActuallyEscaping(work) { work in
      let lent = Lent(value: work)
      return performAndWait {
        defer { processPendingChanges() }
        #if canImport(ObjectiveC)
          return autoreleasepool { lent.value(self) }
        #else
          return lent.value(self)
        #endif
      }
    }
  }

  private func result<Output>(of work: (NSManagedObjectContext) throws -> Output) -> Result<Output, Error> {
    event { context in Result { try work(context) } }
  }
}
