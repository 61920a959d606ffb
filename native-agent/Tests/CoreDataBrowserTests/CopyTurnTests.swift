import CoreData
import XCTest

@testable import CoreDataBrowser

/// Who gets a copy and when, and that its files always go.
final class CopyTurnTests: CopyTestCase {
  /// More than a connection's buffers take.
  private static let largeSize = 24_000_000

  func testTheOptionRemovesTheRouteAndItsCapability() throws {
    func offer() throws -> [String] {
      let client = try connectToLibrary()
      let capabilities = try XCTUnwrap(client.request("/api/health").json["capabilities"] as? [String])
      return try capabilities.filter { $0 == "copy" } + [client.request("/api/copy").outcome]
    }
    XCTAssertEqual(try offer(), ["copy", "200"])
    options.allowsStoreCopy = false
    XCTAssertEqual(try offer(), ["403 copy_disabled"])
  }

  func testNoCopyIsMadeForARefusedRequest() throws {
    XCTAssertEqual(try connectToLibrary().request("/api/copy?ctx=Nope").outcome, "404 unknown_context")
    let fromPage = try connectToLibrary().request("/api/copy", fields: ["Origin": "https://example.com"])
    XCTAssertEqual(fromPage.outcome, "403 forbidden_origin")
    options.pairing = .always
    XCTAssertEqual(try connectToLibrary().request("/api/copy").outcome, "401 unauthorized")
    XCTAssertEqual(attempts.current, 0)
  }

  func testASecondRequestWaitsForItsTurn() throws {
    let (port, gate) = (try servedLibrary(), holdCopies())
    let first = try askForCopy(at: port)
    waitUntil("the first is being made") { attempts.current == 1 }
    let second = try askForCopy(at: port)
    XCTAssertEqual(try WireClient(port: port).request("/api/entities/Tag").status, 200)
    XCTAssertEqual(attempts.current, 1)
    for _ in 1...2 { gate.signal() }
    XCTAssertEqual(try [first, second].map { try $0.reply().status }, [200, 200])
    XCTAssertEqual(leftovers, [])
  }

  func testTheTurnLastsUntilTheCopyIsSentOrItsClientLeaves() throws {
    options.copyLimits.waiting = 1
    options.limits.timeout = 600
    let port = try servedLargeLibrary()
    var slow: WireClient? = try askForCopy(at: port)
    XCTAssertEqual(try slow?.reply(hasBody: false).status, 200)
    let refusal = try WireClient(port: port).request("/api/copy")
    XCTAssertEqual([refusal.outcome, refusal.message], ["503 busy", APIError.otherCopy.message])
    XCTAssertEqual(leftovers.count, 1)
    slow = nil
    waitUntil("the files are gone") { leftovers.isEmpty }
    XCTAssertEqual(try WireClient(port: port).request("/api/copy", method: "HEAD").status, 200)
    waitUntil("the files that were never sent are gone") { leftovers.isEmpty }
  }

  func testAClientThatStallsIsDropped() throws {
    options.limits.timeout = 0.5
    let stalled = try askForCopy(at: servedLargeLibrary())
    XCTAssertEqual(try stalled.reply(hasBody: false).status, 200)
    waitUntil("the files are gone") { leftovers.isEmpty }
    XCTAssertLessThan(try stalled.bytesUntilClosed(), Self.largeSize)
  }

  func testACopyThatIsTakenTooSlowlyIsCutOff() throws {
    options.copyLimits.sending = 0
    options.copyLimits.slowestBytesPerSecond = .infinity
    let client = try askForCopy(at: servedLibrary())
    XCTAssertThrowsError(try client.reply()) { XCTAssertTrue($0 is WireClient.Closed) }
    XCTAssertEqual(leftovers, [])
  }

