extension Value {
  /// To the last bit, or nil if the copies cannot tell: a blob's size or an object's description hides its content.
  func isSame(as other: Value) -> Bool? {
    switch (self, other) {
    case (.null, .null): return true
    case (.bool(let left), .bool(let right)): return left == right
    case (.integer(let left), .integer(let right)): return left == right
    case (.double(let left), .double(let right)): return left.bitPattern == right.bitPattern
    case (.float(let left), .float(let right)): return left.bitPattern == right.bitPattern
    case (.decimal(let left), .decimal(let right)):
      return left.isNaN || right.isNaN ? left.isNaN == right.isNaN : left == right
    case (.date(let left), .date(let right)): return left == right
    case (.string(let left), .string(let right)), (.identifier(let left), .identifier(let right)):
      return left.utf8.elementsEqual(right.utf8)
    case (.binary(_, let left?), .binary(_, let right?)): return left.utf8.elementsEqual(right.utf8)
    case (.binary(let left, _), .binary(let right, _)): return left == right ? nil : false
    case (.transformable, .transformable): return nil
    case (.composite(let left), .composite(let right)):
      let parts = zip(left, right).map { $0.value.isSame(as: $1.value) }
      return parts.contains(false) ? false : parts.contains(nil) ? nil : true
    default: return false
    }
  }

  /// With its texts cut to `count` Unicode scalars, or nil if none is longer.
  func cut(to count: Int) -> Value? {
    switch self {
    case .string(let text): return text.cut(to: count).map(Value.string)
    case .identifier(let text): return text.cut(to: count).map(Value.identifier)
    case .composite(let fields):
      let parts = fields.map { $0.value.cut(to: count) }
      guard parts.contains(where: { $0 != nil }) else { return nil }
      return .composite(zip(fields, parts).map { Field(name: $0.name, value: $1 ?? $0.value) })
    default: return nil
    }
  }
}
