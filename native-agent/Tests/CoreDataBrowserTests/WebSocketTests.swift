import CoreData
import XCTest

@testable import CoreDataBrowser

final class WebSocketTests: ListeningTestCase {
  private let ping = clientFrame(0x81, #"{"type":"ping"}"#.utf8)

  func testTheHandshakeProvesItsKeyAndAgreesToAnOfferedSubprotocol() throws {
    let reply = try connect().upgrade(fields: ["Sec-WebSocket-Protocol": "other, cdb"])
    XCTAssertEqual(reply.status, 101)
    XCTAssertEqual(reply.fields["sec-websocket-accept"], "s3pPLMBiTxaQ9kYGzzhZRbK+xOo=")
    XCTAssertEqual(reply.fields["sec-websocket-protocol"], "cdb")
    XCTAssertNil(reply.fields["content-length"])
    XCTAssertNil(try connect().upgrade().fields["sec-websocket-protocol"])
  }

  func testABadHandshakeIsRefusedAndTheConnectionStaysHTTP() throws {
    let client = try connect()
    for reply in try [client.request("/api/events"), client.upgrade(fields: ["Sec-WebSocket-Version": "8"])] {
      XCTAssertEqual(reply.outcome, "426 upgrade_required")
      XCTAssertEqual(reply.fields["sec-websocket-version"], "13")
    }
    XCTAssertEqual(try client.upgrade(fields: ["Sec-WebSocket-Key": "c2hvcnQ="]).outcome, "400 bad_request")
    XCTAssertEqual(try client.upgrade("/api/events?ctx=Other").outcome, "404 unknown_context")
    XCTAssertEqual(try client.upgrade("/api/health").status, 200)
  }

  func testTheUpgradeObeysTheAccessRules() throws {
    options.pairing = .always
    let client = try connect()
    func offering(_ code: String, _ more: [String: String] = [:]) throws -> Reply {
      try client.upgrade(fields: more.merging(["Sec-WebSocket-Protocol": "cdb, bearer.\(code)"]) { $1 })
    }
    let code = Installation.shared(in: folder).code.text
    XCTAssertEqual(try client.upgrade().outcome, "401 unauthorized")
    XCTAssertEqual(try offering("0000-0000-0000").outcome, "401 unauthorized")
    XCTAssertEqual(try offering(code, ["Origin": "https://example.com"]).outcome, "403 forbidden_origin")
    XCTAssertEqual(try offering(code, ["Host": "example.com"]).outcome, "403 forbidden_host")
    XCTAssertEqual(try offering(code, ["Origin": "moz-extension://abc"]).fields["sec-websocket-protocol"], "cdb")
  }

  func testHelloAndPongDoNotWaitForABusyContext() throws {
    let (app, port) = try serve(emptyContext())
    let client = try WireClient(port: port)
    let messages = try app.event { _ -> [JSONObject] in
      let hello = try client.listen()
      try client.send(clientFrame(0x81, "nonsense".utf8) + clientFrame(0x82, [1]) + ping)
      return [hello, try client.message()]
    }
    XCTAssertEqual(messages.strings("type"), ["hello", "pong"])
    XCTAssertEqual(messages.map { $0["seq"] as? Int }, [1, 2])
  }

  func testFramesThatArriveWithTheHandshakeAreRead() throws {
    let client = try connect()
    let fields = WireClient.handshakeFields.map { "\($0): \($1)\r\n" }.joined()
    try client.send(Array("GET /api/events HTTP/1.1\r\nHost: localhost\r\n\(fields)\r\n".utf8) + ping)
    XCTAssertEqual(try client.reply().status, 101)
    XCTAssertEqual(try [client.message(), client.message()].strings("type"), ["hello", "pong"])
  }

  func testAPingIsEchoedAndACloseIsAnswered() throws {
    let client = try listen(to: emptyContext()).events
    try client.send(clientFrame(0x89, [1, 2]) + clientFrame(0x88, [0x0F, 0xA0]) + ping)
    XCTAssertEqual(try client.bytes(4), [0x8A, 2, 1, 2])
    XCTAssertEqual(try client.closeCode(), 4000)
    XCTAssertEqual(try client.bytesUntilClosed(), 0)
  }

  func testABreachClosesWithItsCode() throws {
    let tooLong = clientFrame(0x81, [UInt8](repeating: 0x20, count: 65537))
    for (wire, code) in [([0x81, 0x00], 1002), (clientFrame(0x81, [0xFF]), 1007), (tooLong, 1009)] {
      let client = try listen(to: emptyContext()).events
      try client.send(wire)
      XCTAssertEqual(try client.closeCode(), code)
      XCTAssertEqual(try client.bytesUntilClosed(), 0)
    }
  }

  func testStoppingSaysSoAndOnlyARestartChangesTheLaunchID() throws {
    let server = makeServer()
    func launchID(thenClosedBy end: () -> Void) throws -> String {
      let client = try WireClient(port: server.start().port)
      let hello = try client.listen()
      end()
      XCTAssertEqual(try client.closeCode(), 1001)
      return try XCTUnwrap(hello["launchId"] as? String)
    }
    let first = try launchID {
      NotificationCenter.default.post(name: .init("UIApplicationDidEnterBackgroundNotification"), object: nil)
    }
    XCTAssertEqual(try launchID(thenClosedBy: server.stop), first)
    XCTAssertNotEqual(try launchID(thenClosedBy: server.stop), first)
  }

  func testListenersTakeNoHTTPSlotsAndTheQuietestMakesRoom() throws {
    (options.limits.connections, options.limits.webSockets) = (1, 2)
    let port = try makeServer().start().port
    func listener() throws -> WireClient {
      let client = try WireClient(port: port)
      try client.listen()
      return client
    }
    let (first, second) = try (listener(), listener())
    try first.send(ping)
    XCTAssertEqual(try first.message()["type"] as? String, "pong")
    let third = try listener()
    XCTAssertEqual(try second.closeCode(), 1013)
    XCTAssertEqual(try WireClient(port: port).request("/api/health").status, 200)
    for client in [first, third] {
      try client.send(ping)
      XCTAssertEqual(try client.message()["type"] as? String, "pong")
    }
  }

  func testAnIdleListenerOutlastsTheTimeoutOfHTTP() throws {
    options.limits.timeout = 0.3
    let (_, events, http) = try listen(to: emptyContext())
    XCTAssertEqual(try http.bytesUntilClosed(), 0)
    try events.send(ping)
    XCTAssertEqual(try events.message()["type"] as? String, "pong")
  }

  func testThePagesPolicyAllowsItsOwnSocket() throws {
    let policy = try connect().request("/", fields: ["Host": "phone.local:8080"]).fields["content-security-policy"]
    XCTAssertEqual(policy?.contains("connect-src 'self' ws://phone.local:8080;"), true)
  }
}
