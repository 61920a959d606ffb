/// Evaluated as a SQLite store would: with three-valued logic, and with inner joins.
open class NSPredicate: NSObject {
  private var block: ((Any?, [String: Any]?) -> Bool)?

  override init() {}

  /// No fetch takes one.
  public init(block: @escaping (Any?, [String: Any]?) -> Bool) {
    self.block = block
  }

  open var predicateFormat: String {
    guard block != nil else { trap("the stand-in writes only comparisons and blocks") }
    return "BLOCKPREDICATE(\(Unmanaged.passUnretained(self).toOpaque()))"
  }

  var comparisons: [NSComparisonPredicate] { trap("NSPredicate is abstract") }

  private lazy var joins = comparisons.map(\.left).filter { $0.expressionType == .keyPath && $0.keyPath.contains(".") }

  /// Nil is SQL's unknown.
  func truth(for subject: Subject) -> Bool? { trap("NSPredicate is abstract") }

  open func evaluate(with object: Any?) -> Bool {
    guard let object else { trap("only a value can be evaluated") }
    return block?(object, nil) ?? selects(.value(object))
  }

  /// A row with nothing to join is dropped, wherever in the predicate the join stands.
  func selects(_ subject: Subject) -> Bool {
    truth(for: subject) == true && joins.allSatisfy { !$0.values(for: subject).isEmpty }
  }

  /// Traps on what Core Data is not known to accept, whether or not there are rows.
  func requireSupport(in entity: NSEntityDescription, runsInMemory: Bool) {
    let comparisons = comparisons
    guard comparisons.count < 1000 else { trap("the expression tree is too large") }
    guard comparisons.filter({ $0.modifier == .any || $0.type == .in }).count <= 1 else {
      trap("more than one ANY or IN")
    }
    for comparison in comparisons { comparison.requireSuitableOperands(in: entity, runsInMemory: runsInMemory) }
  }
}

open class NSCompoundPredicate: NSPredicate {
  /// The truth that decides the whole when any part has it, or nil for NOT.
  private let decisive: Bool?
  private let parts: [NSPredicate]

  public init(andPredicateWithSubpredicates subpredicates: [NSPredicate]) {
    (decisive, parts) = (false, subpredicates)
    super.init()
  }

  public init(orPredicateWithSubpredicates subpredicates: [NSPredicate]) {
    (decisive, parts) = (true, subpredicates)
    super.init()
  }

  public init(notPredicateWithSubpredicate predicate: NSPredicate) {
    (decisive, parts) = (nil, [predicate])
    super.init()
  }

  override var comparisons: [NSComparisonPredicate] {
    guard !parts.isEmpty else { trap("an empty compound has no SQL") }
    return parts.flatMap(\.comparisons)
  }

  override func truth(for subject: Subject) -> Bool? {
    let truths = parts.map { $0.truth(for: subject) }
    guard let decisive else { return truths[0].map(!) }
    return truths.contains(decisive) ? decisive : truths.contains(nil) ? nil : !decisive
  }
}
