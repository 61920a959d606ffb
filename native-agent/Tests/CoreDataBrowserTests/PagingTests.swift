import CoreData
import XCTest

@testable import CoreDataBrowserDemo

/// Pages of contexts that Core Data does not page by itself: with unsaved changes, a parent, or several stores.
final class PagingTests: ServerTestCase {
  private let sqlite = NSSQLiteStoreType

  func testOneUnsavedEditLeavesEveryPageSorted() throws {
    let stack = try NotesStack(in: folder)
    try stack.addNotes(200)
    let app = stack.container.newBackgroundContext()
    try app.event { try $0.first("Note", where: "title", is: "note 1003").setValue("note 1150 moved", forKey: "title") }
    var expected = (1000..<1200).map { "note \($0)" }
    expected.insert("note 1150 moved", at: 151)
    expected.remove(at: 3)
    XCTAssertEqual(try allPages("sort=title", from: connect(to: app)).strings("summary"), expected)
  }

  func testTwoStoresAreOneSortedList() throws {
    let stack = try NotesStack(in: folder, types: [sqlite, sqlite])
    try stack.addNotes(200)
    let client = try connect(to: stack.container.newBackgroundContext())
    let rows = try allPages("sort=title&order=desc", from: client)
    XCTAssertEqual(rows.strings("summary"), (1000..<1200).reversed().map { "note \($0)" })
    // Both stores have a p1, and so on.
    for row in try client.request("/api/entities/Note?limit=4").rows {
      let record = try client.request("/api/object?id=\(XCTUnwrap(row["id"] as? String))").json
      XCTAssertEqual(record.attrs["title"] as? String, row["summary"] as? String)
    }
  }

  func testAKeyThatOnlyAnotherStoreHasIsNotFound() throws {
    let stack = try NotesStack(in: folder, types: [sqlite, sqlite])
    try stack.addNotes(1)
    let client = try connect(to: stack.container.newBackgroundContext())
    let outcomes = try stack.stores.map { store -> String in
      let identifier: String? = store.identifier
      return try client.request("/api/object?id=x-coredata://\(XCTUnwrap(identifier))/Note/p1").outcome
    }
    XCTAssertEqual(outcomes, ["200", "404 not_found"])
  }

  func testADeleteFromAClientLeavesEveryPageSorted() throws {
    options.readOnly = false
    let stack = try NotesStack(in: folder)
    try stack.addNotes(60)
    let app = stack.container.newBackgroundContext()
    let held = try app.event { try $0.first("Note", where: "title", is: "note 1000") }
    let client = try connect(to: app)
    let id = held.objectID.uriRepresentation()
    XCTAssertEqual(try client.request("/api/object?id=\(id)", method: "DELETE").status, 200)
    XCTAssertEqual(try allPages("sort=title", from: client).strings("summary"), (1001..<1060).map { "note \($0)" })
    withExtendedLifetime(held) {}
  }

  func testGeneratedEditsOnEveryKindOfStack() throws {
    let stacks = try [
      NotesStack(in: folder), NotesStack(in: folder, types: [sqlite, sqlite]),
      NotesStack(in: folder, types: [NSInMemoryStoreType]),
      NotesStack(in: folder, types: [sqlite, NSInMemoryStoreType]),
      NotesStack(
        in: folder, types: [sqlite, NSInMemoryStoreType, sqlite], configurations: ["Notes", "Drafts", "Notes"]),
    ]
    var random = SeededGenerator(state: 12)
    for (index, stack) in stacks.enumerated() {
      try stack.addNotes(40)
      var context = stack.container.newBackgroundContext()
      for depth in 0..<3 {
        try context.event { try edit($0, count: 6, using: &random) }
        try assertPagesAgreeWithAFetch(in: context, limit: 9, "stack \(index), depth \(depth)")
        context = context.makeChild()
      }
    }
  }

  func testHundredsOfUnsavedEdits() throws {
    let stack = try NotesStack(in: folder)
    try stack.addNotes(600)
    let app = stack.container.newBackgroundContext()
    try app.event { context in
      for (index, note) in try context.objects(of: "Note").dropFirst(40).enumerated() {
        if index % 10 == 0 { context.delete(note) } else { note.setValue(index % 11, forKey: "rank") }
      }
    }
    try assertPagesAgreeWithAFetch(in: app, limit: 300, "")
  }

