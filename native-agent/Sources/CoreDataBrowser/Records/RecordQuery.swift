/// Which of an entity's records a client wants. Its names are the client's text, not yet checked against the model.
struct RecordQuery: Sendable {
  let window: Window
  let sort: String?
  let isAscending: Bool
  let search: String?
  let searchAttribute: String?
  let filter: Filter<Clause>?
  /// The relationships to show in each row.
  let links: [String]?
}

/// A stretch of an ordered list.
struct Window: Sendable {
  let offset: Int
  let limit: Int

  func indices(within count: Int) -> Range<Int> {
    let start = min(offset, count)
    return start..<start + min(limit, count - start)
  }
}
