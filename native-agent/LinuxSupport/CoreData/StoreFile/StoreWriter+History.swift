extension StoreWriter {
  /// One of Core Data's own entities, for `Z_PRIMARYKEY`.
  typealias Counter = (number: Int64, name: String, lastKey: Int64)

  func writeHistory(_ history: History) throws -> [Counter] {
    let texts = history.transactions.flatMap { [$0.bundleID, $0.author, $0.contextName] }.compactMap { $0 }
    var keys: [String: Int64] = [:]
    for text in texts where keys[text] == nil { keys[text] = Int64(keys.count + 1) }

    var strings = Table<(Int64, String)>(numbered: 16003)
    strings.add("ZNAME", type: "VARCHAR") { .text($1) }
    try strings.write(keys.map { ($1, $0) }.sorted(by: <), as: "ATRANSACTIONSTRING", to: database)

    var transactions = Table<(Int64, History.Transaction)>(numbered: 16002)
    transactions.addInteger("ZAUTHORTS") { $1.author.flatMap { keys[$0] } }
    transactions.addInteger("ZBUNDLEIDTS") { keys[$1.bundleID] }
    transactions.addInteger("ZCONTEXTNAMETS") { $1.contextName.flatMap { keys[$0] } }
    transactions.add("ZTIMESTAMP", type: "FLOAT") { .real($1.date.timeIntervalSinceReferenceDate) }
    try transactions.write(zip(1..., history.transactions), as: "ATRANSACTION", to: database)

    try writeChanges(history.changes)
    return [
      (16001, "CHANGE", Int64(history.changes.count)), (16002, "TRANSACTION", Int64(history.transactions.count)),
      (16003, "TRANSACTIONSTRING", Int64(keys.count)),
    ]
  }

  private func writeChanges(_ changes: [History.Change]) throws {
    var table = Table<(Int64, History.Change)>(numbered: 16001)
    table.addInteger("ZCHANGETYPE") { $1.kind.rawValue }
    table.addInteger("ZENTITY") { numbers[$1.id.entity] }
    table.addInteger("ZENTITYPK") { $1.id.key }
    table.addInteger("ZTRANSACTIONID", isIndexed: true) { $1.transaction }
    // What this bitmap's bits mean is not known.
    table.add("ZCOLUMNS", type: "BLOB") { _ in .null }
    for index in 0..<(entities.map(\.preservedAttributes.count).max() ?? 0) {
      table.add("ZTOMBSTONE\(index)", type: "BLOB") { _, change in
        guard index < change.tombstones.count else { return .null }
        return change.id.entity.preservedAttributes[index].cell(for: change.tombstones[index])
      }
    }
    try table.write(zip(1..., changes), as: "ACHANGE", to: database)
  }
}

extension Table {
  /// For items that come with their keys, of the entity with that number.
  fileprivate init<Content>(numbered entity: Int64) where Item == (Int64, Content) {
    self.init()
    addIdentity(key: { $0.0 }, entity: { _ in entity }, version: { _ in nil })
  }
}
