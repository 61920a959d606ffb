import Foundation

/// Allows each peer a number of events in any stretch of time of a given length.
struct RateLimit {
  /// One machine can use any number of IPv6 addresses, so the table needs a bound of its own.
  static let trackedPeers = 256

  private let events: Int
  private let period: TimeInterval
  /// Each peer's latest events, oldest first.
  private(set) var times: [IPAddress: [TimeInterval]] = [:]

  init(events: Int, per period: TimeInterval) {
    self.events = events
    self.period = period
  }

  /// How long the peer must wait, or nil if it may go on.
  func wait(for peer: IPAddress, now: TimeInterval) -> TimeInterval? {
    guard let recent = times[peer], recent.count == events, recent[0] + period > now else { return nil }
    return recent[0] + period - now
  }

  mutating func record(_ peer: IPAddress, now: TimeInterval) {
    if times[peer] == nil, times.count == Self.trackedPeers,
      let quietest = times.min(by: { ($0.value.last ?? 0) < ($1.value.last ?? 0) })
    {
      times[quietest.key] = nil
    }
    if times[peer]?.count == events { times[peer]?.removeFirst() }
    times[peer, default: []].append(now)
  }
}
