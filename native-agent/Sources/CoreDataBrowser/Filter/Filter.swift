/// The protocol's filter tree, with two-valued logic: `not` is the exact complement, nil rows included.
indirect enum Filter<Leaf: Sendable>: Sendable {
  case and([Filter])
  case or([Filter])
  case not(Filter)
  case leaf(Leaf)

  var leaves: [Leaf] {
    switch self {
    case .and(let parts), .or(let parts): return parts.flatMap(\.leaves)
    case .not(let part): return part.leaves
    case .leaf(let leaf): return [leaf]
    }
  }

  func map<Other: Sendable>(_ transform: (Leaf) throws -> Other) rethrows -> Filter<Other> {
    switch self {
    case .and(let parts): return .and(try parts.map { try $0.map(transform) })
    case .or(let parts): return .or(try parts.map { try $0.map(transform) })
    case .not(let part): return .not(try part.map(transform))
    case .leaf(let leaf): return .leaf(try transform(leaf))
    }
  }

  func holds(_ leafHolds: (Leaf) -> Bool) -> Bool {
    switch self {
    case .and(let parts): return parts.allSatisfy { $0.holds(leafHolds) }
    case .or(let parts): return parts.contains { $0.holds(leafHolds) }
    case .not(let part): return !part.holds(leafHolds)
    case .leaf(let leaf): return leafHolds(leaf)
    }
  }
}

enum FilterOperator: String, Sendable {
  case equal = "=="
  case notEqual = "!="
  case less = "<"
  case atMost = "<="
  case greater = ">"
  case atLeast = ">="
  case between, `in`, contains, beginsWith, endsWith, like

  var isEquality: Bool { self == .equal || self == .notEqual }
  var isOrdering: Bool { [.less, .atMost, .greater, .atLeast, .between].contains(self) }
}

/// A comparison as the client wrote it, not yet checked against the model.
struct Clause: Sendable {
  let key: String
  let operation: FilterOperator
  let value: JSON
  /// A combination of `c` and `d`.
  let options: String
  let isAny: Bool
}
