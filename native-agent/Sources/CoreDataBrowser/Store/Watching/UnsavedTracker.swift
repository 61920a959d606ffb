import CoreData

/// Reports one context's unsaved changes and rollbacks. It runs on that context's queue.
final class UnsavedTracker: @unchecked Sendable {
  /// Changes that only undo earlier ones. Whether they were a rollback shows once the call that made them is over.
  private struct Undoing {
    let findings: Ledger.Findings
    let wasForgotten: Bool
    let author: String?
    let date = Date()
  }

  let served: ServedContext
  private let ledger: Ledger
  private let publish: @Sendable (Event) -> Void
  private var undoing: Undoing?
  /// Many apps break the rule of one queue and get away with it. The ledger must not be what crashes them.
  private let lock = NSRecursiveLock()

  /// An ancestor of the listeners' context is followed only for its IDs, and so does not list its changes.
  init(_ served: ServedContext, listsChanges: Bool, publish: @escaping @Sendable (Event) -> Void) {
    self.served = served
    self.publish = publish
    ledger = Ledger(listsChanges: listsChanges)
  }

  func start() {
    onNextTurn { tracker, reader in
      // `perform` would do this a moment later, by when the ledger would have taken those changes as told.
      reader.context.processPendingChanges()
      tracker.ledger.seed(with: reader)
    }
  }

  /// Lets go of the objects on their own queue.
  func stop() {
    onNextTurn { tracker, _ in
      tracker.undoing = nil
      tracker.ledger.clear()
    }
  }

  func contextDidChange(_ notification: Notification) {
    read { reader in
      settle(reader)
      guard notification.userInfo?[NSInvalidatedAllObjectsKey] == nil else {
        ledger.clear()
        return publish(.stale(.reset))
      }
      let keys = [NSInsertedObjectsKey, NSUpdatedObjectsKey, NSDeletedObjectsKey, NSRefreshedObjectsKey]
      let objects = keys.map(notification.objects).reduce(Set()) { $0.isEmpty ? $1 : $0.union($1) }
      let invalidated = notification.objects(NSInvalidatedObjectsKey)
      ledger.forget(invalidated)
      var findings = ledger.examine(
        objects.subtracting(invalidated), isMerge: notification.isCausedByMerge, with: reader)
      findings.hasOtherNews = findings.hasOtherNews || !invalidated.isEmpty
      guard !findings.list.isEmpty, findings.undone.count == findings.list.counts.total else {
        return report(findings, as: .unsaved, by: reader.context.transactionAuthor)
      }
      undoing = Undoing(
        findings: findings, wasForgotten: findings.hasForgottenChange, author: reader.context.transactionAuthor)
      onNextTurn { $0.settle($1) }
    }
  }

  func contextWillSave() {
    read(settle)
  }

  /// Returns the objects whose IDs the save made permanent, with the IDs that they had.
  func contextDidSave() -> [NSManagedObject: NSManagedObjectID] {
    var formerIDs: [NSManagedObject: NSManagedObjectID] = [:]
    read { reader in
      settle(reader)
      formerIDs = ledger.formerIDs
      ledger.clear()
    }
    return formerIDs
  }

  /// `obtainPermanentIDs` posts nothing, so its work is looked for whenever a client may have seen it.
  func reportNewIDs() {
    read { reader in
      settle(reader)
      let findings = ledger.examine(ledger.formerIDs.keys, with: reader)
      report(findings, as: .unsaved, by: reader.context.transactionAuthor)
    }
  }

  private func settle(_ reader: ContextReader) {
    guard let last = undoing else { return }
    undoing = nil
    // The app may have gone on to other changes already.
    let isClean = !reader.context.hasChanges
    let isRollback = isClean || (ledger.isEmpty && (last.wasForgotten || last.findings.hasForgottenChange))
    if isClean { ledger.clear() }
    report(last.findings, as: isRollback ? .rolledBack : .unsaved, by: last.author, at: last.date)
  }

  private func report(
    _ findings: Ledger.Findings, as stage: Event.Origin.Stage, by author: String?, at date: Date = Date()
  ) {
    var list = findings.list
    list.sort()
    if !list.isEmpty {
      publish(.changes(list, Event.Origin(stage: stage, context: served.name, author: author ?? served.name), date))
    } else if findings.hasOtherNews {
      publish(.stale(.merge))
    }
  }

  private func read(_ body: (ContextReader) -> Void) {
    lock.lock()
    defer { lock.unlock() }
    if let reader = try? served.makeReader() { body(reader) }
  }

  private func onNextTurn(_ body: @escaping @Sendable (UnsavedTracker, ContextReader) -> Void) {
    if served.context.hasQueue { served.context.perform { self.read { body(self, $0) } } }
  }
}