  func testACopyWhoseClientHasLeftIsRemoved() throws {
    let (port, gate) = (try servedLibrary(), holdCopies())
    var client: WireClient? = try askForCopy(at: port)
    waitUntil("it is being made") { attempts.current == 1 }
    client?.resetOnClose()
    client = nil
    for _ in 1...2 { gate.signal() }
    XCTAssertEqual(try askForCopy(at: port).reply().status, 200)
    XCTAssertEqual(leftovers, [])
  }

  func testACopyThatIsLateIsRefusedAndThenRemoved() throws {
    options.copyLimits.making = 1
    let (port, gate) = (try servedLibrary(), holdCopies())
    let refusal = try askForCopy(at: port).reply()
    XCTAssertEqual([refusal.outcome, refusal.message], ["503 busy", APIError.slowCopy.message])
    gate.signal()
    waitUntil("the files are gone") { leftovers.isEmpty }
  }

  func testAFailedCopyLeavesNothingAndFreesTheTurn() throws {
    let client = try connectToLibrary()
    whenCopying { _ in }
    XCTAssertEqual(try client.request("/api/copy").outcome, "500 internal")
    XCTAssertEqual(leftovers, [])
    whenCopying { $0() }
    XCTAssertEqual(try client.request("/api/copy").status, 200)
  }

  func testStoppingRemovesACopyThatIsBeingSent() throws {
    try container().newBackgroundContext().saveCover(filledWith: 1, size: Self.largeSize)
    let server = makeServer(try container().newBackgroundContext())
    let client = try askForCopy(at: server.start().port)
    XCTAssertEqual(try client.reply(hasBody: false).status, 200)
    XCTAssertEqual(leftovers.count, 1)
    withExtendedLifetime(client) { server.stop() }
    XCTAssertEqual(leftovers, [])
  }

  func testStartingRemovesOnlyWhatAnEndedRunLeft() throws {
    let files = FileManager.default
    let inUse = try TemporaryFolder.make(in: options.copyFolders)
    let (crashed, link, file) = ("copy-\(UUID())", "copy-\(UUID())", "copy-\(UUID())")
    for name in [crashed, "copy-of-mine"] {
      try files.createDirectory(at: temporary.appendingPathComponent("\(name)/0"), withIntermediateDirectories: true)
    }
    try files.createSymbolicLink(atPath: "\(temporary.path)/\(link)", withDestinationPath: "copy-of-mine")
    try Data().write(to: temporary.appendingPathComponent(file))

    try makeServer().start()
    waitUntil("the leftover is gone") { !leftovers.contains(crashed) }
    // So that every name has been looked at.
    options.copyFolders.removeLeftovers()
    XCTAssertEqual(leftovers, [inUse.url.lastPathComponent, link, file, "copy-of-mine"].sorted())
    XCTAssertTrue(files.fileExists(atPath: "\(temporary.path)/copy-of-mine/0"))
  }

  func testTheDiskIsNeverFilled() throws {
    options.copyLimits.spareBytes = .max
    XCTAssertEqual(try connectToLibrary().request("/api/copy").outcome, "507 no_space")
    XCTAssertEqual(attempts.current, 0)
  }

  func testAFullDiskIsKnownInEveryWording() {
    let system = NSError(domain: NSPOSIXErrorDomain, code: Int(ENOSPC))
    let full: [Error] = [
      system, SystemCallError(call: "mkdir", code: ENOSPC), CocoaError(.fileWriteOutOfSpace),
      NSError(domain: NSSQLiteErrorDomain, code: 13),
      NSError(domain: NSCocoaErrorDomain, code: 512, userInfo: [NSUnderlyingErrorKey: system]),
      NSError(domain: NSCocoaErrorDomain, code: 256, userInfo: [NSSQLiteErrorDomain: 13]),
    ]
    XCTAssertEqual(full.filter { !$0.isLackOfSpace }.count, 0)
    XCTAssertFalse(NSError(domain: NSSQLiteErrorDomain, code: 14).isLackOfSpace)
  }

  private func servedLargeLibrary() throws -> UInt16 {
    try container().newBackgroundContext().saveCover(filledWith: 1, size: Self.largeSize)
    return try servedLibrary()
  }
}
