import Foundation

/// A clause that suits the model.
struct Comparison: Sendable {
  let path: FilterPath
  let operation: FilterOperator
  /// Of the path's type, and never nil.
  let constants: [Value]
  /// Whether null was among the constants.
  let listsNil: Bool
  let ignoresCase: Bool
  let ignoresDiacritics: Bool

  init(_ clause: Clause, in root: Entity, entityNamed: (String) -> Entity?) throws {
    path = try FilterPath(clause, in: root, entityNamed: entityNamed)
    operation = clause.operation
    ignoresCase = clause.options.contains("c")
    ignoresDiacritics = clause.options.contains("d")
    let (type, operation) = (path.type, clause.operation)
    func fault(_ reason: String) -> APIError { .invalidFilter("\(clause.key) \(operation.rawValue): \(reason)") }

    guard operation.suits(type) else { throw fault("the operator does not suit the type \(type.rawValue)") }
    guard clause.options.isEmpty || (type == .string && !operation.isOrdering) else {
      throw fault("options apply only to matching text")
    }
    var written = [clause.value]
    if operation == .in || operation == .between {
      guard case .array(let items) = clause.value, operation == .in || items.count == 2 else {
        throw fault(operation == .in ? "the value must be a list" : "the value must be a list of two")
      }
      written = items
    }
    constants = try written.compactMap { json -> Value? in
      if case .null = json, operation.isEquality || operation == .in { return nil }
      guard let constant = Value(json, as: type) else {
        throw fault("\(json.text) does not suit the type \(type.rawValue)")
      }
      return constant
    }
    listsNil = constants.count < written.count
  }
}

extension FilterOperator {
  fileprivate func suits(_ type: AttributeType) -> Bool {
    switch type {
    case .string: return true
    case .int16, .int32, .int64, .decimal, .double, .float, .date: return isEquality || isOrdering || self == .in
    case .bool, .uuid, .uri: return isEquality || self == .in
    case .binary, .transformable, .objectID, .composite, .undefined: return isEquality
    }
  }
}
