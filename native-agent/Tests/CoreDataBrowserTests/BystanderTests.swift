import CoreData
import XCTest

/// Objects that Core Data lists though the app did not change them, and changes that hide among those.
final class BystanderTests: ListeningTestCase {
  func testAMergeOfAnotherModelsObjectsIsNoNews() throws {
    let (app, events, _) = try listen()
    let stack = try NotesStack(in: folder)
    try stack.addNotes(1)
    let foreign = try stack.container.newBackgroundContext().event {
      try $0.first("Note", where: "title", is: "note 1000").objectID
    }
    try app.event { context in
      NotificationCenter.default.post(
        name: NSManagedObjectContext.didMergeChangesObjectIDsNotification, object: context,
        userInfo: [NSUpdatedObjectIDsKey: Set([foreign])])
      try context.add("Tag", ["name": "a"])
    }
    XCTAssertEqual(try events.message().brief, "unsaved: insert Tag/t {} {name:a}")
  }

  // On a Mac, only CloudKit mirroring can put another model's row into a store.
  #if os(Linux)
    func testAnotherModelsUnsavedObjectsAreNotListed() throws {
      let (app, events, http) = try listen()
      let metadata = NSEntityDescription()
      metadata.name = "NSCKRecordMetadata"
      try app.event { context in
        let saved = NSManagedObject(entity: metadata, insertInto: context)
        try context.save()
        context.delete(saved)
        _ = NSManagedObject(entity: metadata, insertInto: context)
      }
      try app.event { try $0.add("Tag", ["name": "a"]) }
      XCTAssertEqual(try http.request("/api/pending").json.list("changes").strings("entity"), ["Tag"])
      XCTAssertEqual(try events.message().brief, "unsaved: insert Tag/t {} {name:a}")
    }
  #endif

  func testARowThatOnlyADerivedAttributeTouchedIsNoUpdate() throws {
    let (app, events, _) = try listen()
    try app.event { context in
      let request = NSFetchRequest<NSManagedObject>()
      request.entity = context.persistentStoreCoordinator?.managedObjectModel.entitiesByName["Review"]
      try context.existingObject(with: XCTUnwrap(context.fetch(request).first).objectID).setValue("a", forKey: "text")
      try context.save()
    }
    XCTAssertEqual(try events.news()["total"] as? Int, 1)
    let save = try events.news()
    XCTAssertEqual(save["saved"] as? Bool, true)
    XCTAssertEqual(save["total"] as? Int, 1)
  }

  func testTheAppsOwnDeleteIsReportedThoughAMergeAnnouncesIt() throws {
    let (app, events, _) = try listen()
    let held = try app.event { try [$0.tag("unused"), $0.add("Tag", ["name": "far"])] }
    try app.event { try $0.save() }
    let other = try container().newBackgroundContext()
    let saves = Recorder(of: NSManagedObjectContext.didSaveObjectsNotification) { Lent(value: $0) }
    try other.event {
      try $0.delete($0.tag("far"))
      try $0.save()
    }
    try app.event { context in
      context.delete(held[0])
      context.mergeChanges(fromContextDidSave: try XCTUnwrap(saves.notes.last).value)
    }
    try app.event { try $0.add("Tag", ["name": "last"]) }
    XCTAssertEqual(
      try (0..<5).map { _ in try events.news().brief }.suffix(3),
      [
        "saved: delete Tag/p8 {name:far} {}", "unsaved: delete Tag/p7 {name:unused} {}",
        "unsaved: insert Tag/t {} {name:last}",
      ])
  }
}
