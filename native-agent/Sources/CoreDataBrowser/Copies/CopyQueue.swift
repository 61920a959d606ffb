import Foundation

/// Makes and sends copies of the stores, one at a time, off the app's queues.
final class CopyQueue: Sendable {
  private let folders: TemporaryFolder.Family
  private let limits: CopyLimits
  /// Suspended from the start of a copy until its files are gone.
  private let turns = DispatchQueue(label: "CoreDataBrowser.copies", qos: .utility, autoreleaseFrequency: .workItem)
  private let reading = DispatchQueue(label: "CoreDataBrowser.copies.reading", autoreleaseFrequency: .workItem)

  init(in folders: TemporaryFolder.Family, limits: CopyLimits) {
    self.folders = folders
    self.limits = limits
  }

  func respond(withCopyOf context: ServedContext, for progress: RequestProgress, reply: @escaping Router.Reply) {
    let wait = countdown(of: limits.waiting) { reply(APIError.otherCopy.response()) }
    turns.async {
      guard wait.stop(), !progress.isAbandoned else { return }
      self.takeTurn(copying: context, for: progress, reply: reply)
    }
  }

  /// Returns once the files of every released stream are gone. A copy that is still being made goes when it is done.
  func finishRemoving() {
    reading.sync {}
  }

  /// Core Data's call cannot be stopped, so one that is late keeps the turn.
  private func takeTurn(copying context: ServedContext, for progress: RequestProgress, reply: @escaping Router.Reply) {
    let making = countdown(of: limits.making) { reply(APIError.slowCopy.response()) }
    let copier = StoreCopier(context: context, folders: folders, spareBytes: limits.spareBytes) {
      making.hasTimeLeft && !progress.isAbandoned
    }
    let copy = Result { try copier.makeCopy() }
    guard making.stop() else { return }
    reply(HTTPResponse(copy.map(response)))
  }

  private func response(streaming copy: StoreCopy) -> HTTPResponse {
    turns.suspend()
    let stream = CopyStream(copy, limits: limits, queue: reading) { [turns] in turns.resume() }
    return HTTPResponse(fields: ["Content-Type": "application/x-coredata-copy"], stream: stream)
  }

  private func countdown(of seconds: TimeInterval, onExpiry: @escaping @Sendable () -> Void) -> Countdown {
    Countdown(to: Deadline(seconds: seconds, completionQueue: .global(qos: .userInitiated)), onExpiry: onExpiry)
  }
}
