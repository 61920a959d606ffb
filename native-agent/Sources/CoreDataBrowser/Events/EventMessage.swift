import Foundation

/// A message, encoded once for all listeners. Each adds its own `seq`.
struct EventMessage: Sendable {
  /// A JSON object without its closing brace.
  private let start: Data

  init(type: String, _ members: [JSON.Member] = []) {
    start = JSON.object([("type", .string(type))] + members).encoded.dropLast()
  }

  init(_ event: Event) {
    switch event {
    case .stale(let reason):
      self.init(type: "stale", [("reason", .string(reason.rawValue))])
    case .changes(let list, let origin, let date):
      var members: [JSON.Member] = [
        ("saved", .bool(origin.stage == .saved)), ("author", .stringOrNull(origin.author)),
        ("context", .stringOrNull(origin.context)), ("timestamp", .string(date.wireText)),
      ]
      if origin.stage == .rolledBack { members.append(("cause", .string("rollback"))) }
      self.init(type: "changes", members + list.members)
    }
  }

  func encoded(sequenceNumber: Int) -> Data {
    start + Data(",\"seq\":\(sequenceNumber)}".utf8)
  }
}
