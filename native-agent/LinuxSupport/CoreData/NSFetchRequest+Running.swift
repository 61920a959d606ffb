extension NSFetchRequest {
  /// Dictionaries come from the store alone.
  var seesPendingChanges: Bool { includesPendingChanges && resultType != .dictionaryResultType }

  /// NSFetchRequest.h demotes the order of an ID fetch without property values to a hint.
  var bindingSortDescriptors: [NSSortDescriptor] {
    resultType == .managedObjectIDResultType && !includesPropertyValues ? [] : sortDescriptors ?? []
  }

  func covers(_ other: NSEntityDescription) -> Bool {
    guard let entity else { return false }
    return includesSubentities ? other.isKindOf(entity: entity) : other === entity
  }

  func matches(among rows: [StoredRow], lookUp: @escaping (NSManagedObjectID) -> Row?) -> [StoredRow] {
    guard let predicate else { return rows }
    return rows.filter { predicate.selects(.object($0.key, $0.value, lookUp)) }
  }

  func limited(_ rows: [StoredRow]) -> [StoredRow] {
    fetchLimit == 0 ? rows : Array(rows.prefix(fetchLimit))
  }

  /// A nil value has no key.
  func dictionary(for id: NSManagedObjectID, _ row: Row) -> NSDictionary {
    let values = NSMutableDictionary()
    for property in propertiesToFetch ?? [] {
      if let name = property as? String { values[name] = row.attributes[name] ?? row.members[name]?.first }
      if let description = property as? NSExpressionDescription { values[description.name] = id }
    }
    return values
  }

  /// Traps on what Core Data is not known to accept, whether or not there are rows.
  func requireSupport(from coordinator: NSPersistentStoreCoordinator, runsInMemory: Bool) {
    let model = coordinator.managedObjectModel
    guard let entity, model.entities.contains(entity) else { trap("the entity is not in the model") }
    guard (0...Int(Int32.max)).contains(fetchOffset), fetchLimit >= 0 else { trap("bad fetch range") }
    predicate?.requireSupport(in: entity, runsInMemory: runsInMemory)

    let holders = coordinator.persistentStores.filter { $0.holds(entity, in: model) }
    guard (affectedStores ?? []).allSatisfy(holders.contains) else { trap("an affected store lacks the entity") }
    let stores = affectedStores ?? holders
    let isSQLite = stores.allSatisfy { $0.type == NSSQLiteStoreType }
    for descriptor in sortDescriptors ?? [] {
      descriptor.requireSupport(in: entity, runsOnlyAsSQL: isSQLite && stores.count == 1 && !runsInMemory)
    }
    guard resultType == .dictionaryResultType else { return }
    guard isSQLite else { trap("only a SQLite store is known to fetch expressions") }
    guard propertiesToFetch?.allSatisfy({ Self.isFetchable($0, from: entity) }) == true else {
      trap("invalid propertiesToFetch")
    }
  }

  private static func isFetchable(_ property: Any, from entity: NSEntityDescription) -> Bool {
    if let name = property as? String {
      let named = entity.property(name)
      let isToMany = (named as? NSRelationshipDescription)?.isToMany == true
      // What a dictionary holds for a composite is not documented.
      return !named.isTransient && !isToMany && !(named is NSCompositeAttributeDescription)
    }
    guard let description = property as? NSExpressionDescription else { return false }
    return description.expression?.expressionType == .evaluatedObject
      && description.expressionResultType == .objectIDAttributeType
      && !entity.properties.contains { $0.name == description.name }
  }
}
