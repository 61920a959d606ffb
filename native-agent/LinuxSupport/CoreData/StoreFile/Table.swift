/// A table to be written: its columns, and how each is filled from one of its items.
struct Table<Item> {
  private var columns: [Database.Column] = []
  private var indexed: [String] = []
  private var fills: [(Item) -> Database.Cell] = []

  /// As in Core Data, a name that is taken gets the next free number.
  mutating func add(_ base: String, type: String, isIndexed: Bool = false, fill: @escaping (Item) -> Database.Cell) {
    var name = base.uppercased()
    for suffix in 1... {
      guard columns.contains(where: { $0.name == name }) else { break }
      name = base.uppercased() + String(suffix)
    }
    columns.append((name, type))
    fills.append(fill)
    if isIndexed { indexed.append(name) }
  }

  mutating func addInteger(_ base: String, isIndexed: Bool = false, fill: @escaping (Item) -> Int64?) {
    add(base, type: "INTEGER", isIndexed: isIndexed) { fill($0).map { .integer($0) } ?? .null }
  }

  /// The three columns with which every table of objects starts.
  mutating func addIdentity(
    key: @escaping (Item) -> Int64, entity: @escaping (Item) -> Int64?, version: @escaping (Item) -> Int64?
  ) {
    add("Z_PK", type: "INTEGER PRIMARY KEY") { .integer(key($0)) }
    addInteger("Z_ENT", fill: entity)
    addInteger("Z_OPT", fill: version)
  }

  /// Makes one row's cells at a time, so that a large store takes little memory.
  func write(_ items: some Sequence<Item>, as name: String, to database: Database) throws {
    let table = name.uppercased()
    try database.addTable(table, columns: columns, rows: items.lazy.map { item in fills.map { $0(item) } })
    for column in indexed { try database.addIndex(on: column, of: table) }
  }
}
