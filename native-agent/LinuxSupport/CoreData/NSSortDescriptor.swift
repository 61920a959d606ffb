open class NSSortDescriptor: NSObject {
  private let key: String?
  private let ascending: Bool

  public init(key: String?, ascending: Bool) {
    self.key = key
    self.ascending = ascending
  }

  func requireSupport(in entity: NSEntityDescription, runsOnlyAsSQL: Bool) {
    guard let key else { trap("a fetch cannot sort without a key") }
    if key == "objectID" { return }
    guard let attribute = entity.property(key) as? NSAttributeDescription, !attribute.isTransient,
      (100...900).contains(attribute.attributeType.rawValue)
        || (attribute.attributeType == .UUIDAttributeType && runsOnlyAsSQL)
    else { trap("a store cannot sort by \(key)") }
  }

  /// Rows that tie keep their order.
  static func sort(_ rows: [StoredRow], by descriptors: [NSSortDescriptor]) -> [StoredRow] {
    descriptors.reversed().reduce(rows) { rows, descriptor in
      let isAscending = descriptor.ascending
      guard let key = descriptor.key, key != "objectID" else {
        return rows.sorted { isAscending ? $0.key.precedes($1.key) : $1.key.precedes($0.key) }
      }
      let values = rows.map { $0.value.attributes[key] }
      return rows.indices.sorted { isOrdered(values[isAscending ? $0 : $1], before: values[isAscending ? $1 : $0]) }
        .map { rows[$0] }
    }
  }
}

/// SQLite's order: NULL first, text by its bytes, and a Decimal NaN, which is stored as text, after every number.
func isOrdered(_ left: Any?, before right: Any?) -> Bool {
  guard let left, let right else { return right != nil }
  switch (left, right) {
  case (let left as String, let right as String): return left.utf8.lexicographicallyPrecedes(right.utf8)
  case (let left as UUID, let right as UUID): return left.uuidString < right.uuidString
  case (let left as Date, let right as Date): return left < right
  case (let left as NSDecimalNumber, let right as NSNumber):
    return !left.decimalValue.isNaN && (right.decimalValue.isNaN || left.decimalValue < right.decimalValue)
  case (let left as NSNumber, let right as NSNumber):
    return left.compare(right) == .orderedAscending
  default: trap("the values cannot be compared")
  }
}
