import CoreData
import XCTest

/// The ways in which an app takes unsaved changes back.
final class DiscardingTests: ListeningTestCase {
  func testAnInsertThatIsDeletedAgainIsReportedAsADelete() throws {
    let (app, events, http) = try listen()
    let tag = try app.event { try $0.add("Tag", ["name": "new"]) }
    app.event { $0.delete(tag) }
    XCTAssertEqual(
      try [events.message().brief, events.message().brief],
      ["unsaved: insert Tag/t {} {name:new}", "unsaved: delete Tag/t {name:new} {}"])
    XCTAssertEqual(try http.request("/api/pending").total, 0)
  }

  func testTheAgentLetsGoOfADeletedInsert() throws {
    let (app, events, _) = try listen()
    weak var tag: NSManagedObject?
    try app.event { context in
      try context.tag("sf").setValue("a", forKey: "name")
      tag = try context.add("Tag", ["name": "new"])
    }
    XCTAssertEqual(try events.message()["total"] as? Int, 2)
    try app.event { $0.delete(try XCTUnwrap(tag)) }
    waitUntil("the object is released") { app.event { _ in tag == nil } }
  }

  func testARollbackOfAnUpdateADeleteAndAnInsertIsOneMessage() throws {
    let (app, events, _) = try listen()
    try app.event { try $0.tag("sf").setValue("SF", forKey: "name") }
    try app.event { try $0.delete($0.tag("unused")) }
    try app.event { try $0.add("Tag", ["name": "new"]) }
    app.event { $0.rollback() }
    try app.event { try $0.add("Tag", ["name": "next"]) }
    XCTAssertEqual(
      try (0..<5).map { _ in try events.news().brief }.dropFirst(3),
      [
        "rollback: insert Tag/p7 {} {name:unused}, update Tag/p1 {name:SF} {name:sf}, delete Tag/t {name:new} {}",
        "unsaved: insert Tag/t {} {name:next}",
      ])
  }

  func testARollbackThatIsFollowedAtOnceByASaveIsStillARollback() throws {
    let (app, events, _) = try listen()
    try app.event {
      try $0.tag("sf").setValue("SF", forKey: "name")
      try $0.delete($0.tag("unused"))
      $0.rollback()
      try $0.add("Tag", ["name": "next"])
      try $0.save()
    }
    var stages: [String] = []
    while stages.last != "saved" { stages.append(String(try events.news().brief.prefix { $0 != ":" })) }
    XCTAssertEqual(stages.suffix(3), ["rollback", "unsaved", "saved"])
  }
}
