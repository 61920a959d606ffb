extension NSManagedObjectContext {
  /// Never refreshes an object that is already realised.
  public func fetch<T>(_ request: NSFetchRequest<T>) throws -> [T] where T: NSFetchRequestResult {
    try ordered(matches(of: request), for: request).map { id, row in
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

  private func matches<T>(of request: NSFetchRequest<T>) throws -> [StoredRow] {
    requireQueue()
    guard let model = persistentStoreCoordinator?.managedObjectModel else { trap("the context has no coordinator") }
    guard let entity = request.entity, model.entities.contains(entity) else { trap("the entity is not in the model") }
    guard (0...Int(Int32.max)).contains(request.fetchOffset), request.fetchLimit >= 0 else { trap("bad fetch range") }
    guard request.includesPendingChanges || parent == nil else { trap("it is not known what a child would leave out") }
    request.predicate?.requireSupport(in: entity, runsInMemory: runsInMemory(request))
    for descriptor in request.sortDescriptors ?? [] { descriptor.requireSupport(in: entity) }

    let isWanted = {
      request.includesSubentities ? ($0 as NSEntityDescription).isKindOf(entity: entity) : $0 === entity
    }
    if request.includesPendingChanges { processPendingChanges() }
    let rows = request.includesPendingChanges ? visibleRows(of: isWanted) : savedRows(of: isWanted)
    guard let predicate = request.predicate else { return rows }
    let lookUp = underlyingRow
    return rows.filter { predicate.selects(.object($0.key, $0.value, lookUp)) }
  }

  private func ordered<T>(_ matches: [StoredRow], for request: NSFetchRequest<T>) -> [StoredRow] {
    // NSFetchRequest.h demotes the order of an ID fetch without property values to a hint.
    let isHint = request.resultType == .managedObjectIDResultType && !request.includesPropertyValues
    let descriptors = isHint ? [] : request.sortDescriptors ?? []
    // The order of unsorted rows and of ties is unspecified, so it varies from call to call.
    let rows = NSSortDescriptor.sort(matches.shuffled(), by: descriptors)
    let limit = request.fetchLimit == 0 ? .max : request.fetchLimit
    guard runsInMemory(request) else { return Array(rows.dropFirst(request.fetchOffset).prefix(limit)) }
    // Core Data is reported to ignore the offset here. The store applies the limit first, so deletions shorten the list.
    let lost = deleted.filter { object in request.entity.map(object.entity.isKindOf) == true }.count
    return Array(rows.prefix(max(0, limit - lost)))
  }

  /// Whether there are unsaved changes to take into account, or a parent that may have some.
  private func runsInMemory<T>(_ request: NSFetchRequest<T>) -> Bool {
    request.includesPendingChanges && (hasChanges || parent != nil)
  }

  private func savedRows(of isWanted: (NSEntityDescription) -> Bool) -> [StoredRow] {
    (persistentStoreCoordinator?.persistentStores ?? []).flatMap { $0.rows(of: isWanted) }
  }

  private func visibleRows(of isWanted: (NSEntityDescription) -> Bool) -> [StoredRow] {
    let below = parent.map { parent in parent.onQueue { parent.visibleRows(of: isWanted) } }
    let own = inserted.union(updated).subtracting(deleted).filter { isWanted($0.entity) }
    let hidden = Set(own.union(deleted).map(\.objectID))
    let rest = below ?? savedRows(of: isWanted)
    return (hidden.isEmpty ? rest : rest.filter { !hidden.contains($0.key) }) + own.map { ($0.objectID, $0.firedRow()) }
  }
}
