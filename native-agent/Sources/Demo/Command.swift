import Foundation

/// One line of standard input under `--commands`.
struct Command: Decodable, Sendable {
  enum Action: String, Decodable {
    case insert, set, delete, save, rollback, reset, burst, churn
  }

  let `do`: Action
  /// Whether it is for a context that is not served, whose author is `importer`.
  let background: Bool?
  /// Whether it is for a context of another coordinator, whose author is `outsider`. The agent cannot list its saves.
  let outside: Bool?
  let entity: String?
  /// The attribute values of the objects to set or delete.
  let `where`: [String: Literal]?
  /// With `null` for nil.
  let attrs: [String: Literal?]?
  let seed: UInt64?
  /// How many changes a burst makes, or how many objects are inserted.
  let count: Int?
  let perSecond: Int?

  /// What the demo prints when it is done.
  struct Outcome: Encodable {
    var ok = true
    var error: String?
    /// Of the last inserted object.
    var id: String?
    /// When the save began, in milliseconds since 1970.
    var at: Double?
  }
}
