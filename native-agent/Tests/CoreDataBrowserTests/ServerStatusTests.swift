import XCTest

@testable import CoreDataBrowser
@testable import CoreDataBrowserUI

final class ServerStatusTests: ServerTestCase {
  func testItStartsAndStopsTheServer() throws {
    let server = makeServer()
    let stopped = ServerStatus(of: server)
    XCTAssertEqual([stopped.headline, stopped.actionTitle], ["Stopped", "Start"])
    XCTAssertEqual(stopped.urls, [])

    XCTAssertNil(stopped.toggle(server))
    let port = try XCTUnwrap(server.runningInfo).port
    let running = ServerStatus(of: server)
    XCTAssertEqual([running.headline, running.actionTitle], ["Listening on port \(port)", "Stop"])
    XCTAssertEqual(running.urls.map(\.absoluteString), ["http://127.0.0.1:\(port)"])
    XCTAssertEqual(running.explanation?.hasPrefix("Only this device"), true)
    XCTAssertNil(running.pairingCode)

    XCTAssertNil(running.toggle(server))
    XCTAssertFalse(server.isRunning)
  }

  func testAFailedStartSaysWhyUntilTheServerRuns() throws {
    let refusing = CoreDataBrowserServer(contexts: [], options: options)
    let failure = ServerStatus(of: refusing).toggle(refusing)
    let status = ServerStatus(of: refusing, startFailure: failure)
    XCTAssertEqual(status.headline, "Could not start")
    XCTAssertEqual(status.explanation, "CoreDataBrowser was given no context to serve.")

    let server = makeServer()
    try server.start()
    XCTAssertNotEqual(ServerStatus(of: server, startFailure: failure).explanation, failure)
  }

  func testThePairingCodeThatItShowsIsAccepted() throws {
    options.pairing = .always
    let server = makeServer()
    let client = try WireClient(port: server.start().port)
    let code = try XCTUnwrap(ServerStatus(of: server).pairingCode)
    XCTAssertEqual(try client.request("/api/entities", fields: ["Authorization": "Bearer \(code)"]).status, 200)
  }

  func testAServerThatWaitsToListenCanBeStopped() {
    let states: [CoreDataBrowserServer.State] = [.suspended, .recovering(StartRefusal.noContexts)]
    let statuses = states.map { ServerStatus(state: $0, history: [], startFailure: nil, at: Date()) }
    XCTAssertEqual(statuses.map(\.headline), ["Paused", "Trying to listen again"])
    XCTAssertEqual(statuses.map(\.actionTitle), ["Stop", "Stop"])
    XCTAssertEqual(statuses[1].explanation, StartRefusal.noContexts.errorDescription)
  }

  func testItListsTheLatestRequestsWithoutTheirQueriesAndTheAppStillHearsOfThem() throws {
    let heard = Locked(0)
    options.onRequest = { _ in heard.update { $0 += 1 } }
    let server = makeServer()
    let client = try WireClient(port: server.start().port)
    for number in 1...44 { _ = try client.request("/api/entities/E\(number)?search=private") }
    _ = try client.request("/" + String(repeating: "a", count: 300))
    _ = try client.request("/api/health")

    let requests = ServerStatus(of: server).requests
    XCTAssertEqual(requests.map(\.id), Array((27...46).reversed()))
    XCTAssertEqual(
      requests.prefix(3).map(\.title),
      ["GET /api/health", "GET /" + String(repeating: "a", count: 199) + "…", "GET /api/entities/E44"])
    XCTAssertEqual(requests.prefix(3).map(\.hasFailed), [false, true, true])
    waitUntil("the app has heard of all") { heard.current == 46 }
  }

  func testARequestSaysHowItWentAndWhen() {
    let request = CoreDataBrowserServer.LoggedRequest(method: "GET", path: "/", status: 200, duration: 0.0124)
    let entry = RequestHistory.Entry(number: 1, date: Date(timeIntervalSince1970: 0), request: request)
    let details = [-0.4, 3, 125, 7300].flatMap { seconds in
      ServerStatus(state: .stopped, history: [entry], startFailure: nil, at: entry.date + seconds).requests.map(
        \.detail)
    }
    XCTAssertEqual(details, ["now", "3 s ago", "2 min ago", "2 h ago"].map { "200 · 12 ms · \($0)" })
  }
}
