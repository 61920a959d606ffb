import XCTest

@testable import Demo

final class DemoTests: ServerTestCase {
  func testFlagsBecomeOptions() throws {
    XCTAssertEqual(try Arguments([]).options.bindAddress, .loopback)
    let arguments = try Arguments(["--port", "0", "--write", "--auth", "always", "--churn"])
    XCTAssertEqual(arguments.options.port, 0)
    XCTAssertEqual(arguments.options.pairing, .always)
    XCTAssertTrue(arguments.churns && !arguments.options.readOnly)
  }

  func testABadFlagIsNamed() {
    let expected = [
      ["--prot"]: "Unknown option: --prot", ["--port"]: "--port needs a number from 0 to 65535.",
      ["--port", "65536"]: "--port needs a number from 0 to 65535, not \"65536\".",
    ]
    for (words, message) in expected {
      XCTAssertThrowsError(try Arguments(words)) { XCTAssertEqual($0.localizedDescription, message) }
    }
  }

  func testChurnAddsEditsAndDeletesOneReviewAtATime() throws {
    let context = try container().newBackgroundContext()
    let (churn, live, saved) = try (Churn(context), connect(to: context), connectToLibrary())
    let stars = try (0..<6).map { _ -> [Int?] in
      try context.performAndWait { try churn.step() }
      return try [live, saved].map {
        try $0.request("/api/entities/Review?search=thoughts").rows.first?.attrs["stars"] as? Int
      }
    }
    XCTAssertEqual(stars, [[3, nil], [3, 3], [5, 3], [5, 5], [nil, 5], [nil, nil]])
  }
}
