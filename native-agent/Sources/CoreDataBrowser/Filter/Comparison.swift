import Foundation

/// A clause that suits the model.
struct Comparison: Sendable {
  let path: FilterPath
  let operation: FilterOperator
  /// Of the path's type, and never nil.
  let constants: [Value]
  /// Whether null was among the constants.
  let listsNil: Bool
  let folding: TextFolding
  /// The constants as they are compared.
  let operands: [Value]

  init(_ clause: Clause, in root: Entity, entityNamed: (String) -> Entity?) throws {
    path = try FilterPath(clause, in: root, entityNamed: entityNamed)
    operation = clause.operation
    folding = TextFolding(ignoresCase: clause.options.contains("c"), ignoresDiacritics: clause.options.contains("d"))
    let takesNil = !path.endsInObject && (clause.operation.isEquality || clause.operation == .in)
    let (type, operation) = (path.type, clause.operation)
    func fault(_ reason: String) -> APIError { .invalidFilter("\(clause.key) \(operation.rawValue): \(reason)") }

    guard operation.suits(type) || (path.endsInObject && operation == .in) else {
      throw fault("the operator does not suit the type \(type.rawValue)")
    }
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
      if case .null = json, takesNil { return nil }
      guard let constant = Value(json, as: type) else {
        throw fault("\(json.text) does not suit the type \(type.rawValue)")
      }
      return constant
    }
    listsNil = constants.count < written.count
    operands = constants.map(folding.folded)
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
