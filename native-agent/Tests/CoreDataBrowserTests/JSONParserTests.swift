import XCTest

@testable import CoreDataBrowser
@testable import CoreDataBrowserDemo

final class JSONParserTests: XCTestCase {
  func testValuesAreCountedAtEveryDepth() {
    let bytes = Array(#"[1,{"a":[2]}]"#.utf8)
    XCTAssertNoThrow(try JSONParser.parse(bytes, mostValues: 5))
    XCTAssertThrowsError(try JSONParser.parse(bytes, mostValues: 4)) {
      XCTAssertEqual($0 as? JSONParser.Failure, .tooManyValues)
    }
  }

  func testNumbersKeepTheirDigitsAndEscapesAreRead() throws {
    let text = #" {"a" : [9007199254740993, -0.10E+2, true, null, {}], "\u00e9\ud83d\udcda\ud83d\/\n" : "ü\"" } "#
    XCTAssertEqual(try parse(text).text, #"{"a":[9007199254740993,-0.10E+2,true,null,{}],"é📚\#u{FFFD}/\u000a":"ü\""}"#)
  }

  func testGeneratedStringsAgreeWithFoundationBothWays() throws {
    let pieces = [
      "a", "é", "📚", "\"", "\\", "/", "\n", "\r", "\t", "\u{8}", "\u{C}", "\u{1F}", "\\u0041", "plain text ",
    ]
    var random = SeededGenerator(state: 9)
    for _ in 0..<500 {
      let text = (0..<random.number(0...12)).map { _ in random.pick(pieces) }.joined()
      let theirs = try JSONSerialization.jsonObject(with: JSON.array([.string(text)]).encoded) as? [String]
      XCTAssertEqual(theirs, [text])
      let written = try JSONSerialization.data(withJSONObject: ["a": text])
      XCTAssertEqual(try JSONParser.parse(Array(written))["a"]?.string, text)
      let allEscaped = text.utf16.map { String(format: "\\u%04X", $0) }.joined()
      XCTAssertEqual(try parse("\"\(allEscaped)\"").string, text)
    }
  }

  func testInvalidUTF8IsRepairedWithOrWithoutEscapes() throws {
    XCTAssertEqual(try JSONParser.parse([0x22, 0xE9, 0x22]).string, "\u{FFFD}")
    XCTAssertEqual(try JSONParser.parse([0x22, 0xE9, 0x5C, 0x6E, 0xFF, 0x22]).string, "\u{FFFD}\n\u{FFFD}")
  }

  func testMalformedTextIsRefused() {
    let texts = [
      "", "[1,]", "[,1]", "[1 2]", "{\"a\"}", "{a:1}", "01", "1.", "-", "+1", "1e", "tru", "1 1", "\"a", "\"\n\"",
      #""\x""#, #""\u12""#, #""\"#, #""\""#, #""\ud83d\u12""#,
    ]
    for text in texts { XCTAssertThrowsError(try parse(text), text) }
  }

  func testNestingStopsAt64() {
    func nested(_ depth: Int) -> String { String(repeating: "[", count: depth) + String(repeating: "]", count: depth) }
    XCTAssertNoThrow(try parse(nested(64)))
    for depth in [65, 100_000] {
      XCTAssertThrowsError(try parse(nested(depth))) { XCTAssertEqual($0 as? JSONParser.Failure, .tooDeep) }
    }
  }

  func testEveryShownDateReadsBackAndHasAnExactEdge() throws {
    var random = SeededGenerator(state: 8)
    for milliseconds in [-1, 0, 1] + (0..<1000).map({ _ in random.number(-63_145_526_400_000...252_423_993_599_999) }) {
      let first = Date.earliest(shownAs: Double(milliseconds))
      let before = Date(timeIntervalSinceReferenceDate: first.timeIntervalSinceReferenceDate.nextDown)
      XCTAssertEqual(Date(wireText: first.wireText)?.shownMilliseconds, Double(milliseconds))
      XCTAssertEqual(before.shownMilliseconds, Double(milliseconds - 1))
    }
  }

  func testDatesMayBeShortOrOffsetButMustExist() {
    let expected = [
      "2024-02-29": "2024-02-29T00:00:00.000Z", "2024-01-01T00:30+01:00": "2023-12-31T23:30:00.000Z",
      "2024-01-01T00:00:01.5Z": "2024-01-01T00:00:01.500Z",
      "2024-01-01T00:00:01.23456-00:30": "2024-01-01T00:30:01.234Z",
    ]
    for (text, shown) in expected { XCTAssertEqual(Date(wireText: text)?.wireText, shown) }
    for text in [
      "1900-02-29", "2024-13-01", "2024-00-10", "2024-01-01T24:00Z", "2024-01-01T10:00", "2024-01-01\n", "２０２４-01-01",
    ] {
      XCTAssertNil(Date(wireText: text), text)
    }
  }

  private func parse(_ text: String) throws -> JSON {
    try JSONParser.parse(Array(text.utf8))
  }
}
