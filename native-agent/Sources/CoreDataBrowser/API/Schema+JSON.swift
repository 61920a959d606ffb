extension Entity {
  func json(count: Int) -> JSON {
    .object([
      ("name", .string(name)),
      ("count", .integer(count)),
      ("abstract", .bool(isAbstract)),
      ("parent", .stringOrNull(parent)),
      ("label", .stringOrNull(label?.name)),
      ("attributes", .array(attributes.map { $0.json() })),
      ("relationships", .array(relationships.map(\.json))),
    ])
  }
}

extension Attribute {
  fileprivate func json(isInTransient: Bool = false) -> JSON {
    var members: [JSON.Member] = [
      ("name", .string(name)),
      ("type", .string(type.rawValue)),
      ("optional", .bool(isOptional)),
      ("searchable", .bool(isSearchable && !isInTransient)),
      ("transient", .bool(isTransient)),
      ("derived", .bool(isDerived)),
    ]
    if let defaultValue { members.append(("default", defaultValue.json)) }
    if type == .composite {
      members.append(("elements", .array(elements.map { $0.json(isInTransient: isInTransient || isTransient) })))
    }
    return .object(members)
  }
}

extension Relationship {
  var identifyingMembers: [JSON.Member] {
    [("name", .string(name)), ("destination", .string(destination)), ("toMany", .bool(isToMany))]
  }

  fileprivate var json: JSON {
    let details: [JSON.Member] = [
      ("inverse", .stringOrNull(inverse)),
      ("ordered", .bool(isOrdered)),
      ("optional", .bool(isOptional)),
      ("deleteRule", .string(deleteRule.rawValue)),
    ]
    return .object(identifyingMembers + details)
  }
}
