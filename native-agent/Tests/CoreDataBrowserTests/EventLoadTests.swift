import CoreData
import XCTest

@testable import CoreDataBrowser
@testable import CoreDataBrowserDemo

/// What listening costs the app, and what a listener gets when much happens.
final class EventLoadTests: ListeningTestCase {
  func testALongListIsCutAndCountedAndKeepsTheIDsThatWereServed() throws {
    let (app, events, http) = try listen()
    try app.event { context in for _ in 0..<2500 { try context.add("Review") } }
    try app.event { try $0.tag("sf").setValue("a", forKey: "name") }
    let counts = #"{"Review":{"insert":2500,"update":0,"delete":0},"Tag":{"insert":0,"update":1,"delete":0}}"#
    let messages = try [events.frame(), events.frame()].map { try JSONParser.parse($0.payload) }
    XCTAssertEqual(messages.map { $0["total"]?.text }, ["2500", "1"])

    let served = try http.request("/api/entities/Review?offset=2000&limit=300").rows.strings("id")
    try app.event { try $0.save() }
    let payload = try events.frame().payload
    XCTAssertEqual(try JSONParser.parse(payload)["counts"]?.text, counts)
    let save = try XCTUnwrap(JSONSerialization.jsonObject(with: Data(payload)) as? JSONObject)
    XCTAssertEqual([save.list("changes").count, save.object("renamed").count], [200, 2000])
    let identities = Set(save.list("changes").strings("temporaryId") + save.object("renamed").keys)
    XCTAssertEqual(served.filter(identities.contains).count, 300)
  }

  func testAMessageOfLongValuesStaysSmall() throws {
    let (app, events, _) = try listen()
    try app.event { try addLongReviews(to: $0) }
    let payload = try events.frame().payload
    XCTAssertLessThan(payload.count, 400_000)
    XCTAssertEqual(try JSONParser.parse(payload)["counts"]?["Review"]?["insert"]?.text, "200")
  }

  func testAnImportIsCountedAndNotCopied() throws {
    let (_, events, _) = try listen()
    let witness = Witness()
    try container().newBackgroundContext().event { importer in
      for _ in 0..<1000 { try importer.add("Specimen", ["transformable": witness]) }
      try importer.save()
    }
    XCTAssertEqual(try events.message()["total"] as? Int, 1000)
    XCTAssertEqual(witness.looks.current, 200)
  }

  func testNothingIsObservedOrKeptWithoutAListener() throws {
    let served = ServedContext(name: "App", context: try container().newBackgroundContext())
    let (app, feed, witness) = (served.context, EventFeed(of: served, among: [served], stacks: StackTable()), Witness())
    let listeners = (0..<2).map { _ in EventListener(feed: feed, launchID: "") }
    func looksAtAChange() throws -> Int {
      witness.looks.update { $0 = 0 }
      try app.event { try $0.add("Specimen", ["transformable": witness]) }
      return witness.looks.current
    }
    XCTAssertEqual(try looksAtAChange(), 0)
    for listener in listeners { feed.add(listener) }
    weak var watcher: ContextWatcher?
    watcher = served.watcher.current
    app.performAndWait {}
    XCTAssertEqual(try looksAtAChange(), 1)
    feed.remove(listeners[0])
    XCTAssertEqual(try looksAtAChange(), 1)
    feed.remove(listeners[1])
    XCTAssertEqual(try looksAtAChange(), 0)
    XCTAssertNil(watcher)
  }

  func testAListenerThatHangsUpEndsTheObserving() throws {
    let (app, port) = try serve()
    try WireClient(port: port).listen()
    let witness = Witness()
    try waitUntil("no change is looked at") {
      witness.looks.update { $0 = 0 }
      try app.event { try $0.add("Specimen", ["transformable": witness]) }
      return witness.looks.current == 0
    }
  }

