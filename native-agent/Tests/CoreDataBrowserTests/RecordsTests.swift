import XCTest

final class RecordsTests: ServerTestCase {
  func testEntitiesAreSortedCountedAndDescribed() throws {
    let client = try connectToLibrary()
    XCTAssertFalse(try client.request("/api/entities").list.strings("name").contains("Contributor"))
    let entities = try client.request("/api/entities?abstract=true").list
    XCTAssertEqual(entities.strings("name"), entities.strings("name").sorted())
    XCTAssertEqual(try entities.named("Contributor")["count"] as? Int, 11)
    XCTAssertEqual(
      try entities.named("Author").list("attributes").strings("name"), ["bornAt", "country", "name", "website"])

    let book = try entities.named("Audiobook")
    XCTAssertEqual(book["parent"] as? String, "Book")
    XCTAssertEqual(try book.list("attributes").named("size").list("elements").strings("name"), ["width", "height"])
    XCTAssertEqual(try book.list("attributes").named("reviewCount")["derived"] as? Bool, true)
    let chapters = try book.list("relationships").named("chapters")
    XCTAssertEqual([chapters].strings("deleteRule") + [chapters].strings("inverse"), ["cascade", "book"])
    XCTAssertEqual(chapters["ordered"] as? Bool, true)
  }

  func testRowsHaveTheirOwnEntitysAttributes() throws {
    let rows = try connectToLibrary().request("/api/entities/Book").rows
    XCTAssertEqual(rows.keys, Array(1...20))
    XCTAssertEqual(rows.filter { $0.attrs["hours"] != nil }.strings("entity"), Array(repeating: "Audiobook", count: 3))
    XCTAssertEqual(rows.first?.attrs["reviewCount"] as? Int, 32)
  }

  func testPagesOfASortFullOfTiesCoverEveryRowOnce() throws {
    let client = try connectToLibrary()
    let rows = try stride(from: 0, to: 125, by: 7).flatMap {
      try client.request("/api/entities/Review?sort=stars&order=DESC&limit=7&offset=\($0)").rows
    }
    XCTAssertEqual(rows.keys.sorted(), Array(1...125))
    let stars = rows.compactMap { $0.attrs["stars"] as? Int }
    XCTAssertEqual(stars, stars.sorted(by: >))
  }

  func testSortPutsNilFirstAndKeepsBigIntegersApart() throws {
    let rows = try connectToLibrary().request("/api/entities/Specimen?sort=int64").rows
    XCTAssertEqual(rows.keys, [4, 5, 6, 7, 8, 9, 2, 1, 3])
  }

