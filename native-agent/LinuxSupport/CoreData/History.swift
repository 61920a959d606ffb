/// A store's persistent history. It is only ever read from a copy's file.
struct History {
  struct Transaction {
    let author: String?
    let contextName: String?
    let bundleID = Bundle.main.bundleIdentifier ?? ProcessInfo.processInfo.processName
    let date = Date()
  }

  struct Change {
    enum Kind: Int64 {
      case insert, update, delete
    }

    let kind: Kind
    let id: NSManagedObjectID
    let transaction: Int64
    /// For a delete, the values of the entity's `preservedAttributes`.
    var tombstones: [Any?] = []
  }

  private(set) var transactions: [Transaction] = []
  private(set) var changes: [Change] = []

  /// `formerRow` gives a row as it was before the transaction.
  mutating func record(
    _ transaction: Transaction, written: some Sequence<NSManagedObjectID>, deleted: [NSManagedObjectID],
    formerRow: (NSManagedObjectID) -> Row?
  ) {
    let number = Int64(transactions.count + 1)
    var recorded = written.map { Change(kind: formerRow($0) == nil ? .insert : .update, id: $0, transaction: number) }
    for id in deleted {
      guard let row = formerRow(id) else { continue }
      let tombstones = id.entity.preservedAttributes.map { row.attributes[$0.name] }
      recorded.append(Change(kind: .delete, id: id, transaction: number, tombstones: tombstones))
    }
    guard !recorded.isEmpty else { return }
    transactions.append(transaction)
    changes += recorded
  }
}

extension NSEntityDescription {
  /// In the order of their tombstones' columns.
  var preservedAttributes: [NSAttributeDescription] {
    properties.compactMap { $0 as? NSAttributeDescription }
      .filter { $0.preservesValueInHistoryOnDeletion && $0.declaredType != nil }
      .sorted { $0.name < $1.name }
  }
}
