import CoreData

extension ContextReader {
  func count(_ selection: Selection) throws -> Int {
    isEmpty(selection) ? 0 : try context.count(for: selection.request(for: NSManagedObject.self))
  }

  /// Core Data ignores or misapplies `fetchOffset` when it has to merge unsaved changes or several stores.
  var canPageInStore: Bool { !context.hasChanges && readsOneSQLiteStore }

  var readsOneSQLiteStore: Bool {
    context.parent == nil && coordinator.persistentStores.map { $0.type } == [NSSQLiteStoreType]
  }

  /// Only where `canPageInStore`.
  func objects(in window: Window, of selection: Selection) throws -> [NSManagedObject] {
    let request = selection.request(for: NSManagedObject.self, in: window)
    request.returnsObjectsAsFaults = false
    let fetched: [NSManagedObject] = try context.fetch(request)
    return existing(fetched.map { $0.objectID })
  }

  func ids(of selection: Selection, includingSubentities: Bool = true) throws -> IDList {
    let request = selection.request(for: NSManagedObjectID.self)
    request.resultType = .managedObjectIDResultType
    request.includesSubentities = includingSubentities
    // Core Data keeps an order only if it may load every row's values, which key order can do without.
    let isSorted = selection.sort != nil
    request.includesPropertyValues = isSorted
    request.sortDescriptors = isSorted ? selection.order : nil
    let ids: [NSManagedObjectID] = isEmpty(selection) ? [] : try context.fetch(request)
    return IDList(entity: selection.entityName, ids: ids, isInOrder: isSorted)
  }

  /// The slice's objects, less any whose row is gone.
  func realise(_ slice: IDList.Slice) throws -> [NSManagedObject] {
    guard let entity = coordinator.managedObjectModel.entitiesByName[slice.entity] else { return [] }
    let ids = reachable(slice.ids)
    // One fetch for all, instead of one for each fault.
    let saved = Selection(entity: entity, ids: ids.filter { !$0.isTemporaryID })
    let request = saved.request(for: NSManagedObject.self)
    request.returnsObjectsAsFaults = false
    let prefetched: [NSManagedObject] = isEmpty(saved) ? [] : try context.fetch(request)
    return withExtendedLifetime(prefetched) { existing(ids) }
  }

  /// The app may have removed a store since the IDs were read, and Core Data raises on that store's IDs.
  func reachable(_ ids: [NSManagedObjectID]) -> [NSManagedObjectID] {
    let stores = coordinator.persistentStores
    return ids.filter { id in id.isTemporaryID || stores.contains { $0 === id.persistentStore } }
  }

  func object(at uri: ObjectURI) throws -> NSManagedObject {
    guard let id = try id(at: uri), let object = existing([id]).first else { throw APIError.notFound(uri) }
    return object
  }

  private func isEmpty(_ selection: Selection) -> Bool {
    selection.condition.isNever || coordinator.persistentStores.isEmpty
  }

  /// Firing the fault of a missing row raises, or marks the object deleted. `existingObject` throws instead.
  func existing(_ ids: [NSManagedObjectID]) -> [NSManagedObject] {
    ids.compactMap { try? context.existingObject(with: $0) }.filter { !$0.isDeleted }
  }

  /// Nil unless the context has such an object.
  func id(at uri: ObjectURI) throws -> NSManagedObjectID? {
    guard let entity = coordinator.managedObjectModel.entitiesByName[uri.entity], !entity.isAbstract else { return nil }
    guard case .permanent(let storeName, let number) = uri.key else {
      // A child context also sees its parent's unsaved objects, which only a fetch finds.
      let candidates =
        context.parent == nil ? context.insertedObjects.map { $0.objectID } : try ids(of: Selection(entity: entity)).ids
      return candidates.first { $0.isTemporaryID && $0.text == uri.text }
    }
    let stores: [String] = coordinator.persistentStores.compactMap { $0.identifier }
    guard let number, let name = entity.name,
      let store = stores.first(where: { $0.uppercased() == storeName.uppercased() }),
      let url = ObjectURI.permanentURL(store: store, entity: name, number: number),
      let id = coordinator.managedObjectID(forURIRepresentation: url)
    else { return nil }
    // Related entities share their keys, so the row may be another entity's. Faulting it in under this ID would leave
    // an object of the wrong class in the app's context.
    return try ids(of: Selection(entity: entity, id: id), includingSubentities: false).ids.first
  }
}
