import CoreData

/// Keeps the plain copy of each entity's description. A model cannot change once a coordinator uses it.
final class SchemaCache: Sendable {
  /// An entry holds its description, so that no other can take its address.
  private let entries = Locked<[ObjectIdentifier: (description: NSEntityDescription, schema: Entity)]>([:])
  private let lastModel = Locked<(model: NSManagedObjectModel, entities: [String: NSEntityDescription])?>(nil)

  /// Swift copies the model's dictionary each time it is asked, and every change notification needs it.
  func entitiesByName(in model: NSManagedObjectModel) -> [String: NSEntityDescription] {
    if let last = lastModel.current, last.model === model { return last.entities }
    let entities = model.entitiesByName
    lastModel.update { $0 = (model, entities) }
    return entities
  }

  func schema(of description: NSEntityDescription) -> Entity {
    if let entry = entries.update({ $0[ObjectIdentifier(description)] }) { return entry.schema }
    let schema = Entity(description)
    entries.update { $0[ObjectIdentifier(description)] = (description, schema) }
    return schema
  }
}
