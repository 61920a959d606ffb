import CoreData
import XCTest

@testable import CoreDataBrowserDemo

final class DeletingTests: WritingTestCase {
  func testADryRunChangesNothingAndForetellsTheCascade() throws {
    func counts() throws -> [Int?] { try ["Cover", "Review"].map { try send("GET", "entities/\($0)").total } }
    let before = try stored()
    let preview = try send("DELETE", "object?id=~/Book/p1&dryRun=true").json
    XCTAssertEqual(preview["ok"] as? Bool, true)
    let cascade = preview.list("cascade")
    XCTAssertEqual(cascade.strings("entity"), ["Cover", "Review"])
    XCTAssertEqual(cascade.map { [$0["count"] as? Int, $0.list("items").count] }, [[1, 1], [32, 5]])
    XCTAssertEqual(try changes(since: before), [])

    XCTAssertEqual(try send("DELETE", "object?id=~/Book/p1").text, #"{"ok":true,"id":"\#(try id("Book/p1"))"}"#)
    XCTAssertEqual(try counts(), [3 - 1, 125 - 32])
    XCTAssertEqual(try stored().filter { $0.value.split(separator: " ").contains("Book/p1") }, [:])
    XCTAssertEqual(try send("DELETE", "object?id=~/Book/p1").outcome, "404 not_found")
  }

  func testDenyHoldsUntilTheMembersGoToo() throws {
    let before = try stored()
    let body = #"{"ids":["~/Tag/p7","~/Author/p2","~/Book/p5"]}"#
    let preview = try send("POST", "objects/delete?dryRun=true", body).json
    XCTAssertEqual(preview["ok"] as? Bool, false)
    XCTAssertEqual(preview.list("denied").map { "\($0["relationship"] ?? "") \($0["count"] ?? "")" }, ["books 1"])
    XCTAssertEqual(try send("POST", "objects/delete", body).outcome, "409 delete_denied")
    XCTAssertEqual(try send("POST", "objects/delete", #"{"ids":["~/Tag/p7","~/Tag/p99"]}"#).outcome, "404 not_found")
    XCTAssertEqual(try send("POST", "objects/delete", #"{"ids":[]}"#).outcome, "400 invalid_body")
    XCTAssertEqual(try changes(since: before), [])

    let all = try send("POST", "objects/delete", #"{"ids":["~/Author/p2","~/Book/p5","~/Book/p6","~/Book/p6"]}"#)
    XCTAssertEqual(all.text, #"{"ok":true,"count":3}"#)
    XCTAssertEqual(try read("Author/p2").status, 404)
  }

  func testNullifyingARequiredRelationshipIsForetoldAndRefused() throws {
    let library = try Dataset.library()
    let model = try library.makeModel()
    model.entitiesByName["Chapter"]?.relationshipsByName["book"]?.isOptional = false
    model.entitiesByName["Book"]?.relationshipsByName["chapters"]?.deleteRule = .nullifyDeleteRule
    let container = NSPersistentContainer(name: "Strict", managedObjectModel: model)
    try FileManager.default.createDirectory(at: folder, withIntermediateDirectories: true)
    _ = try container.persistentStoreCoordinator.addPersistentStore(
      ofType: NSSQLiteStoreType, configurationName: nil, at: folder.appendingPathComponent("Strict.sqlite"),
      options: nil)
    let context = container.newBackgroundContext()
    try context.performAndWait {
      let book = try context.add("Book", ["title": "B", "author": context.add("Author", ["name": "A"])])
      try context.add("Chapter", ["title": "One", "book": book])
      try context.save()
    }
    let client = try connect(to: context)
    let target = "/api/object?id=" + (try XCTUnwrap(client.request("/api/entities/Book").rows.strings("id").first))
    let preview = try client.request(target + "&dryRun=true", method: "DELETE")
    XCTAssertEqual(
      try ["ok", "problems"].map { try preview.wireText($0) }, ["false", #"["Chapter p1 (One): book is required"]"#])
    XCTAssertEqual(try client.request(target, method: "DELETE").outcome, "400 validation_failed")
    XCTAssertEqual(try client.request(target).status, 200)
  }
}
