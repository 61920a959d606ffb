import Foundation

/// Where counting values stops, so that it costs the app little however much it holds.
struct TallyBound: Sendable {
  /// The rest of the request's time is for ordering and encoding the reply.
  private static let shareOfDeadline = 0.7

  var records = 100_000
  /// Of the distinct texts, which are kept whole.
  var bytes = 32 << 20
  private let start = DispatchTime.now()
  private var seconds: TimeInterval

  /// Starts the clock.
  init(within deadline: Deadline) {
    seconds = deadline.seconds * Self.shareOfDeadline
  }

  var hasExpired: Bool { DispatchTime.now() >= start + seconds }

  /// For the first of two tallies.
  var withHalfTheTime: TallyBound {
    var half = self
    half.seconds /= 2
    return half
  }
}
