/// Writes what a store holds as a SQLite file in Core Data's layout.
struct StoreWriter {
  private typealias Registration = (number: Int64, name: String, parent: Int64, lastKey: Int64)

  let contents: StoreContents
  let database: Database
  private let model: NSManagedObjectModel
  /// Depth first and alphabetically, which is the order of their numbers.
  let entities: [NSEntityDescription]
  let numbers: [NSEntityDescription: Int64]

  init(_ contents: StoreContents, of model: NSManagedObjectModel, to url: URL) throws {
    func withDescendants(_ siblings: [NSEntityDescription]) -> [NSEntityDescription] {
      siblings.sorted { $0.requiredName.lowercased() < $1.requiredName.lowercased() }
        .flatMap { [$0] + withDescendants($0.subentities) }
    }
    self.contents = contents
    self.model = model
    database = try Database(at: url, writing: true)
    entities = withDescendants(model.entities.filter { $0.superentity == nil })
    numbers = Dictionary(uniqueKeysWithValues: zip(entities, 1...))
  }

  func write(identifier: String) throws {
    // Nobody has the file until it is whole.
    try database.run("PRAGMA journal_mode = OFF")
    try database.run("PRAGMA synchronous = OFF")
    try database.run("BEGIN")
    try writeObjects()
    try writeJoinTables()
    let historyCounters = try contents.history.map(writeHistory) ?? []
    try writeRegistry(adding: historyCounters.map { ($0.number, $0.name, 0, $0.lastKey) })
    try database.addTable(
      "Z_METADATA", columns: [("Z_VERSION", "INTEGER PRIMARY KEY"), ("Z_UUID", "VARCHAR(255)"), ("Z_PLIST", "BLOB")],
      rows: [[.integer(1), .text(identifier), .blob(Self.metadata)]])
    try database.addTable(
      "Z_MODELCACHE", columns: [("Z_CONTENT", "BLOB")], rows: [[.blob(KeyedArchive.modelCache(of: model))]])
    try database.run("COMMIT")
  }

  func number(of entity: NSEntityDescription?) -> Int64 {
    entity.flatMap { numbers[$0] } ?? 0
  }

  /// With those of its sub-entities, by key.
  func rows(of entity: NSEntityDescription) -> [StoredRow] {
    contents.tables.filter { $0.key.isKindOf(entity: entity) }.flatMap(\.value).sorted { $0.key.precedes($1.key) }
  }

  private static var metadata: Data { PropertyList.dictionary([NSStoreTypeKey: .text(NSSQLiteStoreType)]).encoded }

  private func writeRegistry(adding others: [Registration]) throws {
    let own = entities.map { entity -> Registration in
      let name = entity.requiredName
      return (number(of: entity), name, number(of: entity.superentity), contents.lastKeys[name] ?? 0)
    }
    var table = Table<Registration>()
    table.add("Z_ENT", type: "INTEGER PRIMARY KEY") { .integer($0.number) }
    table.add("Z_NAME", type: "VARCHAR") { .text($0.name) }
    table.addInteger("Z_SUPER") { $0.parent }
    table.addInteger("Z_MAX") { $0.lastKey }
    try table.write(own + others, as: "Z_PRIMARYKEY", to: database)
  }
}

extension NSEntityDescription {
  /// Those that it does not inherit, in the order in which Core Data names their columns.
  func ownStoredProperties<Kind: NSPropertyDescription>(_ kind: Kind.Type) -> [Kind] {
    properties.dropFirst(superentity?.properties.count ?? 0).compactMap { $0 as? Kind }.filter { !$0.isTransient }
      .sorted { $0.name.lowercased() < $1.name.lowercased() }
  }
}
