extension NSEntityDescription {
  /// Whether two rows of this entity or its sub-entities share their values for one of its own constraints.
  func hasDuplicates(in rows: () -> [Row]) -> Bool {
    ownConstraints.contains { names in
      // As in SQLite, nil equals nothing.
      let tuples = rows().map { row in names.compactMap { row.attributes[$0] ?? row.members[$0]?.first } }
        .filter { $0.count == names.count }
        .map { $0.map { $0 as? AnyHashable } }
      return Set(tuples).count < tuples.count
    }
  }
}
