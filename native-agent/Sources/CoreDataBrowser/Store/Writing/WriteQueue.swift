import CoreData

/// Changes objects in a scratch context, on its queue. It does not save.
typealias Writing<Output: Sendable> = @Sendable (ContextWriter) throws -> Output

/// Runs writes one at a time, so that nothing comes between a write's checks and its save.
struct WriteQueue: Sendable {
  private struct Draft<Output: Sendable>: Sendable {
    let writer: ContextWriter
    let family: ContextFamily
    let output: Output
  }

  let contexts: [ServedContext]
  let deadline: Deadline
  /// Waits for the app's queues. Nothing of the app's ever waits for it.
  private let queue = DispatchQueue(label: "CoreDataBrowser.writes", autoreleaseFrequency: .workItem)

  /// Writes to `context`'s stores. `parse` runs off the caller's queue. The completion gets the writer's subject as
  /// the store holds it afterwards.
  func perform<Output: Sendable>(
    beside context: ServedContext, for progress: RequestProgress, saving: Bool,
    parse: @escaping @Sendable () throws -> Writing<Output>,
    completion: @escaping @Sendable (Result<(Output, RecordDetail?), Error>) -> Void
  ) {
    progress.requireFinishing()
    // The deadline covers everything but the save, and only a draft that beat it is saved. So busy means not written.
    let accepted = Handoff<Draft<Output>?>()
    let work: @Sendable () throws -> Draft<Output> = { try draft(parse(), beside: context, for: progress) }
    let makeDraft = deadline.guarding(work) { result in
      accepted.give(try? result.get())
      if case .failure(let error) = result { completion(.failure(error)) }
    }
    queue.async {
      makeDraft()
      guard let draft = accepted.take() else { return }
      completion(Result { (draft.output, saving ? try commit(draft) : nil) })
    }
  }

  private func draft<Output>(_ writing: Writing<Output>, beside context: ServedContext, for progress: RequestProgress)
    throws -> Draft<Output>
  {
    let family = try ContextFamily(of: context, among: contexts, for: progress)
    let writer = try ContextWriter(family.makeScratchContext(), pending: family.pendingWork(within: deadline))
    return Draft(writer: writer, family: family, output: try writer.run(writing))
  }

  private func commit<Output>(_ draft: Draft<Output>) throws -> RecordDetail? {
    guard draft.family.hasItsStores else { throw APIError.conflict("The app has just removed a store") }
    let saved = try draft.writer.save()
    let merging = draft.family.merge(saved)
    // The write stands even if a context is blocked now. Its merge stays on its queue.
    defer { _ = merging.wait(timeout: .now() + deadline.seconds) }
    do {
      return try saved.subject.map { try storedRecord(at: $0, in: draft.family.makeScratchContext()) }
    } catch {
      throw APIError.internal("The write was saved, but cannot be read back: \(APIError(error).message)")
    }
  }

  /// The context that saved still holds the values as they were sent, and stale derived ones.
  private func storedRecord(at uri: ObjectURI, in context: NSManagedObjectContext) throws -> RecordDetail {
    try context.performAndWait {
      let reader = try ContextReader(context)
      var step = try reader.detail(of: uri)
      while true {
        switch step {
        case .done(let record): return record
        case .interrupted(let prepareRest): step = try prepareRest()(reader)
        }
      }
    }
  }
}
