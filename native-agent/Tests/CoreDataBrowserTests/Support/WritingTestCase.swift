import CoreData
import XCTest

@testable import CoreDataBrowser

/// Serves the sample library for writing. Objects are named by the end of their ID, as in `Book/p1`.
class WritingTestCase: ServerTestCase {
  private var connection: WireClient?
  private var context: NSManagedObjectContext?

  override func setUp() {
    super.setUp()
    options.readOnly = false
  }

  override func tearDown() {
    (connection, context) = (nil, nil)
    super.tearDown()
  }

  /// The served context, which stands for the app's.
  func app() throws -> NSManagedObjectContext {
    let app = try context ?? container().newBackgroundContext()
    context = app
    return app
  }

  func client() throws -> WireClient {
    let client = try connection ?? connect(to: app())
    connection = client
    return client
  }

  /// In the target and the body, `~/` stands for the start of an ID.
  @discardableResult
  func send(_ method: String, _ target: String, _ body: String = "", via other: WireClient? = nil) throws -> Reply {
    let start = try id("")
    func expanded(_ text: String) -> String { text.replacingOccurrences(of: "~/", with: start) }
    return try (other ?? client()).request("/api/" + expanded(target), method: method, body: Array(expanded(body).utf8))
  }

  @discardableResult
  func patch(_ object: String, _ attrs: String, expecting expected: String? = nil) throws -> Reply {
    try send("PATCH", "object?id=~/\(object)", #"{"attrs":{\#(attrs)},"expect":{\#(expected ?? "")}}"#)
  }

  @discardableResult
  func relate(_ object: String, _ name: String, _ body: String) throws -> Reply {
    try send("PATCH", "object/related?id=~/\(object)&name=\(name)", body)
  }

  func read(_ object: String) throws -> Reply {
    try send("GET", "object?id=~/\(object)")
  }

  func memberKeys(_ object: String, _ name: String) throws -> [Int] {
    try send("GET", "object/related?id=~/\(object)&name=\(name)").rows.keys
  }

  /// Every saved value to the last bit, read without the agent. The keys are like `Book/p1.title`.
  func stored(relationshipsOnly: Bool = false) throws -> [String: String] {
    let (context, model) = try (
      container().newBackgroundContext(), container().persistentStoreCoordinator.managedObjectModel
    )
    return try context.event { _ in
      var values: [String: String] = [:]
      for entity in model.entities where entity.superentity == nil {
        let request = NSFetchRequest<NSManagedObject>()
        request.entity = entity
        request.returnsObjectsAsFaults = false
        for object in try context.fetch(request) as [NSManagedObject] {
          let name = exactText(object)
          for property in object.entity.properties where !relationshipsOnly || property is NSRelationshipDescription {
            values["\(name).\(property.name)"] = exactText(object.value(forKey: property.name))
          }
        }
      }
      return values
    }
  }

  /// The stored values that differ from `earlier`.
  func changes(since earlier: [String: String]) throws -> [String] {
    let now = try stored()
    return Set(now.keys).union(earlier.keys).filter { now[$0] != earlier[$0] }.sorted()
  }
}

private func exactText(_ value: Any?) -> String {
  switch value {
  case nil: return "nil"
  case let object as NSManagedObject:
    return object.objectID.uriRepresentation().absoluteString.split(separator: "/").suffix(2).joined(separator: "/")
  case let members as NSOrderedSet: return members.array.map(exactText).joined(separator: " ")
  case let members as NSSet: return members.allObjects.map(exactText).sorted().joined(separator: " ")
  case let date as Date: return "\(date.timeIntervalSinceReferenceDate)"
  case let text as String: return text.addingPercentEncoding(withAllowedCharacters: .alphanumerics) ?? ""
  case let number as NSDecimalNumber: return number.decimalValue.description
  case let number as NSNumber: return "\(number.stringValue) \(number.doubleValue)"
  case let data as Data: return data.base64EncodedString()
  case let parts as [String: Any]: return parts.map { "\($0):\(exactText($1))" }.sorted().joined(separator: ",")
  case let other?: return "\(other)"
  }
}

extension Reply {
  var reasons: [String: String] { json["fields"] as? [String: String] ?? [:] }
  var message: String { json["error"] as? String ?? "" }

  /// A member of the body, with its numbers' digits as they were sent.
  func wireText(_ path: String...) throws -> String? {
    try path.reduce(JSONParser.parse(Array(body)) as JSON?) { $0?[$1] }?.text
  }
}
