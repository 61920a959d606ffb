/// `*` is any run of characters, `?` is one, and a backslash makes the next one literal.
struct LikePattern {
  private enum Part: Equatable {
    case anyRun, anyOne
    case literal(Unicode.Scalar)
  }

  private var parts: [Part] = []

  init(_ pattern: String) {
    var scalars = pattern.unicodeScalars.makeIterator()
    while let scalar = scalars.next() {
      switch scalar {
      case "*": parts.append(.anyRun)
      case "?": parts.append(.anyOne)
      case "\\": parts.append(.literal(scalars.next() ?? scalar))
      default: parts.append(.literal(scalar))
      }
    }
  }

  /// Takes the earliest fit for each stretch between two `*`, which never needs undoing, so no pattern takes
  /// exponential time.
  func matches(_ text: String) -> Bool {
    func fits(_ stretch: ArraySlice<Part>, _ scalars: ArraySlice<Unicode.Scalar>) -> Bool {
      stretch.elementsEqual(scalars) { $0 == .anyOne || $0 == .literal($1) }
    }
    var rest = ArraySlice(text.unicodeScalars)
    let stretches = parts.split(separator: .anyRun, omittingEmptySubsequences: false)
    guard stretches.count > 1, let first = stretches.first, let last = stretches.last else {
      return fits(parts[...], rest)
    }
    guard fits(first, rest.prefix(first.count)) else { return false }
    rest = rest.dropFirst(first.count)
    for stretch in stretches.dropFirst().dropLast() {
      while !fits(stretch, rest.prefix(stretch.count)) {
        guard rest.popFirst() != nil else { return false }
      }
      rest = rest.dropFirst(stretch.count)
    }
    return fits(last, rest.suffix(last.count))
  }
}