  func testUnsavedValuesOfEveryTypeSortWhereTheyWillOnceSaved() throws {
    let app = try container().newBackgroundContext()
    let keys = ["string", "bool", "int16", "int32", "int64", "double", "float", "decimal", "date"]
    try app.event { context in
      for original in try context.objects(of: "Specimen") {
        let copy = try context.add("Specimen")
        try context.obtainPermanentIDs(for: [copy])
        for key in keys { copy.setValue(original.value(forKey: key), forKey: key) }
      }
    }
    let client = try connect(to: app)
    func orders() throws -> [[Int]] {
      try keys.flatMap { ["\($0)&order=asc", "\($0)&order=desc"] }
        .map { try client.request("/api/entities/Specimen?sort=\($0)").rows.keys }
    }
    let unsaved = try orders()
    try app.event { try $0.save() }
    XCTAssertEqual(unsaved, try orders())
    XCTAssertEqual(unsaved.first?.count, 18)
  }

  private func edit(_ context: NSManagedObjectContext, count: Int, using random: inout SeededGenerator) throws {
    for _ in 0..<count {
      let notes = try context.objects(of: "Note").sorted { title(of: $0) < title(of: $1) }
      let values: [String: Any] = [
        "title": "note \(Int.random(in: 990..<1050, using: &random)) new",
        "rank": Int.random(in: 0..<7, using: &random),
      ]
      switch Int.random(in: 0..<4, using: &random) {
      case 0: try context.add("Note", values)
      case 1: context.delete(random.pick(notes))
      case 2: random.pick(notes).setValue(values["title"], forKey: "title")
      default: random.pick(notes).setValue(random.pick([values["rank"], nil]), forKey: "rank")
      }
    }
  }

  private func title(of note: NSManagedObject) -> String { note.value(forKey: "title") as? String ?? "" }

  private func assertPagesAgreeWithAFetch(in context: NSManagedObjectContext, limit: Int, _ label: String) throws {
    let client = try connect(to: context)
    let like = #"{"key":"title","op":"like","value":"*1?2*"}"#.percentEncoded
    let atLeast = #"{"key":"rank","op":">=","value":3}"#.percentEncoded
    let byTitle = try allPages("sort=title", limit: limit, from: client)
    let byRank = try allPages("sort=rank&order=desc", limit: limit, from: client)
    let byKey = try allPages("", limit: limit, from: client)
    let searched = try allPages("sort=title&search=2", limit: limit, from: client)
    let scanned = try allPages("sort=title&filter=\(like)", limit: limit, from: client)
    let filtered = try allPages("filter=\(atLeast)", limit: limit, from: client)

    let notes = try context.event { context in
      try context.objects(of: "Note").map { (title: title(of: $0), rank: $0.value(forKey: "rank") as? Int ?? -1) }
    }
    let titles = notes.map(\.title).sorted()
    XCTAssertEqual(byTitle.strings("summary"), titles, label)
    XCTAssertEqual(byRank.map { $0.attrs["rank"] as? Int ?? -1 }, notes.map(\.rank).sorted(by: >), label)
    XCTAssertEqual(byKey.strings("summary").sorted(), titles, label)
    XCTAssertEqual(byKey.prefix(byKey.keys.count).map { $0 }.keys, byKey.keys.sorted(), label)
    XCTAssertEqual(searched.strings("summary"), titles.filter { $0.contains("2") }, label)
    XCTAssertEqual(
      scanned.strings("summary"), titles.filter { $0.range(of: "1.2", options: .regularExpression) != nil }, label)
    XCTAssertEqual(filtered.strings("summary").sorted(), notes.filter { $0.rank >= 3 }.map(\.title).sorted(), label)
  }

  /// Checks on the way that no row repeats, and that every page has the right total.
  private func allPages(_ query: String, limit: Int = 25, from client: WireClient) throws -> [JSONObject] {
    var pages: [Reply] = []
    repeat {
      pages.append(try client.request("/api/entities/Note?\(query)&limit=\(limit)&offset=\(limit * pages.count)"))
    } while pages.last?.rows.isEmpty == false
    let rows = pages.flatMap(\.rows)
    XCTAssertEqual(Set(pages.map(\.total)), [rows.count], query)
    XCTAssertEqual(Set(rows.strings("id")).count, rows.count, query)
    return rows
  }
}
