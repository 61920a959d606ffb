extension NSComparisonPredicate {
  private static let symbols: [Operator: String] = [
    .lessThan: "<", .lessThanOrEqualTo: "<=", .greaterThan: ">", .greaterThanOrEqualTo: ">=", .equalTo: "==",
    .notEqualTo: "!=", .matches: "MATCHES", .beginsWith: "BEGINSWITH", .endsWith: "ENDSWITH", .in: "IN",
    .contains: "CONTAINS",
  ]

  var format: String {
    let flags = (options.contains(.caseInsensitive) ? "c" : "") + (options.contains(.diacriticInsensitive) ? "d" : "")
    let symbol = Self.symbols[type, default: ""] + (flags.isEmpty ? "" : "[\(flags)]")
    return (modifier == .any ? "ANY " : "") + "\(left.format) \(symbol) \(right.format)"
  }
}

extension NSExpression {
  fileprivate var format: String {
    switch form {
    case .evaluatedObject: return "SELF"
    case .keyPath(let path): return path
    case .constant(nil): return "nil"
    case .constant(let text as String): return text.debugDescription
    case .constant(let number as NSNumber): return number.stringValue
    case .constant: trap("the stand-in writes only strings and numbers")
    }
  }
}
