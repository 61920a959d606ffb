import CoreData

/// Changes reviews at a steady rate, and saves after each turn. Used only on the context's queue, apart from `start`.
final class SteadyChurn: @unchecked Sendable {
  private static let shortestPause = 0.01
  /// What a context that fell behind makes up for in one turn.
  private static let longestDebt = 0.1

  private let context: NSManagedObjectContext
  private let shuffler: ReviewShuffler
  private let perSecond: Double
  private var owed = 1.0
  private var lastTurn = Date()
  private var isStopped = false

  init(_ context: NSManagedObjectContext, perSecond: Int) {
    self.context = context
    self.perSecond = Double(perSecond)
    shuffler = ReviewShuffler(context, seed: 1)
  }

  func start() {
    context.perform { self.takeTurn() }
  }

  /// Nothing changes after this returns.
  func stop() {
    context.performAndWait { isStopped = true }
  }

  private func takeTurn() {
    guard !isStopped else { return }
    let (now, pause) = (Date(), max(Self.shortestPause, 1 / perSecond))
    owed += min(now.timeIntervalSince(lastTurn), pause + Self.longestDebt) * perSecond
    lastTurn = now
    do {
      while owed >= 1 {
        try shuffler.change()
        owed -= 1
      }
      try shuffler.save()
    } catch {
      DemoApp.fail(error.localizedDescription, status: 1)
    }
    DispatchQueue.global().asyncAfter(deadline: .now() + pause) { self.start() }
  }
}
