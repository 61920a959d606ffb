import CoreData

/// Keeps the plain copy of each entity's description. A model cannot change once a coordinator uses it.
final class SchemaCache: Sendable {
  /// An entry holds its description, so that no other can take its address.
  private let entries = Locked<[ObjectIdentifier: (description: NSEntityDescription, schema: Entity)]>([:])

  func schema(of description: NSEntityDescription) -> Entity {
    if let entry = entries.update({ $0[ObjectIdentifier(description)] }) { return entry.schema }
    let schema = Entity(description)
    entries.update { $0[ObjectIdentifier(description)] = (description, schema) }
    return schema
  }
}
