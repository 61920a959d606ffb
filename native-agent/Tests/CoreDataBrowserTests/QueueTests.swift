import CoreData
import XCTest

@testable import CoreDataBrowser

/// The app's code runs on the queue that it expects, and the agent never makes it wait for another.
final class QueueTests: ListeningTestCase {
  private let concurrencyDebug = "com.apple.CoreData.ConcurrencyDebug"

  func testAWriteThroughAMainQueueContextNotifiesOnTheMainThread() throws {
    options.readOnly = false
    let client = try connect(to: container().viewContext)
    client.runsMainLoop = true
    let names = [
      NSManagedObjectContext.didChangeObjectsNotification, NSManagedObjectContext.willSaveObjectsNotification,
      NSManagedObjectContext.didSaveObjectsNotification,
    ]
    let recorders = names.map { Recorder(of: $0) { _ in Thread.isMainThread } }
    let body = Array(#"{"attrs":{"name":"written"}}"#.utf8)
    XCTAssertEqual(try client.request("/api/object?id=\(id("Tag/p1"))", method: "PATCH", body: body).status, 200)
    XCTAssertEqual(try client.request("/api/entities/Tag", method: "POST", body: body).status, 201)
    XCTAssertEqual(try client.request("/api/object?id=\(id("Tag/p2"))", method: "DELETE").status, 200)
    XCTAssertEqual(recorders.map { Set($0.notes) }, [[true], [true], [true]])
  }

  func testAWriteThatWaitedTooLongForTheMainThreadIsNeverApplied() throws {
    options.readOnly = false
    options.contextTimeout = 0.3
    let client = try connect(to: container().viewContext)
    XCTAssertEqual(try client.request("/api/object?id=\(id("Tag/p1"))", method: "DELETE").outcome, "503 busy")
    client.runsMainLoop = true
    // Writes run in order, so once this one is done the late one has had its turn.
    try waitUntil("a write is through") {
      try client.request("/api/object?id=\(id("Tag/p7"))", method: "DELETE").status == 200
    }
    XCTAssertEqual(try connectToLibrary().request("/api/entities/Tag").rows.keys, Array(1...6))
  }

  func testAServerIsMadeWhileItsContextIsBlockedAndLearnsTheNameLater() throws {
    let context = try container().newBackgroundContext()
    context.event { $0.name = "Import" }
    let release = DispatchSemaphore(value: 0)
    let released = expectation(description: "the test let the queue go")
    context.perform { if release.wait(timeout: .now() + 10) == .success { released.fulfill() } }

    let client = try connect(to: context)
    XCTAssertEqual(try client.request("/api/contexts").list.strings("name"), ["default"])
    XCTAssertEqual(try client.request("/api/health?ctx=Import").status, 200)
    release.signal()
    wait(for: [released], timeout: 5)

    XCTAssertEqual(try client.request("/api/contexts").list.strings("name"), ["Import"])
    let statuses = try ["Import", "default", "Other"].map { try client.request("/api/entities?ctx=\($0)").status }
    XCTAssertEqual(statuses, [200, 200, 404])
  }

  func testAnAppThatUsesItsViewContextOffTheMainThreadIsNotFrozen() throws {
    try XCTSkipIf(UserDefaults.standard.integer(forKey: concurrencyDebug) > 0, "Core Data would trap")
    UserDefaults.standard.register(defaults: [concurrencyDebug: "0"])
    defer { UserDefaults.standard.register(defaults: [concurrencyDebug: ""]) }
    let (app, events, http) = try listen(to: container().viewContext)
    http.runsMainLoop = true
    XCTAssertEqual(try http.request("/api/pending").total, 0)

    let done = DispatchSemaphore(value: 0)
    Thread.detachNewThread {
      _ = try? app.add("Tag", ["name": "a"])
      try? app.save()
      done.signal()
    }
    XCTAssertEqual(done.wait(timeout: .now() + 10), .success)
    events.runsMainLoop = true
    XCTAssertEqual(
      try [events.news().brief, events.news().brief],
      ["unsaved: insert Tag/t {} {name:a}", "saved: insert Tag/p8 {} {name:a} was Tag/t"])
  }
}
