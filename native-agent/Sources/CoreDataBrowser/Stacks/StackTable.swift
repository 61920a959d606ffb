import Foundation

/// The return addresses of recent saves. Saves from one place in the code share an entry, and so an ID.
final class StackTable: Sendable {
  private static let mostFrames = 256

  private struct State {
    var entries: [[UInt]: (id: String, lastUse: Int)] = [:]
    var uses = 0
  }

  private let capacity: Int
  /// So that an ID from an earlier launch names nothing.
  private let prefix = String(UInt32.random(in: 0 ... .max), radix: 16)
  private let state = Locked(State())

  init(capacity: Int = 1000) {
    self.capacity = capacity
  }

  /// Returns the ID of the calling thread's stack. It names nothing, since the app is waiting.
  @inline(never)
  func capture() -> String {
    id(for: Thread.callStackReturnAddresses.prefix(Self.mostFrames).map(\.uintValue))
  }

  func id(for addresses: [UInt]) -> String {
    state.update { state in
      state.uses += 1
      let id = state.entries[addresses]?.id ?? "\(prefix)-\(state.uses)"
      state.entries[addresses] = (id, state.uses)
      if state.entries.count > capacity, let stalest = state.entries.min(by: { $0.value.lastUse < $1.value.lastUse }) {
        state.entries[stalest.key] = nil
      }
      return id
    }
  }

  /// Innermost first. Nil once it has made room for newer ones.
  func addresses(of id: String) -> [UInt]? {
    state.current.entries.first { $0.value.id == id }?.key
  }
}
