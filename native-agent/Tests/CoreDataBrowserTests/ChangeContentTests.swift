import CoreData
import XCTest

@testable import CoreDataBrowser
@testable import CoreDataBrowserDemo

/// What a change says about a to-many's members, and about the JSON inside a composite.
final class ChangeContentTests: ListeningTestCase {
  func testADeletedMemberIsNamedBeforeAndAfterItsSave() throws {
    let (app, events, http) = try listen()
    let title = try app.event { context -> String in
      let chapter = try XCTUnwrap(context.objects(of: "Chapter").first)
      defer { context.delete(chapter) }
      return try XCTUnwrap(chapter.value(forKey: "title") as? String)
    }
    let (unsaved, pending) = (try events.news(), try http.request("/api/pending").json)
    try app.event { try $0.save() }
    for message in [unsaved, pending, try events.news()] {
      XCTAssertEqual(try summaries("before", "chapters", ofBookIn: message), [title])
      XCTAssertEqual(try summaries("after", "chapters", ofBookIn: message), [])
    }
  }

  func testDeletedMembersAreNamedInASaveOfMoreDeletesThanItLists() throws {
    let importer = try container().newBackgroundContext()
    let chapters = try importer.event { context -> [NSManagedObject] in
      let book = try context.first("Book", where: "title", is: "Solaris")
      let chapters = try (0..<400).map { try context.add("Chapter", ["title": "chapter \($0)", "book": book]) }
      try context.save()
      return chapters
    }
    let (_, events, _) = try listen()
    try importer.event { context in
      for chapter in chapters { context.delete(chapter) }
      try context.save()
    }
    let named = try summaries("before", "chapters", ofBookIn: events.news())
    XCTAssertEqual(named.count, 20)
    XCTAssertEqual(named.filter { !$0.hasPrefix("chapter ") }, [])
  }

  func testARollbackNamesTheMembersThatItTurnsIntoFaults() throws {
    let (app, events, _) = try listen()
    let titles = try app.event { context -> [String] in
      let books = try context.objects(of: "Book").prefix(10)
      try context.add("Tag", ["name": "new", "books": NSSet(array: Array(books))])
      return books.compactMap { ($0.value(forKey: "title") as? String)?.abbreviated(to: 200) }
    }
    _ = try events.news()
    app.event { $0.rollback() }
    let tag = try XCTUnwrap(events.news().list("changes").first { $0["kind"] as? String == "delete" })
    XCTAssertEqual((tag.object("before").object("books")["summaries"] as? [String])?.sorted(), titles.sorted())
  }

  func testAMemberThatIsAFaultStaysOneAndIsNamedByItsKey() throws {
    try container().newBackgroundContext().event { context in
      let tag = try context.tag("unused")
      let list = try context.add("ReadingList", ["name": "new", "topics": NSSet(object: tag)])
      context.refresh(tag, mergeChanges: false)
      let reader = try context.makeReader()
      let change = reader.insertion(of: list, holding: reader.currentState(of: list))
      guard case .toMany(_, let only?)? = change.after["topics"] else { return XCTFail("topics is not listed") }
      XCTAssertEqual(only.map(\.summary), ["Tag p7"])
      XCTAssertTrue(tag.isFault)
    }
  }

  func testOnlyAShortJSONCollectionInsideACompositeCarriesItsText() throws {
    let (app, _, http) = try listen(to: CatalogStack(in: folder).container.newBackgroundContext())
    let longest = "[" + String(repeating: " ", count: 998) + "]"
    let expected: [(bytes: [UInt8], json: String?)] = [
      (Array(#"["é",2]"#.utf8), #"["é",2]"#), (Array("{}".utf8), "{}"), (Array(longest.utf8), longest),
      (Array((longest + " ").utf8), nil), (Array("12".utf8), nil), ([0x5B, 0xFF, 0x5D], nil), ([], nil),
    ]
    for (bytes, json) in expected {
      try app.event { context in
        context.rollback()
        try context.add("Item", ["place": ["icon": Data(bytes)]])
      }
      let place = try http.request("/api/pending").json.list("changes").first?.object("after").object("place")
      let icon = try XCTUnwrap(place).object("value").object("icon")
      XCTAssertEqual(icon["bytes"] as? Int, bytes.count)
      XCTAssertEqual(icon["json"] as? String, json)
    }
  }

  func testEventsCarryThatTextOnBothSidesAndRowsDoNot() throws {
    let (app, events, http) = try listen(to: CatalogStack(in: folder).container.newBackgroundContext())
    let item = try app.event { try $0.add("Item", ["place": ["icon": Data("[1]".utf8)]]) }
    try app.event { try $0.save() }
    while try events.news()["saved"] as? Bool != true {}
    app.event { _ in item.setValue(["icon": Data("[2]".utf8)], forKey: "place") }
    let change = try XCTUnwrap(events.news().list("changes").first)
    let texts = ["before", "after"].map { change.object($0).object("place").object("value").object("icon")["json"] }
    XCTAssertEqual(texts as? [String], ["[1]", "[2]"])

    let rows = try http.request("/api/entities/Item").text
    XCTAssertTrue(rows.contains("savedAttrs") && !rows.contains(#""json""#), rows)
  }

  func testABinaryAttributeOfItsOwnCarriesNoText() throws {
    let (app, _, http) = try listen()
    try app.event { try $0.add("Specimen", ["binary": Data("[1]".utf8)]) }
    XCTAssertTrue(try http.request("/api/pending").text.contains(#""binary":{"type":"binary","bytes":3}"#))
  }

  func testSummariesAndJSONCountTowardsAMessagesSize() {
    let text = String(repeating: "\u{1}", count: 200)
    let sides: [Change.Side] = [
      .toMany(count: 20, only: Array(repeating: Change.Member(id: "p1", summary: text), count: 20)),
      .attribute(.binary(byteCount: 1000, json: String(repeating: text, count: 5))),
    ]
    for side in sides {
      var list = ChangeList()
      for _ in 0..<200 { list.add(Change(kind: .update, id: "p1", entity: "Tag", summary: "", after: ["a": side])) }
      XCTAssertLessThan(JSON.object(list.members).encoded.count, 384 * 1024)
    }
  }

  private func summaries(_ side: String, _ relationship: String, ofBookIn message: JSONObject) throws -> [String] {
    let change = try XCTUnwrap(message.list("changes").first { $0["entity"] as? String == "Book" })
    return try XCTUnwrap(change.object(side).object(relationship)["summaries"] as? [String])
  }
}
