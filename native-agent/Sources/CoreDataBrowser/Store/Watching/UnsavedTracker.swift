import CoreData

/// Reports one context's unsaved changes and rollbacks. It runs on that context's queue.
final class UnsavedTracker: @unchecked Sendable {
  /// Changes that only undo earlier ones. Whether they were a rollback shows once the call that made them is over,
  /// and that call may notify more than once.
  private struct Undoing {
    var findings: Ledger.Findings
    var wasForgotten: Bool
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
    guard notification.userInfo?[NSInvalidatedAllObjectsKey] == nil else { return contextDidReset() }
    guard let notice = try? served.withReader({ ChangeNotice(notification, with: $0) }) else {
      return publish(.stale(.merge))
    }
    let author = served.context.signature.author
    read { [self] reader in
      let hadEmptyLedger = ledger.isEmpty
      let findings = ledger.examine(notice, with: reader)
      guard findings.onlyUndoes else {
        if !findings.list.isEmpty { settle(reader, hasEmptyLedger: hadEmptyLedger) }
        return report(findings, as: .unsaved, by: author)
      }
      holdBack(findings, by: author)
    }
  }

  func contextWillSave() {
    read { self.settle($0) }
  }

  /// Returns the objects whose IDs the save made permanent, with the IDs that they had.
  func contextDidSave() -> [NSManagedObject: NSManagedObjectID] {
    let formerIDs = read { [self] reader in
      settle(reader)
      defer { ledger.clear() }
      return ledger.formerIDs
    }
    return formerIDs ?? [:]
  }

  /// `obtainPermanentIDs` posts nothing, so its work is looked for whenever a client may have seen it.
  func reportNewIDs() {
    let author = served.context.signature.author
    read { [self] reader in
      settle(reader)
      let findings = ledger.examine(ChangeNotice(changed: Array(ledger.formerIDs.keys)), with: reader)
      report(findings, as: .unsaved, by: author)
    }
  }

  private func contextDidReset() {
    read { [self] reader in
      settle(reader)
      ledger.clear()
      publish(.stale(.reset))
    }
  }

  private func holdBack(_ findings: Ledger.Findings, by author: String?) {
    let wasForgotten = findings.hasForgottenChange
    guard var earlier = undoing else {
      undoing = Undoing(findings: findings, wasForgotten: wasForgotten, author: author)
      return onNextTurn { $0.settle($1) }
    }
    earlier.findings.append(findings)
    earlier.wasForgotten = earlier.wasForgotten || wasForgotten
    undoing = earlier
  }

  /// The app may have gone on to other changes already. `hasEmptyLedger` is from before those.
  private func settle(_ reader: ContextReader, hasEmptyLedger: Bool? = nil) {
    guard let last = undoing else { return }
    undoing = nil
    let isClean = !reader.context.hasChanges
    let wasAllUndone = hasEmptyLedger ?? ledger.isEmpty
    let isRollback = isClean || (wasAllUndone && (last.wasForgotten || last.findings.hasForgottenChange))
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

  /// The net is inside the lock, so that an exception cannot leave it locked. Listeners then read again.
  @discardableResult
  private func read<Output>(_ body: @escaping (ContextReader) -> Output) -> Output? {
    lock.lock()
    defer { lock.unlock() }
    do {
      return try served.withReader(body)
    } catch {
      if error is ExceptionNet.Raised { publish(.stale(.merge)) }
      return nil
    }
  }

  private func onNextTurn(_ body: @escaping @Sendable (UnsavedTracker, ContextReader) -> Void) {
    if served.context.hasQueue { served.context.perform { self.read { body(self, $0) } } }
  }
}
