extension EntityDefinition {
  var json: JSON {
    let constraints = uniquenessConstraints.map { names in JSON.array(names.map { .string($0) }) }
    return .object([
      ("name", .string(name)),
      ("className", .stringOrNull(className)),
      ("renamingIdentifier", .stringOrNull(renamingIdentifier)),
      ("uniquenessConstraints", .array(constraints)),
      ("indexes", .array(indexes.map(\.json))),
      ("properties", .array(properties.map(\.json))),
    ])
  }
}

extension EntityDefinition.Index {
  fileprivate var json: JSON {
    let list = elements.map { JSON.object([("property", .string($0.property)), ("ascending", .bool($0.isAscending))]) }
    return .object([("name", .string(name)), ("elements", .array(list))])
  }
}

extension EntityDefinition.Property {
  fileprivate var json: JSON {
    var members: [JSON.Member] = [("name", .string(name))]
    if let inheritedFrom { members.append(("inheritedFrom", .string(inheritedFrom))) }
    if let renamingIdentifier { members.append(("renamingIdentifier", .string(renamingIdentifier))) }
    if let defaultValue { members.append(("default", defaultValue.json)) }
    members.append(("validation", .array(validation.map(\.json))))
    if allowsExternalStorage { members.append(("externalStorage", .bool(true))) }
    if let transformer { members.append(("transformer", .string(transformer))) }
    if isPreservedOnDeletion { members.append(("preservedOnDeletion", .bool(true))) }
    return .object(members)
  }
}

extension ValidationRule {
  fileprivate var json: JSON { .object([("rule", .string(kind.rawValue)), ("value", value.json)]) }
}
