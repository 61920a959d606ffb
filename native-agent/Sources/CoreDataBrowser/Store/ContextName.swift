import CoreData

/// The name under which clients see a context. A context's own `name` waits for its queue, so it may come late.
final class ContextName: Sendable {
  static let fallback = "default"
  /// How long a client that lists the contexts waits for a name, before it is given the fallback.
  private static let patience = 0.5

  /// Nil until the context has answered.
  private let known: Locked<String?>
  private let lookUp = DispatchGroup()
  private let isLookedUp: Bool

  init(_ given: String) {
    known = Locked(given.isEmpty ? Self.fallback : given)
    isLookedUp = false
  }

  /// Returns at once.
  init(of context: NSManagedObjectContext) {
    known = Locked(nil)
    isLookedUp = true
    let served = ServedContext(name: "", context: context)
    let read: @Sendable () -> Void = { [known] in
      let name = served.context.name ?? ""
      known.update { $0 = name.isEmpty ? Self.fallback : name }
    }
    guard context.hasQueue, !(context.concurrencyType == .mainQueueConcurrencyType && Thread.isMainThread) else {
      read()
      return
    }
    // Not `perform`, which would go on to process changes that the app may be making.
    DispatchQueue.global(qos: .userInitiated).async(group: lookUp) { served.context.performAndWait(read) }
  }

  var current: String { known.current ?? Self.fallback }

  /// Never call it on a context's queue.
  var awaited: String {
    _ = lookUp.wait(timeout: .now() + Self.patience)
    return current
  }

  /// Only a server's sole context is looked up, so until it answers any name must mean it. A client that was given
  /// the fallback meanwhile may keep using it.
  func matches(_ wanted: String) -> Bool {
    guard let name = known.current else { return true }
    return wanted == name || (isLookedUp && wanted == Self.fallback)
  }
}

/// By identity, since the text may change.
extension ContextName: Hashable {
  static func == (left: ContextName, right: ContextName) -> Bool { left === right }

  func hash(into hasher: inout Hasher) {
    hasher.combine(ObjectIdentifier(self))
  }
}
