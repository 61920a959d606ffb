/// What a model says about an entity, beyond the shape of its records.
struct EntityDefinition: Sendable {
  struct Index: Sendable {
    struct Element: Sendable {
      let property: String
      let isAscending: Bool
    }

    let name: String
    let elements: [Element]
  }

  struct Property: Sendable {
    let name: String
    /// The ancestor that declares it.
    let inheritedFrom: String?
    let renamingIdentifier: String?
    /// In the order of their kinds.
    var validation: [ValidationRule] = []
    var defaultValue: Value?
    var allowsExternalStorage = false
    var transformer: String?
    var isPreservedOnDeletion = false
  }

  let name: String
  let className: String?
  let renamingIdentifier: String?
  /// Those that this very entity declares. Likewise `indexes`.
  let uniquenessConstraints: [[String]]
  let indexes: [Index]
  /// Attributes and then relationships, each by name, inherited ones included.
  let properties: [Property]
}

struct ValidationRule: Sendable {
  /// The raw values are the protocol's names.
  enum Kind: String, CaseIterable, Sendable {
    case min, max, minLength, maxLength, pattern, minCount, maxCount, other
  }

  let kind: Kind
  let value: Value
}
