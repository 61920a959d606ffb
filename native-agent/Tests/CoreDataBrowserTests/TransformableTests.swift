import XCTest

@testable import CoreDataBrowser

final class TransformableTests: ServerTestCase {
  func testARowShowsAnArrayAsOneLine() throws {
    let value = try connectToLibrary().records("Specimen").rows.first?.attrs.object("transformable")
    XCTAssertEqual(value?["description"] as? String, #"["one", "two"]"#)
  }

  func testItemsReadAsTheirValues() {
    let items: [Any] = [
      "a \"b\"\n", NSNumber(value: true), NSNumber(value: 1), NSNumber(value: Int64.max), NSNumber(value: 2.0),
      NSNumber(value: 0.1), NSNumber(value: Double.nan), NSNull(), Data([0, 1]), Data("[1]".utf8), Witness(),
    ]
    XCTAssertEqual(
      text(NSArray(array: items)),
      #"["a \"b\"\n", true, 1, 9223372036854775807, 2, 0.1, NaN, nil, 2 bytes, [1], Witness]"#)
  }

  func testUnorderedCollectionsAreSorted() {
    XCTAssertEqual(text(NSSet(array: ["d", "b", "a", "e", "c"])), #"["a", "b", "c", "d", "e"]"#)
    XCTAssertEqual(text(["k": 1, "z": 4, "a": 2, "m": 3]), #"{"a": 2, "k": 1, "m": 3, "z": 4}"#)
    XCTAssertEqual(text(NSOrderedSet(array: ["b", "a"])), #"["b", "a"]"#)
    XCTAssertEqual([text(NSArray()), text(NSDictionary())], ["[]", "{}"])
  }

  func testALineIsBoundedInItemsDepthAndLength() {
    XCTAssertEqual(text(Array(1...12)), "[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]")
    XCTAssertEqual(text(Array(1...13)), "[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, …]")
    XCTAssertEqual(text([String(repeating: "a", count: 500)]), "[\"" + String(repeating: "a", count: 198) + "…")
    XCTAssertEqual([text([[[1]]]), text([[[[1]]]])], ["[[[1]]]", "[[[NSArray]]]"])
  }

  func testDataThatHoldsJSONIsThatText() {
    XCTAssertEqual(text(Data(#"{"days":[1,2]}"#.utf8)), #"{"days":[1,2]}"#)
    XCTAssertFalse(text(Data("[1,".utf8)).contains("[1,"))
    let long = "[\"a" + String(repeating: "é", count: 100_000) + "\"]"
    XCTAssertEqual(text(Data(long.utf8)), long.prefix(200) + "…")
  }

  func testAUUIDAURLAndADateAreTheirValues() throws {
    let expected: [(Any, String)] = [
      (
        try XCTUnwrap(NSUUID(uuidString: "ab000000-0000-0000-0000-000000000001")),
        "AB000000-0000-0000-0000-000000000001"
      ),
      (try XCTUnwrap(NSURL(string: "https://example.com/a")), "https://example.com/a"),
      (NSDate(timeIntervalSinceReferenceDate: 0.5), "2001-01-01T00:00:00.500Z"),
    ]
    for (value, line) in expected { XCTAssertEqual(text(value), line) }
  }

  func testAnyOtherObjectDescribesItself() {
    XCTAssertEqual(text(Witness()), "witness")
  }

  private func text(_ value: Any) -> String {
    TransformableDescription.text(of: value)
  }
}
