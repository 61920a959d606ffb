/// Events that wait to be sent. However many come, it holds few.
struct Backlog {
  private static let mostEvents = 32
  /// What a merged backlog may hold. It takes a great many authors to exceed this.
  private static let mostMerged = 12

  private(set) var events: [Event] = []

  mutating func append(_ event: Event) {
    if case .stale(let reason) = event, case .stale(reason)? = events.last { return }
    events.append(event)
    if events.count > Self.mostEvents { merge() }
  }

  /// Empties the backlog. Its events stay as they came if there are no more than `allowance`.
  mutating func take(allowance: Int) -> [Event] {
    if events.count > allowance { merge() }
    defer { self = Backlog() }
    return events
  }

  /// Makes one event of all that have the same origin, in the place of the last. Unsaved changes keep their side of
  /// the last save or rollback, so none follows the event that settled it, and none that is pending precedes one.
  private mutating func merge() {
    let context = events.first { $0.origin?.stage == .unsaved }?.origin?.context
    let settled = events.lastIndex { $0.settlesChanges(in: context) } ?? -1
    let early = events.prefix(settled + 1)
    events =
      Self.joined(early.filter { $0.origin?.stage == .unsaved })
      + Self.joined(early.filter { $0.origin?.stage != .unsaved }) + Self.joined(events.dropFirst(early.count))
    if events.count > Self.mostMerged { events = [.stale(.overflow)] }
  }

  private static func joined(_ events: some Sequence<Event>) -> [Event] {
    var joined: [Event] = []
    for event in events {
      let earlier = joined.firstIndex(where: event.isAlike).map { joined.remove(at: $0) }
      if case .changes(var list, _, _)? = earlier, case .changes(let later, let origin, let date) = event {
        list.append(later)
        joined.append(.changes(list, origin, date))
      } else {
        joined.append(event)
      }
    }
    return joined
  }
}

extension Event {
  fileprivate var origin: Origin? {
    guard case .changes(_, let origin, _) = self else { return nil }
    return origin
  }

  fileprivate func settlesChanges(in context: String?) -> Bool {
    if case .stale(.reset) = self { return true }
    return origin.map { $0.stage != .unsaved && $0.context == context } ?? false
  }

  fileprivate func isAlike(_ other: Event) -> Bool {
    if case .stale(let reason) = self, case .stale(reason) = other { return true }
    return origin != nil && origin == other.origin
  }
}
