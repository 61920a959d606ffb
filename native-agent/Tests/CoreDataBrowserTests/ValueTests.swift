import XCTest

@testable import CoreDataBrowser
@testable import CoreDataBrowserDemo

final class ValueTests: ServerTestCase {
  func testEveryTypeArrivesExactly() throws {
    let text = try connectToLibrary().request("/api/entities/Specimen").text
    let expected = [
      #""int64":9007199254740993,"#, #""int64":-9223372036854775808,"#, #""int64":9223372036854775807,"#,
      #""int16":-32768,"#, #""float":1.33,"#, #""float":3.4028235e+38,"#, #""double":0.1,"#, #""double":"-Infinity""#,
      #""decimal":"10.11""#, #""decimal":"-0.000001""#, #""decimal":"NaN""#, #""bool":false"#, #""string":"","#,
      #""date":"2025-11-02T06:30:00.123Z""#, #""date":"0000-12-30T00:00:00.000Z""#,
      #""uuid":"0E7C6B1A-3F52-4D89-A1B4-5C9D2E8F7A60""#, #""uri":"https://example.com/a%20b?q=1""#,
      #""binary":{"type":"binary","bytes":4}"#, #""transformable":{"type":"transformable","description":"#,
      #"{"type":"composite","value":{"label":"origin","point":{"type":"composite","value":{"x":1.5,"y":-2}}}}"#,
    ]
    for fragment in expected { XCTAssertTrue(text.contains(fragment), fragment) }
  }

  func testTheValueRouteGivesBytesAsAnAttachment() throws {
    let client = try connectToLibrary()
    func value(_ name: String) throws -> Reply {
      try client.request("/api/object/value?id=\(id("Specimen/p1"))&attr=\(name)")
    }
    let binary = try value("binary")
    XCTAssertEqual(Array(binary.body), [0, 1, 2, 255])
    XCTAssertEqual(binary.fields["content-type"], "application/octet-stream")
    XCTAssertEqual(binary.fields["x-content-type-options"], "nosniff")
    XCTAssertEqual(binary.fields["content-disposition"], "attachment; filename=\"Specimen-p1-binary.bin\"")
    XCTAssertEqual(
      try ["string", "int64", "decimal"].map { try value($0).text }, ["Zürich", "9007199254740993", "10.11"])
    XCTAssertEqual(try value("scratch").outcome, "404 no_value")
    let list = try NSKeyedUnarchiver.unarchivedObject(
      ofClasses: [NSArray.self, NSString.self], from: value("transformable").body)
    XCTAssertEqual(list as? [String], ["one", "two"])
  }

  func testALongStringIsCutInTheSummaryAndWholeOnDemand() throws {
    let context = try container().newBackgroundContext()
    let long = String(repeating: "e\u{301}", count: 500_000)
    try context.performAndWait {
      try context.add("Specimen", ["name": long])
      try context.save()
    }
    let client = try connect(to: context)
    let row = try client.request("/api/entities/Specimen?offset=9&preview=4").rows.first
    XCTAssertEqual(row?["summary"] as? String, String(repeating: "e\u{301}", count: 100) + "…")
    XCTAssertEqual(try client.request("/api/object/value?id=\(id("Specimen/p10"))&attr=name").body, Data(long.utf8))
  }

  func testALimitGivesTheStartOfAnyValue() throws {
    let client = try connectToLibrary()
    func value(_ name: String, _ limit: String = "") throws -> Reply {
      try client.request("/api/object/value?id=\(id("Specimen/p1"))&attr=\(name)&limit=\(limit)")
    }
    XCTAssertEqual(Array(try value("binary", "3").body), [0, 1, 2])
    XCTAssertEqual(Array(try value("string", "2").body), [0x5A, 0xC3], "bytes, even within a character")
    for name in ["binary", "string", "int64", "transformable", "composite"] {
      let whole = try value(name)
      XCTAssertEqual(whole.status, 200, name)
      XCTAssertEqual(try value(name, "1").body, whole.body.prefix(1), name)
      XCTAssertEqual(try value(name, String(repeating: "9", count: 30)).body.count, whole.body.count, name)
    }
    for limit in ["0", "-1", "1.5", "all"] {
      XCTAssertEqual(try value("binary", limit).outcome, "400 invalid_parameter")
    }
  }

