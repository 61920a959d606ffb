extension Value {
  /// A SQLite store's order within one attribute: nil first, and text by its bytes. A store turns a Double's NaN into
  /// nil, and keeps a Decimal's as text, which follows every number.
  func sorts(before other: Value) -> Bool {
    switch (self, other) {
    case _ where isStoredAsNil || other.isStoredAsNil: return !other.isStoredAsNil
    case (.bool(let left), .bool(let right)): return !left && right
    case (.integer(let left), .integer(let right)): return left < right
    case (.double(let left), .double(let right)): return left < right
    case (.float(let left), .float(let right)): return left < right
    case (.decimal(let left), .decimal(let right)): return !left.isNaN && (right.isNaN || left < right)
    case (.date(let left), .date(let right)): return left < right
    case (.string(let left), .string(let right)), (.identifier(let left), .identifier(let right)):
      return left.compareBytes(with: right) == .orderedAscending
    default: return false
    }
  }

  private var isStoredAsNil: Bool {
    switch self {
    case .null: return true
    case .double(let number): return number.isNaN
    case .float(let number): return number.isNaN
    default: return false
    }
  }
}
