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

    func testAContainerIsServedAndItsSavesAreHeard() throws {
      try FileManager.default.createDirectory(at: folder, withIntermediateDirectories: true)
      let configuration = ModelConfiguration("Trips", url: folder.appendingPathComponent("Trips.store"))
      let container = try ModelContainer(for: Trip.self, configurations: configuration)
      let port = try keep(CoreDataBrowserServer(container: container, options: options)).start().port
      let (client, events) = try (WireClient(port: port), WireClient(port: port))
      XCTAssertEqual(try client.request("/api/contexts").list.strings("name"), ["Trips"])
      try events.listen()

      let context = ModelContext(container)
      context.insert(Trip(name: "Zürich"))
      try context.save()
      XCTAssertEqual(try events.news().brief, "stale: save")
      XCTAssertEqual(try client.request("/api/entities/Trip").rows.strings("summary"), ["Zürich"])
    }

    func testAContainerInMemoryDoesNotStart() throws {
      let container = try ModelContainer(for: Trip.self, configurations: ModelConfiguration(isStoredInMemoryOnly: true))
      XCTAssertThrowsError(try CoreDataBrowserServer(container: container, options: options).start())
    }

    func testAMissingStoreIsNotCreated() {
      let url = FileManager.default.temporaryDirectory.appendingPathComponent("\(UUID()).store")
      XCTAssertThrowsError(try CoreDataBrowserServer(models: [Trip.self], storeURL: url))
      XCTAssertFalse(FileManager.default.fileExists(atPath: url.path))
    }
  }
#endif
