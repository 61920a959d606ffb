import CoreData

// Reads columns for a batch of IDs. A record whose row is gone, or that the context has deleted, is left out.
extension ContextReader {
  typealias Cells = [NSManagedObjectID: [Cell]]

  /// Realises no object where the store's row will do.
  func cells(in columns: [Column], of batch: IDList.Slice) throws -> Cells {
    let isFetchable = columns.allSatisfy { $0.path.fetchableName != nil }
    let candidates = isFetchable ? reachable(batch.ids).filter(\.isInSQLiteStore) : []
    let stored = try storedCells(in: columns, of: candidates)
    guard stored.count < batch.ids.count else { return stored }
    let rest = IDList.Slice(entity: batch.entity, ids: batch.ids.filter { stored[$0] == nil }, total: batch.total)
    return try stored.merging(cells(in: columns, ofObjects: rest) { _ in true }) { first, _ in first }
  }

  func cells(in columns: [Column], ofObjects batch: IDList.Slice, where passes: (NSManagedObject) -> Bool) throws
    -> Cells
  {
    var found = Cells(minimumCapacity: batch.ids.count)
    for object in try realise(batch) where passes(object) {
      found[object.objectID] = columns.map { applies($0, to: object.entity) ? cell(at: $0.path, of: object) : .null }
    }
    return found
  }

  /// Leaves out the records that this context or an ancestor holds a version of.
  private func storedCells(in columns: [Column], of ids: [NSManagedObjectID]) throws -> Cells {
    guard !ids.isEmpty else { return [:] }
    let unheld = ids.filter { id in
      guard let object = context.registeredObject(for: id) else { return true }
      return object.isFault && !object.isDeleted && !object.isUpdated
    }
    if let inherited = try inParent({ try $0.storedCells(in: columns, of: unheld) }) { return inherited }

    var found = Cells(minimumCapacity: unheld.count)
    var rest = unheld
    // One fetch for each entity and store, since a store compares keys alone and each sub-entity has its own columns.
    while let first = rest.first {
      let start = rest.partition { $0.entity === first.entity && $0.persistentStore === first.persistentStore }
      var part = Selection(entity: first.entity, condition: .isAmong(Array(rest[start...])))
      part.includesPendingChanges = false
      part.store = coordinator.persistentStores.count > 1 ? first.persistentStore : nil
      try addStoredCells(in: columns, of: part, to: &found)
      rest.removeSubrange(start...)
    }
    return found
  }

  private func addStoredCells(in columns: [Column], of part: Selection, to found: inout Cells) throws {
    let names = columns.map { applies($0, to: part.entity) ? $0.path.fetchableName : nil }
    let request = part.request(for: NSDictionary.self)
    for (id, row) in try fetchRows(request, properties: Array(Set(names.compactMap { $0 }))) {
      found[id] = columns.indices.map { index in
        guard let name = names[index], let held = row[name] else { return .null }
        if case .attribute(let attribute) = columns[index].path.end { return .value(Value(held, of: attribute.root)) }
        return (held as? NSManagedObjectID).map(Cell.object) ?? .null
      }
    }
  }

  private func applies(_ column: Column, to entity: NSEntityDescription) -> Bool {
    guard let name = column.subentity else { return true }
    return entities[name].map(entity.isKindOf) ?? false
  }
}

extension NSManagedObjectID {
  fileprivate var isInSQLiteStore: Bool { !isTemporaryID && persistentStore?.type == NSSQLiteStoreType }
}