  func testLimitAndOffsetAreClamped() throws {
    let client = try connectToLibrary()
    let huge = String(repeating: "9", count: 30)
    let beyond = try client.request("/api/entities/Review?limit=\(huge)&offset=\(huge)")
    XCTAssertEqual(beyond.text, #"{"entity":"Review","total":125,"offset":9007199254740991,"limit":500,"rows":[]}"#)
    XCTAssertEqual(try client.request("/api/entities/Review?limit=-\(huge)&offset=-\(huge)").rows.keys, [1])
    XCTAssertEqual(try client.request("/api/entities/Review?limit=&offset=3&offset=9").rows.keys, Array(4...103))
  }

  func testSearchIsLiteralAndIgnoresCaseAndDiacritics() throws {
    let client = try connectToLibrary()
    func found(_ query: String) throws -> [String] {
      try client.request("/api/entities/Specimen?\(query)").rows.strings("summary")
    }
    XCTAssertEqual(try found("search=ZURICH"), ["typical", "decomposed"])
    XCTAssertEqual(try found("search=two+words"), ["punctuation"])
    XCTAssertEqual(try found("search=zurich&searchAttr=name"), [])
    for text in ["a+b", "100%", "_", "'", "\"", "\\", "*", "%41"] {
      XCTAssertEqual(try found("search=\(text.percentEncoded)"), ["punctuation"], text)
    }
    XCTAssertEqual(try client.request("/api/entities/Bookmark?search=a").total, 0)
  }

  func testPreviewCountsScalarsAndExportIgnoresIt() throws {
    let client = try connectToLibrary()
    let lines = try id("Specimen/p9")
    let cut = try client.request("/api/object?id=\(lines)&preview=15").json
    XCTAssertEqual(cut.attrs["string"] as? String, "first\r\nsecond 📚")
    XCTAssertEqual(cut["truncated"] as? [String], ["string"])
    XCTAssertNil(try client.request("/api/object?id=\(lines)&preview=21").json["truncated"])

    let export = try client.request("/api/object/export?id=\(lines)&preview=1")
    XCTAssertEqual(export.body, try client.request("/api/object?id=\(lines)").body)
    XCTAssertEqual(export.fields["content-disposition"], "attachment; filename=\"Specimen-p9.json\"")
  }

  func testRelationshipsAreListedAndPaged() throws {
    let client = try connectToLibrary()
    let relationships = try client.request("/api/object?id=\(id("Book/p1"))").json.list("relationships")
    XCTAssertNil(try relationships.named("author")["count"])
    XCTAssertEqual(try relationships.named("author").list("items").strings("summary"), ["Ursula K. Le Guin"])
    let reviews = try relationships.named("reviews")
    XCTAssertEqual(reviews.list("items").keys, Array(stride(from: 1, through: 77, by: 4)))
    XCTAssertEqual(reviews["count"] as? Int, 32)
    XCTAssertEqual(reviews["truncated"] as? Bool, true)

    XCTAssertEqual(
      try client.request("/api/object/related?id=\(id("Book/p1"))&name=reviews&offset=30").rows.keys, [121, 125])
    let ordered = try client.request("/api/object/related?id=\(id("ReadingList/p1"))&name=books&limit=3")
    XCTAssertEqual(ordered.rows.strings("summary"), ["Solaris", "The Left Hand of Darkness", "Parable of the Sower"])
    XCTAssertEqual(ordered.total, 5)
  }

  func testLinksGiveToOnesAndCounts() throws {
    let client = try connectToLibrary()
    let row = try client.request("/api/entities/Book?limit=1&links=reviews,author,translator,readingLists,author").text
    let author = try #"{"id":"\#(id("Author/p1"))","entity":"Author","summary":"Ursula K. Le Guin"}"#
    XCTAssertTrue(
      row.hasSuffix(#""links":{"reviews":32,"author":\#(author),"translator":null,"readingLists":2}}]}"#), row)
    XCTAssertNil(try XCTUnwrap(client.request("/api/entities/Book?limit=1").rows.first)["links"])
  }

  func testEachMistakeHasItsOwnError() throws {
    let client = try connectToLibrary()
    let book = try id("Book/p1")
    let expected = [
      "entities/Nope": "404 unknown_entity", "entities?ctx=Nope": "404 unknown_context", "nope": "404 unknown_route",
      "entities/Book?sort=hours": "400 unknown_attribute", "entities/Book?sort=author.name": "400 unknown_attribute",
      "entities/Author?sort=website": "400 invalid_parameter",
      "entities/Specimen?sort=scratch": "400 invalid_parameter",
      "entities/Book?searchAttr=copies": "400 invalid_parameter", "entities/Book?limit=1.5": "400 invalid_parameter",
      "entities/Book?order=up": "400 invalid_parameter", "entities/Book?preview=0": "400 invalid_parameter",
      "entities/Book?filter=%7B%7D": "400 invalid_filter",
      "object/related?id=\(book)&name=tags&filter=1": "400 invalid_parameter",
      "entities/Book?links=title": "400 unknown_relationship", "object": "400 invalid_parameter",
      "object?id=https://example.com/Book/p1": "400 invalid_id", "object?id=\(book)x": "400 invalid_id",
      "object?id=x-coredata:///Book/p1": "400 invalid_id", "object?id=x-coredata:///Book/t\(UUID())": "404 not_found",
      "object?id=x-coredata://\(UUID())/Book/p1": "404 not_found", "object?id=\(book)000": "404 not_found",
      "object?id=\(book)\(String(repeating: "0", count: 30))": "404 not_found",
      "object/related?id=\(book)&name=title": "400 unknown_relationship",
      "object/value?id=\(book)&attr=author": "400 unknown_attribute",
    ]
    for (target, outcome) in expected { XCTAssertEqual(try client.request("/api/\(target)").outcome, outcome, target) }
  }

  func testAKeyOfARelatedEntityIsNotFound() throws {
    let client = try connectToLibrary()
    XCTAssertEqual(try client.request("/api/object?id=\(id("Translator/p10"))").outcome, "200")
    for path in ["Author/p10", "Contributor/p10", "Book/p4"] {
      XCTAssertEqual(try client.request("/api/object?id=\(id(path))").outcome, "404 not_found", path)
    }
  }
}
