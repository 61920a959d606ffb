import Foundation

/// What a copy of the stores may cost the app.
struct CopyLimits: Sendable {
  /// How long a request waits for another's copy to be made and sent.
  var waiting: TimeInterval = 10
  /// How long it then waits for its own to be made. Core Data would wait two minutes for a locked store.
  var making: TimeInterval = 30
  /// How long a client has to take a copy, besides the time for its bytes at `slowestBytesPerSecond`.
  var sending: TimeInterval = 30
  var slowestBytesPerSecond = 100_000.0
  /// The disk space that must be left for the app's own saves.
  var spareBytes = 50_000_000
}
