extension NSManagedObjectContext {
  /// Never refreshes an object that is already realised.
  public func fetch<T>(_ request: NSFetchRequest<T>) throws -> [T] where T: NSFetchRequestResult {
    try matches(of: request).map { id, row in
      let result: NSObject = request.resultType == .managedObjectIDResultType ? id : registeredOrFault(id)
      if let object = result as? NSManagedObject, object.row == nil, !request.returnsObjectsAsFaults {
        object.row = row
      }
      guard let typed = result as? T else { trap("the result type does not suit \(T.self)") }
      return typed
    }
  }

  public func count<T>(for request: NSFetchRequest<T>) throws -> Int where T: NSFetchRequestResult {
    try matches(of: request).count
  }

  private func matches<T>(of request: NSFetchRequest<T>) throws -> [(key: NSManagedObjectID, value: Row)] {
    requireQueue()
    guard let model = persistentStoreCoordinator?.managedObjectModel else { trap("the context has no coordinator") }
    guard let entity = request.entity, model.entities.contains(entity) else { trap("the entity is not in the model") }
    guard (0...Int(Int32.max)).contains(request.fetchOffset), request.fetchLimit >= 0 else { trap("bad fetch range") }
    var descriptors = request.sortDescriptors ?? []
    request.predicate?.requireSupport(in: entity, runsInMemory: hasChanges || parent != nil)
    for descriptor in descriptors { descriptor.requireSupport(in: entity) }

    // NSFetchRequest.h demotes the order of an ID fetch without property values to a hint.
    if request.resultType == .managedObjectIDResultType, !request.includesPropertyValues { descriptors = [] }
    // The order of unsorted rows and of ties is unspecified, so it varies from call to call.
    let rows = visibleRows { request.includesSubentities ? $0.isKindOf(entity: entity) : $0 === entity }
      .filter { request.predicate?.selects(subject($0)) ?? true }
      .shuffled()
      .sorted { NSSortDescriptor.order(subject($0), before: subject($1), by: descriptors) }
    // Core Data is reported to ignore the offset while there are unsaved changes, or a parent that may have some.
    let offset = hasChanges || parent != nil ? 0 : request.fetchOffset
    return Array(rows.dropFirst(offset).prefix(request.fetchLimit == 0 ? .max : request.fetchLimit))
  }

  private func subject(_ row: (key: NSManagedObjectID, value: Row)) -> Subject {
    .object(row.key, row.value, underlyingRow)
  }

  private func visibleRows(of isWanted: (NSEntityDescription) -> Bool) -> [NSManagedObjectID: Row] {
    var rows = parent.map { parent in parent.performAndWait { parent.visibleRows(of: isWanted) } } ?? [:]
    if parent == nil {
      for store in persistentStoreCoordinator?.persistentStores ?? [] {
        for (id, row) in store.rows where isWanted(id.entity) { rows[id] = row }
      }
    }
    for object in inserted.union(updated) where isWanted(object.entity) { rows[object.objectID] = object.row }
    for object in deleted { rows[object.objectID] = nil }
    return rows
  }
}
