/// A file that another coordinator opened first. It reads and writes that one's rows, under IDs of its own.
final class SharedStore: NSPersistentStore {
  private let first: NSPersistentStore
  private let ownEntities: [String: NSEntityDescription]
  private let firstEntities: [String: NSEntityDescription]

  init(sharing first: NSPersistentStore, model: NSManagedObjectModel, configuration: String?, options: Options) throws {
    self.first = first
    ownEntities = model.entitiesByName
    firstEntities = first.model.entitiesByName
    let outlines = [ownEntities, firstEntities].map { $0.mapValues { Set($0.properties.map(\.name)) } }
    guard outlines[0] == outlines[1] else {
      throw cocoaError(134_100, "The model used to open the store is incompatible with the one used to create it.")
    }
    super.init(type: first.type, model: model, configuration: configuration, url: first.url, options: options)
    identifier = first.identifier
  }

  override func row(_ id: NSManagedObjectID) -> Row? {
    guard !id.isTemporaryID, id.persistentStore === self else { return nil }
    return first.row(inFirst(id)).map { $0.replacingIDs(with: inOwn) }
  }

  override func rows(of isWanted: (NSEntityDescription) -> Bool) -> [StoredRow] {
    first.rows { isWanted(own($0)) }.map(own)
  }

  override func rows(of isWanted: (NSEntityDescription) -> Bool, keys: Set<Int64>) -> [StoredRow] {
    first.rows(of: { isWanted(own($0)) }, keys: keys).map(own)
  }

  override func nextID(for entity: NSEntityDescription) -> NSManagedObjectID {
    inOwn(first.nextID(for: firstEntities[entity.requiredName] ?? entity))
  }

  override func commit(
    _ written: [NSManagedObjectID: Row], deleting deleted: [NSManagedObjectID], as transaction: History.Transaction
  ) throws {
    let rows = Dictionary(uniqueKeysWithValues: written.map { (inFirst($0), $1.replacingIDs(with: inFirst)) })
    try first.commit(rows, deleting: deleted.filter { $0.persistentStore === self }.map(inFirst), as: transaction)
  }

  private func own(_ entity: NSEntityDescription) -> NSEntityDescription {
    ownEntities[entity.requiredName] ?? entity
  }

  private func own(_ row: StoredRow) -> StoredRow {
    (inOwn(row.key), row.value.replacingIDs(with: inOwn))
  }

  private func inOwn(_ id: NSManagedObjectID) -> NSManagedObjectID {
    id.key.map { NSManagedObjectID(entity: own(id.entity), store: self, key: $0) } ?? id
  }

  private func inFirst(_ id: NSManagedObjectID) -> NSManagedObjectID {
    let entity = firstEntities[id.entity.requiredName] ?? id.entity
    return id.key.map { NSManagedObjectID(entity: entity, store: first, key: $0) } ?? id
  }
}
