import CoreData
import XCTest

@testable import CoreDataBrowser

final class LabelTests: WritingTestCase {
  func testEachNameGivesWayOnlyToThoseBeforeIt() {
    let bestFirst = [
      "name", "title", "bookName", "book_title", "displayName", "fullName", "aName", "bName", "subtitle", "id", "UUID",
      "identifier", "guid", "uid", "bookID", "bookUID", "uniqueID", "uniqueUID", "remote_id", "serverID", "externalID",
      "localIdentifier",
    ]
    for start in bestFirst.indices {
      XCTAssertEqual(label(of: "Book", strings: Array(bestFirst[start...]) + ["about"]), bestFirst[start])
    }
  }

  func testAStringThatOnlyHappensToBeThereIsNoLabel() {
    XCTAssertNil(label(of: "Feedback", strings: ["bookID", "text", "timeZoneName", "time_zone_title", "names"]))
  }

  func testOneSuffixOfTheEntitysNameIsIgnored() {
    for entity in ["BookEntity", "BookMO", "Book_Model"] {
      XCTAssertEqual(label(of: entity, strings: ["bookID"]), "bookID")
    }
    XCTAssertEqual(label(of: "Model", strings: ["modelID"]), "modelID")
    XCTAssertNil(label(of: "BookModelEntity", strings: ["bookID"]))
  }

  func testALabelIsStoredAndHasASuitableType() {
    let transient = makeAttribute("title", .stringAttributeType)
    transient.isTransient = true
    let unsuitable = [
      transient, makeAttribute("name", .integer64AttributeType), makeAttribute("id", .dateAttributeType),
      makeAttribute("uuid", .binaryDataAttributeType), makeAttribute("guid", .doubleAttributeType),
    ]
    XCTAssertEqual(label(of: "Book", unsuitable + [makeAttribute("uid", .integer16AttributeType)]), "uid")
  }

  func testEntitiesNameTheirLabel() throws {
    let entities = try send("GET", "entities").list
    XCTAssertEqual(try ["Author", "Book"].map { try entities.named($0)["label"] as? String }, ["name", "title"])
    XCTAssertTrue(try entities.named("Review")["label"] is NSNull)
  }

  func testAnEmptyLabelGivesTheKeyAndNoOtherAttribute() throws {
    try app().event { context in
      try context.add("Specimen", ["name": "", "string": "not a label", "uuid": UUID()])
      try context.save()
    }
    XCTAssertEqual(try summaries("entities/Specimen?offset=9"), ["Specimen p10"])
  }

  func testAChosenLabelReadsAsTheAPIWritesIt() throws {
    let expected = [
      "string": "Zürich", "int64": "9007199254740993", "date": "2025-11-02T06:30:00.123Z",
      "uuid": "0E7C6B1A-3F52-4D89-A1B4-5C9D2E8F7A60", "uri": "https://example.com/a%20b?q=1", "@key": "Specimen p1",
    ]
    for (name, summary) in expected {
      XCTAssertEqual(try summaries("entities/Specimen?limit=1&labels=Specimen.\(name)"), [summary])
    }
  }

  func testAChosenLabelHoldsInEverySummaryOfAReplyAndInNoLaterOne() throws {
    let scanned = hiddenFromTheStore(try comparison("title", "!=", "")).percentEncoded
    let targets = [
      "entities/Author?", "entities/Book?links=author", "entities/Book?links=author&filter=\(scanned)",
      "entities/Book/values?key=author", "object?id=~/Book/p1", "object/related?id=~/Book/p1&name=author",
    ]
    for target in targets {
      let chosen = try send("GET", target + "&labels=Tag.name,Author.@key").text
      XCTAssertTrue(chosen.contains(#""summary":"Author p1""#) && !chosen.contains(#""summary":"Ursula"#), target)
      XCTAssertTrue(try send("GET", target).text.contains(#""summary":"Ursula K. Le Guin""#), target)
    }
  }

  func testADryRunTakesLabels() throws {
    let previews = [
      try send("POST", "objects/delete?dryRun=true&labels=Review.stars", #"{"ids":["~/Book/p1"]}"#),
      try send("DELETE", "object?id=~/Book/p1&dryRun=true&labels=Review.stars"),
    ]
    for preview in previews { XCTAssertTrue(preview.text.contains(#""entity":"Review","summary":"5""#), preview.text) }
  }

  func testAChoiceIsForExactlyOneEntityAndTheLastWins() throws {
    let page = "entities/Contributor?limit=1&labels="
    XCTAssertEqual(try summaries(page + "Contributor.@key"), ["Ursula K. Le Guin"])
    XCTAssertEqual(try summaries(page + "Author.@key,Author.name,Author.@key"), ["Author p1"])
  }

  func testABadChoiceIsRefused() throws {
    let expected = [
      "404 unknown_entity": ["Nope.name", "Book.title,Nope.@key"],
      "400 unknown_attribute": ["Book.nope", "Book.author"],
      "400 invalid_parameter": [
        "Book", "Book.", ".title", "Book.title,", "Book.price", "Book.size", "Book.size.width", "Specimen.scratch",
      ],
    ]
    for (outcome, choices) in expected {
      for choice in choices {
        XCTAssertEqual(try send("GET", "entities/Tag?labels=\(choice)").outcome, outcome, choice)
      }
    }
  }

  func testPendingChangesKeepTheDefaultLabel() throws {
    try app().event { try $0.add("Tag", ["name": "new"]) }
    XCTAssertEqual(try send("GET", "pending?labels=Tag.@key").json.list("changes").strings("summary"), ["new"])
  }

  private func summaries(_ target: String) throws -> [String] {
    try send("GET", target).rows.strings("summary")
  }

  private func label(of entity: String, strings: [String]) -> String? {
    label(of: entity, strings.map { makeAttribute($0, .stringAttributeType) })
  }

  private func label(of name: String, _ attributes: [NSAttributeDescription]) -> String? {
    let entity = NSEntityDescription()
    entity.name = name
    entity.properties = attributes
    return Entity(entity).label?.name
  }
}
