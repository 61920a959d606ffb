import SystemSQLite

/// A connection to one SQLite file, for one thread.
final class Database {
  enum Cell {
    case null
    case integer(Int64)
    case real(Double)
    case text(String)
    case blob(Data)
  }

  typealias Column = (name: String, type: String)

  private var connection: OpaquePointer?
  private var statements: [String: OpaquePointer] = [:]

  init(at url: URL, writing: Bool) throws {
    let flags = writing ? SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE : SQLITE_OPEN_READONLY
    try check(sqlite3_open_v2(url.path, &connection, flags, nil))
  }

  deinit {
    for statement in statements.values { sqlite3_finalize(statement) }
    sqlite3_close_v2(connection)
  }

  /// Returns the first column of the first row, if there is one.
  @discardableResult
  func run(_ sql: String, _ cells: [Cell] = []) throws -> String? {
    let statement = try prepared(sql)
    defer { sqlite3_reset(statement) }
    for (index, cell) in cells.enumerated() { try check(bind(cell, at: Int32(index + 1), of: statement)) }
    let status = sqlite3_step(statement)
    try check(status)
    return status == SQLITE_ROW ? sqlite3_column_text(statement, 0).map { String(cString: $0) } : nil
  }

  func addTable(_ name: String, columns: [Column], rows: some Sequence<[Cell]>) throws {
    let definitions = columns.map { "\"\($0.name)\" \($0.type)" }.joined(separator: ", ")
    try run("CREATE TABLE \"\(name)\" (\(definitions))")
    let insert = "INSERT INTO \"\(name)\" VALUES (\(columns.map { _ in "?" }.joined(separator: ", ")))"
    for row in rows { try run(insert, row) }
  }

  func addIndex(on column: String, of table: String) throws {
    try run("CREATE INDEX \"\(table)_\(column)_INDEX\" ON \"\(table)\" (\"\(column)\")")
  }

  private func prepared(_ sql: String) throws -> OpaquePointer? {
    if let known = statements[sql] { return known }
    var statement: OpaquePointer?
    try check(sqlite3_prepare_v2(connection, sql, -1, &statement, nil))
    statements[sql] = statement
    return statement
  }

  private func bind(_ cell: Cell, at index: Int32, of statement: OpaquePointer?) -> Int32 {
    switch cell {
    case .null: return sqlite3_bind_null(statement, index)
    case .integer(let number): return sqlite3_bind_int64(statement, index, number)
    case .real(let number): return sqlite3_bind_double(statement, index, number)
    case .text(let text): return sqlite3_bind_text(statement, index, text, Int32(text.utf8.count), sqlite3_transient())
    // Empty data may have no address, which SQLite would take for NULL.
    case .blob(let bytes) where bytes.isEmpty: return sqlite3_bind_zeroblob(statement, index, 0)
    case .blob(let bytes):
      return bytes.withUnsafeBytes {
        sqlite3_bind_blob(statement, index, $0.baseAddress, Int32($0.count), sqlite3_transient())
      }
    }
  }

  private func check(_ status: Int32) throws {
    guard status != SQLITE_OK, status != SQLITE_ROW, status != SQLITE_DONE else { return }
    let details = [NSLocalizedDescriptionKey: String(cString: sqlite3_errmsg(connection))]
    throw NSError(domain: NSSQLiteErrorDomain, code: Int(status), userInfo: details)
  }
}
