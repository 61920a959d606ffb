import XCTest

@testable import CoreDataBrowser

final class PageTests: ServerTestCase {
  func testThePageNeedsNoCodeAndHasAStrictPolicy() throws {
    options.pairing = .always
    let client = try connect()
    let resources = URL(fileURLWithPath: #filePath).deletingLastPathComponent()
      .appendingPathComponent("../../Sources/CoreDataBrowser/Resources").standardized
    let files = [
      "/": "html", "/index.html": "html", "/lab?entity=Book": "html", "/lab.html": "html", "/lab.js": "js",
      "/lab.css": "css",
    ]
    for (path, suffix) in files {
      let reply = try client.request(path)
      XCTAssertEqual(reply.body, try Data(contentsOf: resources.appendingPathComponent("lab.\(suffix)")), path)
      XCTAssertEqual(reply.fields["content-type"], "text/\(suffix == "js" ? "javascript" : suffix); charset=utf-8")
      XCTAssertEqual(reply.fields["content-security-policy"]?.hasPrefix("default-src 'none'; script-src 'self';"), true)
      XCTAssertEqual(reply.fields["referrer-policy"], "no-referrer")
    }
    XCTAssertEqual(try client.request("/lab.js/../api/health").status, 401)
  }

  func testAMissingBundleIsAnErrorAndNoCrash() throws {
    XCTAssertEqual(
      Page.response(for: try XCTUnwrap(Page.file(at: "/")), at: "localhost", searching: [folder]).status, 500)
  }
}
