import CoreData
import XCTest

final class UnsavedEventTests: ListeningTestCase {
  func testEachChangeIsComparedWithTheOneBefore() throws {
    let (app, events, _) = try listen()
    try app.event { try $0.add("Tag", ["name": "a"]) }
    try app.event { try $0.tag("a").setValue("b", forKey: "name") }
    try app.event { try $0.tag("unused").setValue("c", forKey: "name") }
    try app.event { try $0.tag("c").setValue("d", forKey: "name") }
    try app.event { try $0.delete($0.tag("d")) }
    try app.event { try $0.delete($0.tag("b")) }
    let messages = try (0..<6).map { _ in try events.message() }
    XCTAssertEqual(
      messages.map(\.brief),
      [
        "unsaved: insert Tag/t {} {name:a}", "unsaved: update Tag/t {name:a} {name:b}",
        "unsaved: update Tag/p7 {name:unused} {name:c}", "unsaved: update Tag/p7 {name:c} {name:d}",
        "unsaved: delete Tag/p7 {name:d} {}", "unsaved: delete Tag/t {name:b} {}",
      ])
    XCTAssertEqual(messages.map { $0["seq"] as? Int }, Array(2...7))
    XCTAssertEqual(Set(messages.strings("author") + messages.strings("context")), ["App"])
    XCTAssertEqual(messages.flatMap { $0.list("changes") }.strings("summary"), ["a", "b", "c", "d", "d", "b"])
    XCTAssertNotNil(
      messages.strings("timestamp")[0].range(of: #"^[-\d]{10}T[:\d]{8}\.\d{3}Z$"#, options: .regularExpression))
  }

  func testWhatWasUnsavedBeforeTheListenerCameIsItsStartingPoint() throws {
    let app = try container().newBackgroundContext()
    try app.event { try $0.tag("unused").setValue("a", forKey: "name") }
    let events = try listen(to: app).events
    try app.event { try $0.tag("a").setValue("b", forKey: "name") }
    XCTAssertEqual(try events.news().brief, "unsaved: update Tag/p7 {name:a} {name:b}")
  }

  func testTheMainContextReportsAtTheEndOfTheRunLoopsTurn() throws {
    let (app, events, _) = try listen(to: container().viewContext)
    events.runsMainLoop = true
    try app.add("Tag", ["name": "a"])
    XCTAssertEqual(try events.message().brief, "unsaved: insert Tag/t {} {name:a}")
  }

  func testARelationshipShowsOnBothSides() throws {
    let (app, events, _) = try listen()
    try app.event {
      try $0.first("Book", where: "title", is: "Cosmicomics").setValue(
        $0.add("Translator", ["name": "T"]), forKey: "translator")
    }
    let changes = try events.message().list("changes")
    XCTAssertEqual(changes.strings("entity"), ["Translator", "Book", "Translator"])
    XCTAssertEqual(
      changes[0].briefChange,
      "insert Translator/t {} {name:T translations:{count:1 only:[Book/p8] summaries:[Cosmicomics] type:toMany}}")
    XCTAssertEqual(changes[1].object("after").object("translator")["summary"] as? String, "T")
    XCTAssertEqual(changes[1].object("before").object("translator")["id"] as? String, changes[2]["id"] as? String)
    XCTAssertEqual(changes[2].object("before").object("translations")["only"] as? [String], [try id("Book/p8")])
    XCTAssertEqual(changes[2].object("after").object("translations")["only"] as? [String], [])
  }

  func testValuesAreExactAndLongTextIsCut() throws {
    let (app, events, _) = try listen()
    let long = String(repeating: "é", count: 1001)
    let specimen = try app.event {
      try $0.add("Specimen", ["int64": Int64.max, "float": Float(1.33), "string": long, "binary": Data([1])])
    }
    let text = String(decoding: try events.frame().payload, as: UTF8.self)
    for part in [
      #""int64":9223372036854775807"#, #""float":1.33,"#, #""\#(long.dropLast())"}"#, #""truncated":["string"]"#,
    ] {
      XCTAssertTrue(text.contains(part), part)
    }
    // Neither differs in what is shown.
    app.event { _ in
      specimen.setValue("\(long.dropLast())x", forKey: "string")
      specimen.setValue(Data([2]), forKey: "binary")
    }
    XCTAssertEqual(try events.message().list("changes").first?.object("after").keys.sorted(), ["binary", "string"])
  }

  func testAChangeWithNothingToListAsksForARead() throws {
    let (app, events, _) = try listen()
    let specimen = try app.event { try $0.add("Specimen") }
    XCTAssertEqual(try events.message()["total"] as? Int, 1)
    app.event { _ in specimen.setValue("note", forKey: "scratch") }
    XCTAssertEqual(try events.message().brief, "stale: merge")
    try app.event { try $0.tag("sf").setValue("sf", forKey: "name") }
    XCTAssertEqual(try events.message().brief, "stale: merge")
  }

  func testARollbackListsWhatItUndid() throws {
    let (app, events, _) = try listen()
    try app.event {
      let (edited, deleted) = try ($0.tag("sf"), $0.tag("unused"))
      try $0.add("Tag", ["name": "new"])
      edited.setValue("SF", forKey: "name")
      $0.delete(deleted)
    }
    XCTAssertEqual(try events.message()["total"] as? Int, 3)
    app.event { $0.rollback() }
    let rollback = try events.news()
    XCTAssertEqual(
      rollback.brief,
      "rollback: insert Tag/p7 {} {name:unused}, update Tag/p1 {name:SF} {name:sf}, delete Tag/t {name:new} {}")
    XCTAssertEqual(rollback["saved"] as? Bool, false)
  }

  func testARollbackIsToldFromTheChangesThatFollowItAtOnce() throws {
    let (app, events, _) = try listen()
    try app.event {
      try $0.add("Tag", ["name": "a"])
      $0.rollback()
      try $0.add("Tag", ["name": "b"])
    }
    XCTAssertEqual(
      try (0..<3).map { _ in try events.news().brief },
      ["unsaved: insert Tag/t {} {name:a}", "rollback: delete Tag/t {name:a} {}", "unsaved: insert Tag/t {} {name:b}"])
  }

  func testSettingAValueBackIsNoRollback() throws {
    let (app, events, _) = try listen()
    for (old, new) in [("sf", "a"), ("a", "sf"), ("sf", "b")] {
      try app.event { try $0.tag(old).setValue(new, forKey: "name") }
      XCTAssertEqual(try events.news().brief, "unsaved: update Tag/p1 {name:\(old)} {name:\(new)}")
    }
  }

  func testAResetIsReportedAndForgetsWhatWasUnsaved() throws {
    let (app, events, _) = try listen()
    try app.event { try $0.tag("sf").setValue("a", forKey: "name") }
    app.event { $0.reset() }
    try app.event { try $0.tag("sf").setValue("b", forKey: "name") }
    XCTAssertEqual(
      try (0..<3).map { _ in try events.news().brief }.dropFirst(),
      ["stale: reset", "unsaved: update Tag/p1 {name:sf} {name:b}"])
  }

  func testAnIDThatIsMadePermanentIsReportedOnceAClientMayHaveSeenIt() throws {
    let (app, events, http) = try listen()
    let tag = try app.event { try $0.add("Tag", ["name": "a"]) }
    let temporary = try events.message().list("changes").strings("id")
    try app.event { try $0.obtainPermanentIDs(for: [tag]) }
    XCTAssertEqual(try http.request("/api/entities/Tag").rows.keys.last, 8)
    let renaming = try events.news()
    XCTAssertEqual(renaming.brief, "unsaved: update Tag/p8 {} {} was Tag/t")
    XCTAssertEqual(renaming.list("changes").strings("temporaryId"), temporary)
    try app.event { try $0.save() }
    XCTAssertEqual(try events.news().brief, "saved: insert Tag/p8 {} {name:a}")
  }
}
