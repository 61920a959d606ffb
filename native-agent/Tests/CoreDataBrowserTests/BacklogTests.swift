import XCTest

@testable import CoreDataBrowser
@testable import CoreDataBrowserDemo

final class BacklogTests: XCTestCase {
  func testEventsWithinTheAllowanceStayApart() {
    XCTAssertEqual(take("u s s u", allowance: 4), "u1 s1 s1 u1")
  }

  func testBusyEventsAreMergedOnTheirSideOfTheLastSave() {
    XCTAssertEqual(take("u s u u s u u"), "u3 s2 u2")
    XCTAssertEqual(take("u r u s i u"), "u2 r1 s1 i1 u1")
    XCTAssertEqual(take("u i merge u i merge"), "u2 i2 merge")
    XCTAssertEqual(take("u u reset u"), "u2 reset u1")
  }

  func testAnyFloodStaysShortAndLosesNoChange() {
    var random = SeededGenerator(state: 3)
    var (backlog, sent) = (Backlog(), 0)
    for _ in 0..<1000 {
      let event = event(random.pick(["u", "u", "u", "s", "r", "i", "merge", "batch"]))
      if case .changes = event { sent += 1 }
      backlog.append(event)
      XCTAssertLessThanOrEqual(backlog.events.count, 32)
    }
    let lists = backlog.take(allowance: 1).compactMap { event -> ChangeList? in
      guard case .changes(let list, _, _) = event else { return nil }
      return list
    }
    XCTAssertEqual(lists.map(\.counts.total).reduce(0, +), sent)
    XCTAssertEqual(lists.map(\.changes.count).max(), 200)
  }

  func testAChangeThatAMergeCutsKeepsItsIdentity() {
    var (list, later) = (ChangeList(), ChangeList())
    for _ in 0..<200 { list.add(Change(kind: .update, id: "p1", entity: "Tag", summary: "")) }
    later.add(Change(kind: .insert, id: "p2", entity: "Tag", summary: "", temporaryID: "t2"))
    list.append(later)
    XCTAssertEqual(list.renamed, ["t2": "p2"])
  }

  func testTooManyAuthorsAreAnOverflow() {
    XCTAssertEqual(take((0..<20).map { "author\($0)" }.joined(separator: " ")), "overflow")
  }

  /// `u`, `r` and `s` are the served context's unsaved changes, rollbacks and saves. Any other author saves.
  private func event(_ word: String) -> Event {
    if let reason = Event.StaleReason(rawValue: word) { return .stale(reason) }
    var list = ChangeList()
    list.add(Change(kind: .update, id: "p1", entity: "Tag", summary: ""))
    let own: Event.Origin.Stage? = ["u": .unsaved, "r": .rolledBack, "s": .saved][word]
    return .changes(list, Event.Origin(stage: own ?? .saved, context: own == nil ? nil : "App", author: word), Date())
  }

  private func take(_ words: String, allowance: Int = 1) -> String {
    var backlog = Backlog()
    for word in words.split(separator: " ") { backlog.append(event(String(word))) }
    return backlog.take(allowance: allowance).map { event in
      switch event {
      case .stale(let reason): return reason.rawValue
      case .changes(let list, let origin, _): return "\(origin.author ?? "")\(list.counts.total)"
      }
    }.joined(separator: " ")
  }
}
