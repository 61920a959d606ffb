import CoreData
import XCTest

@testable import CoreDataBrowser

/// A copy as a client unpacks it.
struct ReceivedCopy {
  let paths: [String]
  let warnings: [String]
  private(set) var files: [String: Data] = [:]

  init(_ reply: Reply) throws {
    XCTAssertEqual(reply.outcome, "200")
    XCTAssertEqual(reply.fields["content-type"], "application/x-coredata-copy")
    let line = reply.body.prefix(upTo: try XCTUnwrap(reply.body.firstIndex(of: .lineFeed)))
    let manifest = try XCTUnwrap(JSONSerialization.jsonObject(with: line) as? JSONObject)
    paths = manifest.list("files").strings("path")
    warnings = try XCTUnwrap(manifest["warnings"] as? [String])
    var rest = reply.body.dropFirst(line.count + 1)
    for (path, file) in zip(paths, manifest.list("files")) {
      let size = try XCTUnwrap(file["size"] as? Int)
      XCTAssertLessThanOrEqual(size, rest.count)
      files[path] = Data(rest.prefix(size))
      rest = rest.dropFirst(size)
    }
    XCTAssertEqual(rest.count, 0)
  }

  /// Core Data may add a `-wal` to each.
  var databases: [String] { paths.filter { !$0.hasSuffix("-wal") && !$0.contains("_SUPPORT/") } }
  var externalValues: Set<Data> { Set(files.filter { $0.key.contains("_SUPPORT/_EXTERNAL_DATA/") }.values) }

  func holds(_ text: String) -> Bool {
    files.values.contains { $0.range(of: Data(text.utf8)) != nil }
  }
}

/// Lets a test see the agent's temporary folders, and step in each time that Core Data copies a store.
class CopyTestCase: ServerTestCase {
  /// Is given Core Data's work, to run.
  typealias Step = @Sendable (() -> Void) -> Void

  let attempts = Locked(0)
  private let step = Locked<Step>({ $0() })

  var leftovers: [String] { ((try? FileManager.default.contentsOfDirectory(atPath: temporary.path)) ?? []).sorted() }

  override func setUp() {
    super.setUp()
    try? FileManager.default.createDirectory(at: temporary, withIntermediateDirectories: true)
    let real = options.net.catcher
    options.net.catcher = { [attempts, step] operation, work in
      guard operation == .copy else { return real(operation, work) }
      attempts.update { $0 += 1 }
      step.current(work)
      return nil
    }
  }

  func whenCopying(_ replacement: @escaping Step) {
    step.update { $0 = replacement }
  }

  /// Holds each copy back, once it is made, until the semaphore is signalled.
  func holdCopies() -> DispatchSemaphore {
    let gate = DispatchSemaphore(value: 0)
    whenCopying { work in
      work()
      gate.wait()
    }
    return gate
  }

  func servedLibrary() throws -> UInt16 {
    try makeServer(container().newBackgroundContext()).start().port
  }

  /// Sends the request and reads nothing.
  func askForCopy(at port: UInt16) throws -> WireClient {
    let client = try WireClient(port: port)
    try client.send("GET /api/copy HTTP/1.1\r\nHost: localhost\r\n\r\n")
    return client
  }
}

extension NSManagedObjectContext {
  /// Saves a cover that is large enough for a file of its own.
  @discardableResult
  func saveCover(filledWith byte: UInt8, size: Int = 2_000_000) throws -> Data {
    let image = Data(repeating: byte, count: size)
    try event {
      try $0.add("Cover", ["image": image])
      try $0.save()
    }
    return image
  }
}
