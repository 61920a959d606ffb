import XCTest

final class SitePolicyTests: ServerTestCase {
  private let extensionOrigin = "moz-extension://0e7c6b1a-3f52-4d89-a1b4-5c9d2e8f7a60"

  func testOnlyHostsThatDNSCannotRebindAreAllowed() throws {
    options.allowedHosts = ["Phone.Example.net"]
    let client = try connect()
    func outcome(_ host: String) throws -> String { try client.request("/api/health", fields: ["Host": host]).outcome }
    let allowed = [
      "127.0.0.1:1", "192.0.2.1", "[::1]:8080", "[::1]", "LOCALHOST:80", "My-iPhone.local.:1", "phone.example.net:8",
    ]
    for host in allowed { XCTAssertEqual(try outcome(host), "200", host) }
    let refused = [
      "", "example.net", "localhost.example.net", "127.0.0.1.example.net", "a.local.example.net", "notlocal", "[nope]",
      "example.net/.local", "example.net#.local", "localhost:80@example.net", "example.net, a.local", "localhost:x",
    ]
    for host in refused { XCTAssertEqual(try outcome(host), "403 forbidden_host", host) }
    XCTAssertEqual(try client.request("/", fields: ["Host": "example.net"]).outcome, "403 forbidden_host")
  }

  func testOnlyKnownOriginsAreAllowedAndEchoed() throws {
    options.allowedOrigins = ["http://localhost:5173/"]
    let client = try connect()
    for origin in ["http://localhost", "http://localhost:5173", "chrome-extension://abcdef", extensionOrigin] {
      let reply = try client.request("/api/health", fields: ["Origin": origin])
      XCTAssertEqual(
        [reply.outcome, reply.fields["access-control-allow-origin"], reply.fields["vary"]], ["200", origin, "Origin"])
    }
    let refused = [
      "null", "", "https://example.net", "http://localhost:3000", "https://localhost", "chrome-extension://",
    ]
    for origin in refused + ["chrome-extension://a, https://example.net"] {
      for method in ["GET", "OPTIONS"] {
        let reply = try client.request("/api/health", method: method, fields: ["Origin": origin])
        XCTAssertEqual(reply.outcome, "403 forbidden_origin", origin)
        XCTAssertNil(reply.fields["access-control-allow-origin"])
      }
    }
  }

  func testAReboundPageCannotReadItsOwnRefusal() throws {
    let reply = try connect().request("/api/health", fields: ["Host": "example.net", "Origin": "http://example.net"])
    XCTAssertEqual(reply.status, 403)
    XCTAssertNil(reply.fields["access-control-allow-origin"])
  }

  func testPreflightNeedsNoCodeAndErrorsCarryTheOrigin() throws {
    options.pairing = .always
    let client = try connect()
    let origin = ["Origin": extensionOrigin]
    let replies = try [
      client.request("/api/object", method: "OPTIONS", fields: origin), client.request("/api/object", fields: origin),
      client.request("/api/object", fields: ["Origin": extensionOrigin, "Content-Length": "99999999"]),
    ]
    XCTAssertEqual(replies.map(\.status), [204, 401, 413])
    XCTAssertEqual(replies[0].fields["access-control-allow-headers"], "Authorization, Content-Type")
    for reply in replies { XCTAssertEqual(reply.fields["access-control-allow-origin"], extensionOrigin) }
  }
}
