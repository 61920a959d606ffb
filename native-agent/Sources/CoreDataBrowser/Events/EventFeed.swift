import Foundation

/// Paces one context's events and hands them to its listeners. It watches the context only while it has some.
final class EventFeed: @unchecked Sendable {
  /// A quiet feed sends up to this many events at once. A busy one merges them, to keep to the rate.
  private static let burst = 20.0
  private static let eventsPerSecond = 50.0

  private struct Audience {
    var listeners: [EventListener] = []
    var watcher: ContextWatcher?
  }

  private let context: ServedContext
  private let served: [ServedContext]
  private let stacks: StackTable
  private let audience = Locked(Audience())
  /// Nil while no delivery is due.
  private let backlog = Locked<Backlog?>(nil)

  // Confined to `queue`.
  private let queue = DispatchQueue(
    label: "CoreDataBrowser.events", qos: .userInitiated, autoreleaseFrequency: .workItem)
  private var allowance = EventFeed.burst
  private var lastRefill = DispatchTime.now()

  init(of context: ServedContext, among served: [ServedContext], stacks: StackTable) {
    self.context = context
    self.served = served
    self.stacks = stacks
  }

  /// Whatever changes after this returns is reported.
  func add(_ listener: EventListener) {
    audience.update { audience in
      audience.listeners.append(listener)
      guard audience.watcher == nil else { return }
      audience.watcher = ContextWatcher.start(on: context, among: served, stacks: stacks) { [weak self] in
        self?.publish($0)
      }
    }
  }

  func remove(_ listener: EventListener) {
    audience.update { audience in
      audience.listeners.removeAll { $0 === listener }
      guard audience.listeners.isEmpty else { return }
      audience.watcher?.stop()
      audience.watcher = nil
    }
  }

  /// Runs on the app's queues.
  private func publish(_ event: Event) {
    backlog.update { backlog in
      if backlog == nil {
        backlog = Backlog()
        queue.async { self.deliver() }
      }
      backlog?.append(event)
    }
  }

  private func deliver() {
    let now = DispatchTime.now()
    let elapsed = Double(now.uptimeNanoseconds - lastRefill.uptimeNanoseconds) / 1e9
    (allowance, lastRefill) = (min(Self.burst, allowance + elapsed * Self.eventsPerSecond), now)
    guard allowance >= 1 else {
      return queue.asyncAfter(deadline: now + (1 - allowance) / Self.eventsPerSecond) { self.deliver() }
    }
    var due = backlog.update { backlog -> Backlog? in
      defer { backlog = nil }
      return backlog
    }
    let messages = (due?.take(allowance: Int(allowance)) ?? []).map(EventMessage.init)
    allowance -= Double(messages.count)
    for listener in audience.current.listeners { listener.deliver(messages) }
  }
}
