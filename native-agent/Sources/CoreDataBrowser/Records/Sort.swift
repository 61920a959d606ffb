/// The order that a client asked for. Ties go by key, ascending.
struct Sort: Sendable {
  /// Nil for the order of the objects' keys.
  let attribute: AttributePath?
  let isAscending: Bool
}

extension Sort {
  init(key: String, isAscending: Bool, in entity: Entity) throws {
    self.isAscending = isAscending
    guard key != "@key" else {
      attribute = nil
      return
    }
    let path = try entity.attributePath(named: key).singleValue { .invalidParameter("Cannot sort by \(key): \($0)") }
    guard !path.isTransient, path.leaf.isSortable else { throw APIError.invalidParameter("Cannot sort by \(key)") }
    attribute = path
  }
}
