import Foundation

/// What a connection and the work on its request tell each other meanwhile. Any thread may use it.
final class RequestProgress: Sendable {
  private let abandoned = Locked(false)
  private let held = Locked<UInt64?>(nil)

  /// The client has hung up.
  var isAbandoned: Bool { abandoned.current }

  /// How long the work has held the app's queues, or nil if it has not reached one.
  var heldMilliseconds: Double? { held.current.map { Double($0 / 1000) / 1000 } }

  func abandon() {
    abandoned.update { $0 = true }
  }

  /// Runs one turn on an app's queue, and counts its time.
  func holdingQueue<Output>(_ turn: () throws -> Output) rethrows -> Output {
    let start = DispatchTime.now().uptimeNanoseconds
    defer { held.update { $0 = ($0 ?? 0) + DispatchTime.now().uptimeNanoseconds - start } }
    return try turn()
  }
}
