import XCTest

final class InsertingTests: WritingTestCase {
  func testANewRecordHasItsDefaultsAndItsInverses() throws {
    let reply = try send(
      "POST", "entities/Book", #"{"attrs":{"title":"New"},"relationships":{"author":["~/Author/p2"]}}"#)
    XCTAssertEqual(reply.status, 201)
    XCTAssertEqual(reply.json["id"] as? String, try id("Book/p21"))
    XCTAssertEqual(try ["copies", "inStock", "price"].map { try reply.wireText("attrs", $0) }, ["1", "true", "null"])
    XCTAssertEqual(try memberKeys("Author/p2", "books"), [5, 6, 21])
  }

  func testARefusedRecordLeavesNothing() throws {
    let before = try stored()
    XCTAssertEqual(try send("POST", "entities/Book", "{}").reasons, ["author": "is required", "title": "is required"])
    let body = #"{"attrs":{"title":1},"relationships":{"author":["~/Translator/p10"],"tags":["~/Tag/p99"],"nope":[]}}"#
    XCTAssertEqual(try send("POST", "entities/Book", body).reasons.keys.sorted(), ["author", "nope", "tags", "title"])
    XCTAssertEqual(try send("POST", "entities/Contributor", "{}").status, 400)
    XCTAssertEqual(try send("POST", "entities/Book", #"{"copyOf":"~/Audiobook/p4"}"#).outcome, "400 invalid_body")
    XCTAssertEqual(try changes(since: before), [])
  }

  func testACopyHasEveryAttributesBits() throws {
    try patch("Specimen/p1", #""date":"2025-01-01T00:00:00.0004Z""#)
    try send("POST", "entities/Specimen", #"{"copyOf":"~/Specimen/p1","attrs":{"name":"copy"}}"#)
    XCTAssertEqual(try differences(between: "Specimen/p1", and: "Specimen/p10"), ["name"])
  }

  func testACopySharesMembersAndTakesNone() throws {
    let before = try stored()
    try send("POST", "entities/Book", #"{"copyOf":"~/Book/p1","relationships":{"tags":[]}}"#)
    XCTAssertEqual(try differences(between: "Book/p1", and: "Book/p21"), ["cover", "reviewCount", "reviews", "tags"])
    XCTAssertEqual(try changes(since: before).filter { $0.hasPrefix("Book/p1.") || $0.hasPrefix("Tag") }, [])
    try send("POST", "entities/ReadingList", #"{"copyOf":"~/ReadingList/p1"}"#)
    XCTAssertEqual(try differences(between: "ReadingList/p1", and: "ReadingList/p4"), ["topics"])
  }

  private func differences(between original: String, and copy: String) throws -> [String] {
    let values = try stored()
    let names = values.keys.filter { $0.hasPrefix("\(original).") }.map { String($0.dropFirst(original.count + 1)) }
    return names.filter { values["\(original).\($0)"] != values["\(copy).\($0)"] }.sorted()
  }
}
