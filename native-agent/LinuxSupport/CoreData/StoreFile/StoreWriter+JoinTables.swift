extension StoreWriter {
  struct Membership {
    let owner: NSManagedObjectID
    let member: NSManagedObjectID
    let position: Int64
  }

  /// Without members whose rows are gone.
  func memberships(in relationship: NSRelationshipDescription, of entity: NSEntityDescription) -> [Membership] {
    rows(of: entity).flatMap { owner, row in
      (row.members[relationship.name] ?? []).filter { contents.tables[$0.entity]?[$0] != nil }.enumerated().map {
        Membership(owner: owner, member: $1, position: Self.position(at: $0))
      }
    }
  }

  /// One for each many-to-many, named after the side that comes first.
  func writeJoinTables() throws {
    var written: Set<NSRelationshipDescription> = []
    for entity in entities {
      for relationship in entity.ownStoredProperties(NSRelationshipDescription.self) where relationship.isToMany {
        guard let inverse = relationship.inverseRelationship, inverse.isToMany, !written.contains(inverse) else {
          continue
        }
        written.insert(relationship)
        try writeJoinTable(for: relationship, of: entity, inverse: inverse)
      }
    }
  }

  private func writeJoinTable(
    for relationship: NSRelationshipDescription, of entity: NSEntityDescription, inverse: NSRelationshipDescription
  ) throws {
    let owners = "\(number(of: entity))\(inverse.name)"
    let members = "\(number(of: relationship.destinationEntity))\(relationship.name)"
    let isOwnInverse = inverse === relationship
    var table = Table<Membership>()
    table.addInteger(isOwnInverse ? "REFLEXIVE" : "Z_\(owners)", isIndexed: true) { $0.owner.key }
    table.addInteger("Z_\(members)", isIndexed: true) { $0.member.key }
    if relationship.isOrdered { table.addInteger("Z_FOK_\(members)") { $0.position } }
    if inverse.isOrdered, !isOwnInverse {
      table.addInteger("Z_FOK_\(owners)") { pair in
        let list = contents.tables[pair.member.entity]?[pair.member]?.members[inverse.name]
        return list?.firstIndex(of: pair.owner).map(Self.position)
      }
    }
    let name = "Z_\(number(of: entity))\(relationship.name)"
    try table.write(memberships(in: relationship, of: entity), as: name, to: database)
  }
}
