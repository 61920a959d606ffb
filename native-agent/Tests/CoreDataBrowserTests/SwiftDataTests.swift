#if canImport(SwiftData)
  import CoreDataBrowserSwiftData
  import SwiftData
  import XCTest

  @available(macOS 14, iOS 17, tvOS 17, *)
  @Model
  final class Trip {
    var name: String

    init(name: String) {
      self.name = name
    }
  }

  @available(macOS 14, iOS 17, tvOS 17, *)
  final class SwiftDataTests: ServerTestCase {
    func testEachSaveIsSeen() throws {
      try FileManager.default.createDirectory(at: folder, withIntermediateDirectories: true)
      let url = folder.appendingPathComponent("Trips.store")
      let context = ModelContext(try ModelContainer(for: Trip.self, configurations: ModelConfiguration(url: url)))
      let trip = Trip(name: "Zürich")
      context.insert(trip)
      try context.save()

      let server = keep(try CoreDataBrowserServer(models: [Trip.self], storeURL: url, options: options))
      let client = try WireClient(port: server.start().port)
      XCTAssertEqual(try client.request("/api/entities/Trip").rows.strings("summary"), ["Zürich"])
      trip.name = "Bern"
      try context.save()
      XCTAssertEqual(try client.request("/api/entities/Trip").rows.strings("summary"), ["Bern"])
    }

    func testAMissingStoreIsNotCreated() {
      let url = FileManager.default.temporaryDirectory.appendingPathComponent("\(UUID()).store")
      XCTAssertThrowsError(try CoreDataBrowserServer(models: [Trip.self], storeURL: url))
      XCTAssertFalse(FileManager.default.fileExists(atPath: url.path))
    }
  }
#endif
