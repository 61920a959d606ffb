import CoreData
import XCTest

@testable import CoreDataBrowserDemo

/// The elements of composites as keys.
final class ElementTests: ServerTestCase {
  func testAnElementIsAKeyAtAnyDepthAndAfterRelationships() throws {
    let (app, client) = try serveItems()
    let deepest = "box.items.place.point.x"
    let expected = try [
      comparison("place.point.x", ">", 1): ["deep"], comparison("mood", "==", "Hard"): ["deep"],
      comparison("mood.mood", "!=", "Hard"): ["bare", "hollow"],
      comparison("place.point.x", "==", NSNull()): ["bare", "hollow"],
      comparison("place.icon", "!=", NSNull()): ["deep"],
      comparison(deepest, "==", 2.5, ["any": true]): ["bare", "deep"],
    ]
    for state in ["unsaved", "saved"] {
      for (filter, names) in expected {
        let found = try client.records("Item", ["filter": filter, "sort": "name"])
        XCTAssertEqual(found.rows.strings("summary"), names, "\(state) \(filter)")
      }
      try app.event { try $0.save() }
    }
  }

  func testElementsDoNotCountTowardsAPathsLength() throws {
    let client = try connectToLibrary()
    let outcomes = try [3, 4].map { turns -> String in
      let key = "book." + String(repeating: "cover.book.", count: turns) + "size.width"
      return try client.records("Review", ["filter": comparison(key, ">", 0)]).outcome
    }
    XCTAssertEqual(outcomes, ["200", "400 invalid_filter"])
  }

  func testAnElementsValueIsDownloaded() throws {
    let client = try serveItems().client
    let ids = try client.records("Item", ["sort": "name"]).rows.strings("id")
    func value(_ key: String, of index: Int = 1) throws -> Reply {
      try client.request("/api/object/value?id=\(ids[index])&attr=\(key)")
    }
    XCTAssertEqual(try value("place.icon").body, Data([0, 255, 7]))
    XCTAssertEqual(
      try ["place.point.x", "mood.mood", "mood"].map { try value($0).text }, ["2.5", "Hard", #"{"mood":"Hard"}"#])
    XCTAssertEqual(try [0, 2].map { try value("place.icon", of: $0).outcome }, ["404 no_value", "404 no_value"])
    XCTAssertEqual(try value("place.nope").outcome, "400 unknown_attribute")
  }

  func testAKeyThatIsNoSingleValueIsRefused() throws {
    let client = try serveItems().client
    let expected = try [
      ["sort": "place"]: "invalid_parameter", ["sort": "place.icon"]: "invalid_parameter",
      ["sort": "place.z"]: "unknown_attribute", ["sort": "name.length"]: "unknown_attribute",
      ["searchAttr": "place.point"]: "invalid_parameter", ["searchAttr": "place."]: "unknown_attribute",
      ["duplicates": "place"]: "invalid_parameter", ["filter": comparison("place.z", "==", 1)]: "invalid_filter",
    ]
    for (query, code) in expected {
      XCTAssertEqual(try client.records("Item", query).outcome, "400 \(code)", "\(query)")
    }
    XCTAssertTrue(try client.records("Item", ["sort": "place.point"]).text.contains("place.point.x, place.point.y"))
  }

  private func serveItems() throws -> (app: NSManagedObjectContext, client: WireClient) {
    let app = try CatalogStack(in: folder).container.newBackgroundContext()
    try app.event { context in
      let box = try context.add("Box")
      let place: [String: Any] = ["icon": Data([0, 255, 7]), "point": ["x": 2.5]]
      try context.add("Item", ["name": "deep", "box": box, "place": place, "mood": ["mood": "Hard"]])
      try context.add("Item", ["name": "bare", "box": box])
      try context.add("Item", ["name": "hollow", "place": ["icon": NSNull(), "point": NSNull()]])
    }
    return (app, try connect(to: app))
  }
}