  func testOnlyTheStartOfALargeBlobIsCopiedOnTheContextsQueue() throws {
    try container().newBackgroundContext().event { context in
      let specimen = try context.add("Specimen", ["binary": Data(repeating: 7, count: 5_000_000)])
      let uri = try XCTUnwrap(ObjectURI(specimen.objectID))
      let content = try context.makeReader().content(ofAttribute: "binary", of: uri, limit: 16)
      XCTAssertEqual(content.bytes, Data(repeating: 7, count: 16))
    }
  }

  func testFileNamesCannotBreakOutOfTheirHeader() {
    let link = RecordLink(id: "x-coredata://S/E/p1", entity: "a\"\r\n/é", title: nil)
    let field = HTTPResponse().asAttachment(of: link, suffix: ".json").fields["Content-Disposition"]
    XCTAssertEqual(field, "attachment; filename=\"a______-p1.json\"")
  }

  func testFloatingPointIsLaidOutAsJavaScriptDoes() {
    let expected: [(Double, String)] = [
      (0, "0"), (-0.0, "-0"), (12, "12"), (1e20, "100000000000000000000"), (1e21, "1e+21"), (1e-6, "0.000001"),
      (-1.5e-7, "-1.5e-7"), (123.456, "123.456"), (.leastNonzeroMagnitude, "5e-324"), (.nan, "\"NaN\""),
      (.infinity, "\"Infinity\""),
    ]
    for (number, text) in expected { XCTAssertEqual(wire(.double(number)), text) }
  }

  func testEveryFiniteNumberReadsBackWithItsBits() {
    var random = SeededGenerator(state: 1)
    for _ in 0..<2000 {
      let (double, float) = (Double(bitPattern: random.next()), Float(bitPattern: UInt32(random.next() >> 32)))
      if double.isFinite { XCTAssertEqual(Double(wire(.double(double)))?.bitPattern, double.bitPattern) }
      if float.isFinite { XCTAssertEqual(Float(wire(.float(float)))?.bitPattern, float.bitPattern) }
    }
  }

  func testDecimalsHaveNoExponent() {
    XCTAssertEqual(
      wire(.decimal(Decimal(sign: .plus, exponent: 25, significand: 12))), "\"120000000000000000000000000\"")
    XCTAssertEqual(wire(.decimal(Decimal(sign: .minus, exponent: -12, significand: 5))), "\"-0.000000000005\"")
  }

  func testDatesRoundToTheNearestMillisecondInAnyYear() {
    let expected: [(TimeInterval, String)] = [
      (0.0004, "2001-01-01T00:00:00.000Z"), (59.9996, "2001-01-01T00:01:00.000Z"),
      (-0.0006, "2000-12-31T23:59:59.999Z"),
      (-26_524_800, "2000-02-29T00:00:00.000Z"), (-63_145_526_401, "-000001-12-31T23:59:59.000Z"),
      (252_423_993_600, "+010000-01-01T00:00:00.000Z"), (1e300, "1e+300"), (-.infinity, "-Infinity"), (.nan, "NaN"),
    ]
    for (seconds, text) in expected { XCTAssertEqual(Date(timeIntervalSinceReferenceDate: seconds).wireText, text) }
    XCTAssertEqual(Date.distantPast.wireText, "0000-12-30T00:00:00.000Z")
    XCTAssertEqual(Date.distantFuture.wireText, "4001-01-01T00:00:00.000Z")
  }

  func testDatesAgreeWithFoundationSince1583() {
    var random = SeededGenerator(state: 2)
    let formatter = ISO8601DateFormatter()
    for _ in 0..<2000 {
      let date = Date(timeIntervalSince1970: TimeInterval(random.number(-12_000_000_000...250_000_000_000)))
      XCTAssertEqual(date.wireText, formatter.string(from: date).dropLast() + ".000Z")
    }
  }

  func testAnyTextSurvivesEncoding() throws {
    let text = String(String.UnicodeScalarView((0...0x2100).compactMap { Unicode.Scalar(UInt32($0)) })) + "📚"
    let decoded = try JSONDecoder().decode([String].self, from: JSON.array([.string(text)]).encoded)
    XCTAssertEqual(decoded.map { Array($0.utf8) }, [Array(text.utf8)])
  }

  private func wire(_ value: Value) -> String {
    String(decoding: value.json.encoded, as: UTF8.self)
  }
}
