import CoreData

// From an ID to its object.
extension ContextReader {
  /// Firing the fault of a missing row raises, or marks the object deleted. `existingObject` throws instead.
  func existing(_ ids: [NSManagedObjectID]) -> [NSManagedObject] {
    ids.compactMap { id in
      // A child finds its parent's unsaved object only once a fetch has registered it.
      if id.isTemporaryID, context.registeredObject(for: id) == nil { _ = try? temporaryObjects(of: id.entity) }
      guard let object = try? context.existingObject(with: id), !object.isDeleted else { return nil }
      return object
    }
  }

  func object(at uri: ObjectURI) throws -> NSManagedObject {
    guard let object = try findObject(at: uri) else { throw APIError.notFound(uri) }
    return object
  }

  func findObject(at uri: ObjectURI) throws -> NSManagedObject? {
    guard let entity = entities[uri.entity], !entity.isAbstract else { return nil }
    let found: NSManagedObject?
    switch uri.key {
    case .temporary:
      found = try temporaryObjects(of: entity).first { $0.objectID.text == uri.canonicalText }
    case .permanent(let store, let number):
      found = try number.flatMap { permanentID(of: entity, store: store, number: $0) }.flatMap(fetchedObject)
    }
    return withExtendedLifetime(found) { found.flatMap { existing([$0.objectID]).first } }
  }

  private func permanentID(of entity: NSEntityDescription, store name: String, number: Int64) -> NSManagedObjectID? {
    let stores: [String] = stores(holding: entity).compactMap { $0.identifier }
    guard let store = stores.first(where: { $0.uppercased() == name.uppercased() }),
      let url = ObjectURI.permanentURL(store: store, entity: entity.name ?? "", number: number)
    else { return nil }
    return coordinator.managedObjectID(forURIRepresentation: url)
  }

  /// Related entities share their keys, so the row may be another entity's. Faulting it in under this ID would leave
  /// an object of the wrong class in the app's context.
  private func fetchedObject(with id: NSManagedObjectID) throws -> NSManagedObject? {
    if let held = context.registeredObject(for: id), held.isInserted || held.isUpdated { return held }
    let request = Selection(entity: id.entity, condition: .isAmong([id])).request(for: NSManagedObject.self)
    request.includesSubentities = false
    // Another store may answer with its own row of that key.
    return try fetch(request).first { $0.objectID == id }
  }

  /// In a child, only a fetch of the whole entity finds those of its ancestors.
  private func temporaryObjects(of entity: NSEntityDescription) throws -> [NSManagedObject] {
    let name = entity.name ?? ""
    guard context.parent != nil else {
      return context.insertedObjects.filter { $0.objectID.isTemporaryID && $0.entity.name == name }
    }
    if let known = inheritedObjects[name] { return known }
    guard let own = entities[name] else { return [] }
    let request = Selection(entity: own).request(for: NSManagedObject.self)
    request.includesSubentities = false
    request.includesPropertyValues = false
    let found = try fetch(request).filter(\.objectID.isTemporaryID)
    inheritedObjects[name] = found
    return found
  }
}
