import CoreData
import XCTest

final class PendingTests: ListeningTestCase {
  func testRowsAndRecordsSayWhatIsUnsaved() throws {
    let (app, port) = try serve()
    try app.event {
      try $0.tag("sf").setValue("science fiction", forKey: "name")
      try $0.tag("fantasy").setValue("fantasy", forKey: "name")
      let book = try $0.first("Book", where: "title", is: "Solaris")
      try $0.add("Tag", ["name": "new", "books": NSSet(object: book)])
    }
    let http = try WireClient(port: port)
    let rows = try http.request("/api/entities/Tag").rows
    XCTAssertEqual(rows.map { $0["unsaved"] as? String }, ["updated", nil, nil, nil, nil, nil, nil, "inserted"])
    XCTAssertEqual(rows.compactMap { $0["savedAttrs"] as? [String: String] }, [["name": "sf"]])

    let cut = try http.request("/api/object?id=\(id("Tag/p1"))&preview=1").json
    XCTAssertEqual(cut["savedAttrs"] as? [String: String], ["name": "s"])
    XCTAssertEqual(cut["savedTruncated"] as? [String], ["name"])
    let book = try http.request("/api/object?id=\(id("Book/p5"))").json
    XCTAssertEqual(book["unsaved"] as? String, "updated")
    XCTAssertEqual(book["savedAttrs"] as? [String: String], [:])
    let related = try http.request("/api/object/related?id=\(id("Book/p5"))&name=tags").rows
    XCTAssertEqual(related.strings("unsaved"), ["updated", "inserted"])

    try app.event { try $0.save() }
    XCTAssertEqual(try http.request("/api/entities/Tag").rows.strings("unsaved"), [])
  }

  func testPendingChangesAreComparedWithTheSavedValuesAndPaged() throws {
    let (app, port) = try serve()
    try app.event {
      try $0.add("Tag", ["name": "new"])
      try $0.delete($0.add("Tag", ["name": "fleeting"]))
      for (old, new) in [("fantasy", "a"), ("a", "b"), ("sf", "c"), ("unused", "d")] {
        try $0.tag(old).setValue(new, forKey: "name")
      }
      try $0.delete($0.tag("d"))
    }
    let http = try WireClient(port: port)
    let expected = [
      "insert Tag/t {} {name:new}", "update Tag/p1 {name:sf} {name:c}", "update Tag/p2 {name:fantasy} {name:b}",
      "delete Tag/p7 {name:unused} {}",
    ]
    for offset in 0...5 {
      let page = try http.request("/api/pending?limit=2&offset=\(offset)")
      XCTAssertEqual(page.json.list("changes").map(\.briefChange), Array(expected.dropFirst(offset).prefix(2)))
      XCTAssertEqual(page.total, 4)
      XCTAssertEqual(try page.wireText("counts"), #"{"Tag":{"insert":1,"update":2,"delete":1}}"#)
    }
    app.event { $0.rollback() }
    XCTAssertEqual(try http.request("/api/pending").text, #"{"total":0,"changes":[],"counts":{}}"#)
  }

  func testALongPendingListIsPagedWithoutRepeats() throws {
    let (app, port) = try serve()
    try app.event { context in for _ in 0..<600 { try context.add("Review") } }
    let http = try WireClient(port: port)
    let pages = try [0, 500].map { try http.request("/api/pending?limit=9999&offset=\($0)").json.list("changes") }
    XCTAssertEqual(pages.map(\.count), [500, 100])
    XCTAssertEqual(Set(pages.flatMap { $0.strings("id") }).count, 600)
  }
}
