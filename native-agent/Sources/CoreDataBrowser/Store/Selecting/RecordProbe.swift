import CoreData

/// Splits a test in two: what is copied for a batch of records on the context's queue, and what is made of it elsewhere.
struct RecordProbe {
  private typealias Leaf = (test: ResolvedComparison, column: Int?)

  private var columns: [Column] = []
  private let test: RecordTest
  /// A filter that follows relationships is tested on the queue, where it can stop at the first comparison that decides.
  private var objectFilter: Filter<ResolvedComparison>?
  /// A leaf without a column compares the record itself.
  private var cellFilter: Filter<Leaf>?
  private var searchedColumns: [Int] = []
  private let foundByStores: Set<NSManagedObjectID>

  init(_ test: RecordTest) {
    self.test = test
    foundByStores = Set(test.search?.foundByStores ?? [])
    searchedColumns = test.search?.columns.map { add($0) } ?? []
    guard let filter = test.filter else { return }
    if filter.leaves.map(\.comparison.path).allSatisfy({ $0.isRecord || $0.fetchableName != nil }) {
      cellFilter = filter.map { ($0, $0.comparison.path.isRecord ? nil : add(Column(path: $0.comparison.path))) }
    } else {
      objectFilter = filter
    }
  }

  /// Whether the IDs alone do not decide.
  var needsContext: Bool { !columns.isEmpty || objectFilter != nil || test.checksExistence }

  /// How many comparisons each record may cost the queue.
  var comparisonsOnQueue: Int { objectFilter?.leaves.count ?? 0 }

  /// Returns the column's index among each record's cells.
  mutating func add(_ column: Column) -> Int {
    let text = column.path.text
    if let known = columns.firstIndex(where: { $0.path.text == text && $0.subentity == column.subentity }) {
      return known
    }
    columns.append(column)
    return columns.count - 1
  }

  /// On the context's queue. Leaves out the records that are gone, or have failed already.
  func read(_ batch: IDList.Slice, with reader: ContextReader) throws -> ContextReader.Cells {
    guard let objectFilter else { return try reader.cells(in: columns, of: batch) }
    return try reader.cells(in: columns, ofObjects: batch) { object in
      objectFilter.holds { reader.hasCell(at: $0.comparison.path, of: object, where: $0.accepts) }
    }
  }

  func accepts(_ id: NSManagedObjectID, _ cells: [Cell]) -> Bool {
    if let name = test.onlyEntity, id.entity.name != name { return false }
    if let cellFilter, !cellFilter.holds({ $0.test.accepts($0.column.map { cells[$0] } ?? .object(id)) }) {
      return false
    }
    guard let search = test.search?.search else { return true }
    return foundByStores.contains(id) || searchedColumns.contains { search.isFound(in: cells[$0].value) }
  }
}
