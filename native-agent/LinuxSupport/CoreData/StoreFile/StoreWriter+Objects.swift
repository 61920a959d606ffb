extension StoreWriter {
  /// A table for each hierarchy.
  func writeObjects() throws {
    var blank = Table<StoredRow>()
    blank.addIdentity(
      key: { $0.key.key ?? 0 }, entity: { numbers[$0.key.entity] }, version: { Int64($0.value.version) })
    var tables: [NSEntityDescription: Table<StoredRow>] = [:]
    for entity in entities {
      addAttributes(of: entity, to: &tables[entity.root, default: blank])
      for relationship in entity.ownStoredProperties(NSRelationshipDescription.self) {
        guard let destination = relationship.destinationEntity else { trap("\(relationship.name) has no destination") }
        if !relationship.isToMany {
          addToOne(relationship, of: entity, leadingTo: destination, to: &tables[entity.root, default: blank])
        } else if relationship.inverseRelationship == nil {
          addOwner(in: relationship, of: entity, to: &tables[destination.root, default: blank])
        }
      }
    }
    for root in entities { try tables[root]?.write(rows(of: root), as: "Z\(root.requiredName)", to: database) }
  }

  /// Core Data leaves gaps, so that inserting a member moves no other.
  static func position(at index: Int) -> Int64 { Int64(2048 + 1024 * index) }

  private func addAttributes(of entity: NSEntityDescription, to table: inout Table<StoredRow>) {
    for (path, attribute) in entity.ownStoredProperties(NSAttributeDescription.self).flatMap(\.leaves) {
      guard let type = attribute.declaredType else { continue }
      table.add("Z\(attribute.name)", type: type) { id, row in
        // A sibling entity may have an attribute of the same name.
        guard id.entity.isKindOf(entity: entity) else { return .null }
        let file = contents.externalFiles?.name(for: path[0], of: id)
        return file.map(NSAttributeDescription.cell(namingExternalFile:)) ?? attribute.cell(for: row.value(at: path))
      }
    }
  }

  private func addToOne(
    _ relationship: NSRelationshipDescription, of entity: NSEntityDescription,
    leadingTo destination: NSEntityDescription, to table: inout Table<StoredRow>
  ) {
    let name = relationship.name
    func target(of row: StoredRow) -> NSManagedObjectID? {
      row.key.entity.isKindOf(entity: entity) ? row.value.members[name]?.first : nil
    }
    table.addInteger("Z\(name)", isIndexed: true) { target(of: $0)?.key }
    if !destination.subentities.isEmpty {
      table.addInteger("Z\(number(of: destination))_\(name)") { target(of: $0).map { number(of: $0.entity) } }
    }
    guard let inverse = relationship.inverseRelationship, inverse.isOrdered else { return }
    let places = places(in: inverse, of: destination)
    table.addInteger("Z_FOK_\(name)") { places[$0.key]?.position }
  }

  /// A to-many without an inverse is kept on its members.
  private func addOwner(
    in relationship: NSRelationshipDescription, of entity: NSEntityDescription, to table: inout Table<StoredRow>
  ) {
    let name = "\(number(of: entity))\(relationship.name)"
    let places = places(in: relationship, of: entity)
    table.addInteger("Z\(name)", isIndexed: true) { places[$0.key]?.owner.key }
    if relationship.isOrdered { table.addInteger("Z_FOK_\(name)") { places[$0.key]?.position } }
  }

  /// By member. A column has room for one owner, so the last one wins.
  private func places(in relationship: NSRelationshipDescription, of entity: NSEntityDescription)
    -> [NSManagedObjectID: Membership]
  {
    Dictionary(memberships(in: relationship, of: entity).map { ($0.member, $0) }) { _, last in last }
  }
}