  func testNoObjectIsHeldOnceItIsSavedOrRolledBack() throws {
    let (app, events, _) = try listen()
    for settle in [{ try $0.save() }, { $0.rollback() }] as [(NSManagedObjectContext) throws -> Void] {
      try app.event { try $0.add("Review", ["book": $0.first("Book", where: "title", is: "Solaris")]) }
      try app.event(settle)
      XCTAssertEqual(try [events.news(), events.news()].map { $0["total"] as? Int }, [2, 2])
      // The book and its reviews hold each other until they are faults again.
      app.event { for object in $0.registeredObjects { $0.refresh(object, mergeChanges: false) } }
      waitUntil("the context is empty") { app.event { $0.registeredObjects.isEmpty } }
    }
  }

  func testASlowListenerIsToldToReadAgainAndHoldsUpNobody() throws {
    (options.limits.unsentBytes, options.limits.timeout) = (100_000, 600)
    let (app, port) = try serve()
    let (slow, quick) = try (WireClient(port: port), WireClient(port: port))
    for client in [slow, quick] { try client.listen() }
    let rounds = 24
    for _ in 0..<rounds {
      try app.event { try addLongReviews(to: $0) }
      XCTAssertGreaterThan(try quick.frame().payload.count, 300_000)
    }
    var received = 0
    var last: [UInt8]
    repeat {
      last = try slow.frame().payload
      received += 1
    } while last.count > 1000
    XCTAssertLessThan(received, rounds)
    XCTAssertEqual(
      String(decoding: last, as: UTF8.self), #"{"type":"stale","reason":"overflow","seq":\#(received + 1)}"#)
    try app.event { try $0.add("Tag", ["name": "a"]) }
    XCTAssertEqual(try slow.message().brief, "unsaved: insert Tag/t {} {name:a}")
  }

  func testReplayingTheSavesOfASeededBurstGivesWhatTheStoreHolds() throws {
    let (app, events, http) = try listen()
    func stored() throws -> [String: Int] {
      let rows = try http.request("/api/entities/Review?limit=500").rows
      return Dictionary(uniqueKeysWithValues: zip(rows.strings("id"), rows.map { $0.attrs["stars"] as? Int ?? 0 }))
    }
    var stars = try stored()
    let shuffler = ReviewShuffler(app, seed: 7)
    // In rounds short enough that no list is cut, however many are merged.
    for round in 0..<6 {
      try app.event { context in
        for _ in 0..<60 {
          try shuffler.change()
          try shuffler.settleSometimes()
        }
        try context.add("Tag", ["name": "round \(round)"])
        try shuffler.save()
      }
      var changes: [JSONObject] = []
      while !changes.strings("entity").contains("Tag") {
        let message = try events.news()
        if message["saved"] as? Bool == true { changes += message.list("changes") }
      }
      for change in changes where change["entity"] as? String == "Review" {
        let id = try XCTUnwrap(change["id"] as? String)
        if let before = change.object("before")["stars"] { XCTAssertEqual(before as? Int, stars[id]) }
        XCTAssertEqual(stars[id] == nil, change["kind"] as? String == "insert")
        stars[id] = change["kind"] as? String == "delete" ? nil : change.object("after")["stars"] as? Int ?? stars[id]
      }
    }
    XCTAssertEqual(stars, try stored())
  }

  /// About 6,000 bytes each, as JSON.
  private func addLongReviews(to context: NSManagedObjectContext) throws {
    let text = String(repeating: "\u{1}", count: 1000)
    for _ in 0..<200 { try context.add("Review", ["text": text]) }
  }
}

/// A transformable value that counts how often the agent copies it. Objective-C forbids archiving a private class.
final class Witness: NSObject, NSSecureCoding, @unchecked Sendable {
  static var supportsSecureCoding: Bool { true }
  let looks = Locked(0)

  override init() {}
  init?(coder: NSCoder) {}
  func encode(with coder: NSCoder) {}

  override var description: String {
    looks.update { $0 += 1 }
    return "witness"
  }
}
