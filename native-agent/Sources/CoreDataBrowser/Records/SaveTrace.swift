import Foundation

/// Which code made a save, and how long it took.
struct SaveTrace: Equatable, Sendable {
  /// An ID in the `StackTable`.
  var stack: String?
  var duration: TimeInterval?
  /// How many saves were merged into one event.
  var count = 1

  /// Keeps only what holds for both.
  func merging(_ later: SaveTrace) -> SaveTrace {
    SaveTrace(
      stack: stack == later.stack ? stack : nil, duration: duration.flatMap { own in later.duration.map { own + $0 } },
      count: count + later.count)
  }
}
