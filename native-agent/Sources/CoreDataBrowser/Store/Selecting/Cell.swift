import CoreData

/// What a record has at the end of a path. It may be used on any thread.
enum Cell: @unchecked Sendable {
  case value(Value)
  /// Not as text, which is slow to make on the context's queue.
  case object(NSManagedObjectID)

  static let null = Cell.value(.null)

  /// Nil for an object.
  var value: Value {
    guard case .value(let value) = self else { return .null }
    return value
  }
}
