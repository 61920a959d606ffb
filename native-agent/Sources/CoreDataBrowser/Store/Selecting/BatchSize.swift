import Foundation

/// How many records to read on one turn of the context's queue. It starts small and follows the time that they take,
/// since a record can hold megabytes or lead to thousands of others.
struct BatchSize {
  private static let turnNanoseconds = 10_000_000.0
  /// No more IDs than a page names in one predicate.
  private static let most = 500
  /// A fetch has a cost of its own, which smaller batches would only multiply.
  private static let fewest = 16
  private static let growth = 4

  private let least: Int
  private(set) var count: Int

  init(comparisonsPerRecord: Int) {
    least = max(1, min(Self.fewest, Self.most / max(1, comparisonsPerRecord)))
    count = least
  }

  /// Call it at the end of a batch that began at `start`.
  mutating func adapt(since start: DispatchTime) {
    let elapsed = max(1, DispatchTime.now().uptimeNanoseconds - start.uptimeNanoseconds)
    let fitting = Double(count) * Self.turnNanoseconds / Double(elapsed)
    count = max(least, Int(min(fitting, Double(min(Self.most, count * Self.growth)))))
  }
}
