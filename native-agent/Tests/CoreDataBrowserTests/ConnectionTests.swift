import XCTest

@testable import CoreDataBrowser
@testable import CoreDataBrowserDemo

final class ConnectionTests: ServerTestCase {
  private let health = "GET /api/health HTTP/1.1\r\nHost: localhost\r\n"

  func testPipelinedRequestsAreAnsweredInOrder() throws {
    let client = try connect()
    try client.send(
      String(repeating: "GET /api/entities HTTP/1.1\r\nHost: localhost\r\n\r\nGET /x HTTP/1.1\r\n\r\n", count: 100))
    client.finishSending()
    XCTAssertEqual(try (0..<200).map { _ in try client.reply().status }, (0..<200).map { $0 % 2 == 0 ? 200 : 403 })
    XCTAssertEqual(try client.bytesUntilClosed(), 0)
  }

  func testOneConnectionCarriesRequestsSplitAnywhere() throws {
    let client = try connect()
    var random = SeededGenerator(state: 4)
    for _ in 0..<50 {
      for piece in random.pieces(of: random.request(body: random.bytes(upTo: 30))) { try client.send(piece) }
      XCTAssertEqual(try client.reply().status, 200)
    }
  }

  func testTheConnectionClosesWhenTheClientAsks() throws {
    for text in [health + "Connection: TE, Close\r\n\r\n", "GET /api/health HTTP/1.0\r\nHost: localhost\r\n\r\n"] {
      let client = try connect()
      try client.send(text)
      XCTAssertEqual(try client.reply().fields["connection"], "close")
      XCTAssertEqual(try client.bytesUntilClosed(), 0)
    }
  }

  func testHeadGivesTheLengthButNoBody() throws {
    let client = try connect()
    let head = try client.request("/api/health", method: "HEAD")
    XCTAssertEqual(head.fields["content-length"], try client.request("/api/health").body.count.description)
    XCTAssertEqual(head.fields["cache-control"], "no-store")
  }

  func testAClientThatExpectsContinueGetsIt() throws {
    let client = try connect()
    try client.send(health + "Expect: 100-continue\r\nContent-Length: 2\r\n\r\n")
    XCTAssertEqual(try client.reply().status, 100)
    try client.send("{}")
    XCTAssertEqual(try client.reply().status, 200)
  }

  func testOversizedAndMalformedRequestsGetTheirAnswerAndAClose() throws {
    let expected = [
      health + "Content-Length: 16777217\r\n\r\n": "413 body_too_large",
      health + "X: \(String(repeating: "a", count: 100_000))\r\n\r\n": "431 headers_too_large",
      health + "Content-Length: x\r\n\r\n": "400 bad_request",
    ]
    for (text, outcome) in expected {
      let client = try connect()
      try client.send(text)
      XCTAssertEqual(try client.reply().outcome, outcome)
      XCTAssertEqual(try client.bytesUntilClosed(), 0)
    }
  }

  func testClientsThatStallAreClosed() throws {
    options.limits.timeout = 0.2
    let port = try makeServer().start().port
    var random = SeededGenerator(state: 5)
    let clients = try (0..<30).map { _ -> WireClient in
      let (client, wire) = (try WireClient(port: port), random.request(body: random.bytes(upTo: 100)))
      try client.send(wire.dropLast(random.number(1...wire.count)))
      return client
    }
    for client in clients { XCTAssertEqual(try client.bytesUntilClosed(), 0) }
  }

  func testDrippingAHeadDoesNotExtendItsTime() throws {
    options.limits.timeout = 0.2
    let client = try connect()
    try client.send(health + "X: ")
    waitUntil("the server hangs up") { (try? client.send("a")) == nil }
  }

  func testClientsThatVanishCostNothing() throws {
    // So that no timeout tidies up.
    options.limits.timeout = 600
    let port = try makeServer().start().port
    let idle = openSockets().count
    var random = SeededGenerator(state: 6)
    for _ in 0..<40 {
      let (client, wire) = (try WireClient(port: port), random.request(body: random.bytes(upTo: 100)))
      try client.send(random.oneIn(2) ? wire + wire : wire.dropLast(random.number(1...wire.count)))
      if random.oneIn(2) { client.resetOnClose() }
    }
    XCTAssertEqual(try WireClient(port: port).request("/api/health").status, 200)
    waitUntil("every connection is closed") { openSockets().count == idle }
  }

  func testALargeBodyArrivesWholeAndAReaderThatStallsOrLeavesIsDropped() throws {
    let context = try container().newBackgroundContext()
    var blob = Data(repeating: 7, count: 30_000_000)
    blob.append(Data([1, 2, 3]))
    try context.event { _ in
      try context.add("Specimen", ["binary": blob])
      try context.save()
    }
    let target = try "/api/object/value?id=\(id("Specimen/p10"))&attr=binary"
    XCTAssertEqual(try connect(to: context).request(target).body, blob)

    options.limits.timeout = 0.3
    let port = try makeServer(context).start().port
    func beginDownload() throws -> WireClient {
      let client = try WireClient(port: port)
      try client.send("GET \(target) HTTP/1.1\r\nHost: localhost\r\n\r\n")
      XCTAssertEqual(try client.reply(hasBody: false).status, 200)
      return client
    }
    _ = try beginDownload()
    let stalled = try beginDownload()
    waitUntil("only the listeners are left") { openSockets().filter { $0.localAddress?.port == port }.count <= 2 }
    XCTAssertLessThan(try stalled.bytesUntilClosed(), blob.count)
  }

  func testThe65thConnectionIsRefusedUntilOneLeaves() throws {
    let port = try makeServer().start().port
    var clients = try (0..<64).map { _ in try WireClient(port: port) }
    for client in clients { XCTAssertEqual(try client.request("/api/health").status, 200) }
    XCTAssertEqual(try WireClient(port: port).request("/api/health").outcome, "503 busy")
    clients.removeLast()
    try waitUntil("there is room") { try WireClient(port: port).request("/api/health").status == 200 }
    XCTAssertEqual(try clients[0].request("/api/health").status, 200)
  }
}
