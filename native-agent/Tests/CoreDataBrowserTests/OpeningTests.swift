import CoreData
import XCTest

/// Whatever a page lists can be opened.
final class OpeningTests: ListeningTestCase {
  func testASavedRecordOpens() throws {
    let record = try connectToLibrary().request("/api/object?id=\(id("Book/p5"))").json
    XCTAssertEqual(record.attrs["title"] as? String, "Solaris")
  }

  func testAParentsUnsavedObjectsAreListedAndOpenedThroughAFreshChild() throws {
    let parent = try container().newBackgroundContext()
    let tag = try parent.event { context in
      try context.add(
        "Tag", ["name": "new", "books": NSSet(object: context.first("Book", where: "title", is: "Solaris"))]
      )
      .objectID.uriRepresentation()
    }
    func read(_ target: String) throws -> Reply { try connect(to: parent.makeChild()).request("/api/\(target)") }
    XCTAssertEqual(try read("entities/Tag?offset=7").rows.strings("summary"), ["new"])
    XCTAssertEqual(try read("object?id=\(tag)").json.attrs["name"] as? String, "new")
    XCTAssertEqual(try read("object/related?id=\(id("Book/p5"))&name=tags").rows.strings("summary").last, "new")
    let filter = #"{"key":"tags.name","op":"==","value":"new","any":true}"#.percentEncoded
    XCTAssertEqual(try read("entities/Book?filter=\(filter)").rows.strings("summary"), ["Solaris"])
  }

  func testAChildsEditShowsThoughItKnowsTheSavedObjectByItsTemporaryID() throws {
    let parent = try container().newBackgroundContext()
    let child = parent.makeChild()
    let tag = try child.event { try $0.add("Tag", ["name": "new"]) }
    for context in [child, parent] { try context.event { try $0.save() } }
    child.event { _ in tag.setValue("aaa", forKey: "name") }
    let client = try connect(to: child)
    let first = try XCTUnwrap(client.request("/api/entities/Tag?sort=name&limit=1").rows.strings("id").first)
    XCTAssertEqual(try client.request("/api/object?id=\(first)").json.attrs["name"] as? String, "aaa")
  }

  func testAnUnsavedObjectOpensAndKeepsItsIDWhenItIsAssignedToAStore() throws {
    options.readOnly = false
    let stack = try NotesStack(in: folder, types: [NSSQLiteStoreType, NSSQLiteStoreType])
    let (app, events, http) = try listen(to: stack.container.newBackgroundContext())
    let note = try app.event { try $0.add("Note", ["title": "shared"]) }
    let announced = try events.message().list("changes").strings("id")
    let logged = app.event { context in
      context.assign(note, to: stack.stores[1])
      return note.objectID.uriRepresentation().absoluteString
    }
    let listed = try http.request("/api/entities/Note").rows.strings("id")
    XCTAssertEqual(listed, announced)
    for id in listed + [logged] {
      XCTAssertEqual(try http.request("/api/object?id=\(id)").json.attrs["title"] as? String, "shared")
      XCTAssertEqual(try http.request("/api/object?id=\(id)", method: "DELETE").outcome, "409 unsaved_changes")
    }
    try app.event { try $0.save() }
    XCTAssertEqual(try events.news().list("changes").strings("temporaryId"), announced)
  }
}
