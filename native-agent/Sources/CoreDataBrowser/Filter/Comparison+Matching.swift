import Foundation

extension Comparison {
  /// What a comparison means. A store's predicate stands in for this only where it gives the same answer.
  func accepts(_ value: Value) -> Bool {
    if case .null = value { return operation == .notEqual ? !listsNil : listsNil }
    let value = folding.folded(value)
    func stands(_ wanted: ComparisonResult..., to index: Int = 0) -> Bool {
      value.order(relativeTo: operands[index]).map(wanted.contains) ?? false
    }
    switch operation {
    case .equal, .in: return operands.indices.contains { stands(.orderedSame, to: $0) }
    case .notEqual: return operands.isEmpty || !stands(.orderedSame)
    case .less: return stands(.orderedAscending)
    case .atMost: return stands(.orderedAscending, .orderedSame)
    case .greater: return stands(.orderedDescending)
    case .atLeast: return stands(.orderedDescending, .orderedSame)
    case .between: return stands(.orderedDescending, .orderedSame) && stands(.orderedAscending, .orderedSame, to: 1)
    case .contains, .beginsWith, .endsWith, .like:
      guard case .string(let text) = value, case .string(let needle) = operands[0] else { return false }
      return matches(text, needle)
    }
  }

  private func matches(_ text: String, _ needle: String) -> Bool {
    switch operation {
    case .like: return LikePattern(needle).matches(text)
    case .beginsWith: return text.utf8.starts(with: needle.utf8)
    case .endsWith: return text.utf8.reversed().starts(with: needle.utf8.reversed())
    default: return text.containsBytes(of: needle)
    }
  }
}

extension Value {
  /// Nil where there is no order, as with NaN. Text goes by code point, and dates by the millisecond that is shown.
  fileprivate func order(relativeTo other: Value) -> ComparisonResult? {
    func compare<Number: Comparable>(_ left: Number, _ right: Number) -> ComparisonResult? {
      left < right ? .orderedAscending : left > right ? .orderedDescending : left == right ? .orderedSame : nil
    }
    switch (self, other) {
    case (.bool(let left), .bool(let right)): return left == right ? .orderedSame : nil
    case (.integer(let left), .integer(let right)): return compare(left, right)
    case (.double(let left), .double(let right)): return compare(left, right)
    case (.float(let left), .double(let right)): return compare(Double(left), right)
    case (.decimal(let left), .decimal(let right)): return left.isNaN ? nil : compare(left, right)
    case (.date(let left), .date(let right)): return compare(left.shownMilliseconds, right.shownMilliseconds)
    case (.string(let left), .string(let right)), (.identifier(let left), .identifier(let right)):
      return left.compareBytes(with: right)
    default: return nil
    }
  }
}
