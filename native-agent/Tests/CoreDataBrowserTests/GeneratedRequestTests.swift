import CoreData
import XCTest

@testable import CoreDataBrowser
@testable import CoreDataBrowserDemo

/// Core Data raises on many odd inputs, and its stand-in traps on them. Either would end the test process.
final class GeneratedRequestTests: ServerTestCase {
  private static let oddTexts = [
    "", " ", "\0", "\r\n", "%", "%@", "%K", "'", "\"", "\\", "*", "?", "(", "..", "/", "$x", "SELF", "self", "objectID",
    "entity", "description", "@count", "@self", "reviews.@count", "author.name", "size.width", "TRUEPREDICATE", "nil",
    "NaN",
    "é", "e\u{301}", "\u{301}", "📚", "\u{FEFF}", "-1", "0", "1.5", "1e9", "+7", "2147483648", "9223372036854775807",
    "-9223372036854775808", String(repeating: "9", count: 40), String(repeating: "a", count: 300),
  ]

  private var random = SeededGenerator(state: 3)
  private var entities: [JSONObject] = []
  private var ids: [String] = []

  func testTenThousandOddRequestsAreAnsweredAndChangeNothing() throws {
    let (clean, dirty) = try (container().newBackgroundContext(), container().newBackgroundContext())
    try dirty.performAndWait {
      try dirty.add("Review", ["book": dirty.first("Book", where: "title", is: "The Dispossessed")])
      dirty.delete(try dirty.first("Book", where: "title", is: "Solaris"))
    }
    let contexts = [("dirty", dirty), ("clean", clean), ("child", dirty.makeChild())]
    let server = CoreDataBrowserServer(contexts: contexts.map { .init(name: $0, context: $1) }, options: options)
    let client = try WireClient(port: keep(server).start().port)
    entities = try client.request("/api/entities?abstract=true").list
    func everything() throws -> [Reply] {
      try entities.strings("name").map { try client.request("/api/entities/\($0)?limit=500") }
    }
    let before = try everything()
    ids = before.flatMap { $0.rows.strings("id").suffix(4) }

    let filters = try FilterGenerator(client)
    var outcomes: Set<String> = []
    for _ in 0..<10_000 {
      let method = random.oneIn(10) ? random.pick(["PATCH", "POST", "PUT", "DELETE", "TRACE"]) : "GET"
      let target = try nextTarget(filters)
      let reply = try client.request(target, method: method, body: random.oneIn(5) ? random.bytes(upTo: 40) : [])
      outcomes.insert(reply.status == 200 ? "200" : reply.outcome)
      XCTAssertLessThan(reply.status, 500, target)
    }

    let everyOutcome: Set = [
      "200", "400 invalid_filter", "400 invalid_id", "400 invalid_parameter", "400 unknown_attribute",
      "400 unknown_relationship",
      "404 no_value", "404 not_found", "404 unknown_context", "404 unknown_entity", "404 unknown_route",
      "405 method_not_allowed", "405 read_only",
    ]
    XCTAssertEqual(outcomes, everyOutcome)
    XCTAssertEqual(try everything().map(\.body), before.map(\.body))
    XCTAssertEqual(contexts.map { _, context in context.performAndWait { context.hasChanges } }, [true, false, false])
  }

  func testOddWritesAreAnsweredAndThoseThatFailChangeNothing() throws {
    options.readOnly = false
    let app = try container().newBackgroundContext()
    try app.performAndWait { _ = try app.add("Review", ["book": app.first("Book", where: "title", is: "Solaris")]) }
    let contexts = [("dirty", app), ("clean", try container().newBackgroundContext()), ("child", app.makeChild())]
    let server = CoreDataBrowserServer(contexts: contexts.map { .init(name: $0, context: $1) }, options: options)
    let client = try WireClient(port: keep(server).start().port)
    entities = try client.request("/api/entities?abstract=true").list
    ids = try entities.strings("name").flatMap {
      try client.request("/api/entities/\($0)?limit=500").rows.strings("id").suffix(20)
    }
    let saves = Locked(0)
    let observer = NotificationCenter.default.addObserver(
      forName: NSManagedObjectContext.didSaveObjectsNotification, object: nil, queue: nil
    ) { _ in saves.update { $0 += 1 } }
    defer { NotificationCenter.default.removeObserver(observer) }

    var outcomes: Set<String> = []
    for _ in 0..<400 {
      let (method, target, body) = nextWrite()
      var bytes = Array(try JSONSerialization.data(withJSONObject: body, options: .sortedKeys))
      if random.oneIn(40) { bytes.removeLast(random.number(1...2)) }
      let savesBefore = saves.current
      let reply = try client.request(target + "&ctx=" + random.pick(contexts).0, method: method, body: bytes)
      outcomes.insert(reply.outcome)
      XCTAssertLessThan(reply.status, 500, "\(target) \(body) \(reply.text)")
      if reply.status >= 400 || target.contains("dryRun") { XCTAssertEqual(saves.current, savesBefore, target) }
    }

    let everyOutcome: Set = [
      "200", "201", "400 invalid_body", "400 invalid_id", "400 invalid_parameter", "400 invalid_value",
      "400 unknown_relationship", "400 validation_failed", "404 not_found", "404 unknown_entity", "409 conflict",
      "409 delete_denied", "409 unsaved_changes",
    ]
    XCTAssertEqual(outcomes, everyOutcome)
    try app.performAndWait {
      XCTAssertEqual(app.insertedObjects.count, 1)
      try app.save()
    }
  }

  private func nextWrite() -> (method: String, target: String, body: JSONObject) {
    let entity = random.pick(entities)
    let name = entity["name"] as? String ?? ""
    let (id, relationships) = (nextID(of: name), entity.list("relationships"))
    let relationship = relationships.isEmpty ? [:] : random.pick(relationships)
    let key = usually([relationship].strings("name"))
    let members = (0..<random.number(0...2)).map { _ in nextID(of: relationship["destination"] as? String ?? "") }
    let attrs = [usually(entity.list("attributes").strings("name")): nextValue()]
    let query = "?id=\(id.percentEncoded)&name=\(key.percentEncoded)"
    switch random.number(0...10) {
    case 0, 1: return ("PATCH", "/api/object" + query, ["attrs": attrs])
    case 2: return ("PATCH", "/api/object" + query, ["attrs": attrs, usually(["expect"]): attrs])
    case 3:
      return (
        "POST", "/api/entities/" + usually([name]).percentEncoded + query,
        ["attrs": attrs, "relationships": [key: members]]
      )
    case 4: return ("POST", "/api/entities/" + name + query, ["copyOf": id, "attrs": random.oneIn(2) ? attrs : [:]])
    case 5, 6:
      return (
        "PATCH", "/api/object/related" + query,
        [usually(["set", "add", "remove"]): random.oneIn(10) ? nextValue() : members]
      )
    case 7:
      return (
        "PATCH", "/api/object/related" + query,
        ["move": ["id": members.first ?? id, "from": random.number(-1...3), "to": nextValue()]]
      )
    case 8:
      let content = random.pick([
        ["members": members], ["has": members, "lacks": []], ["has": [id], "lacks": members],
      ])
      let state = (["id": id, "name": key] as JSONObject).merging(content) { own, _ in own }
      return ("PATCH", "/api/relationships" + query, ["expect": random.oneIn(3) ? [state] : [], "set": [state]])
    case 9: return ("DELETE", "/api/object" + query + (random.oneIn(3) ? "" : "&dryRun=true"), [:])
    default:
      return ("POST", "/api/objects/delete" + query + (random.oneIn(5) ? "" : "&dryRun=true"), ["ids": members + [id]])
    }
  }

  private func nextValue() -> Any {
    let typed: [Any] = [
      NSNull(), true, 0, 1, 4, -1, 1.5, 40000, 1e300, "Infinity", "1e-200", "1e99999999999", "AAEC", "a:b",
      "2024-02-30", "0000-01-01T00:00:00.0000001+23:59", "0e7c6b1a-3f52-4d89-a1b4-5c9d2e8f7a60", [1],
      ["type": "binary"],
    ]
    guard random.oneIn(6) else { return random.oneIn(3) ? random.pick(Self.oddTexts) : random.pick(typed) }
    return ["type": "composite", "value": [usually(["width", "label", "point", "x"]): nextValue()]] as JSONObject
  }

  private func nextTarget(_ filters: FilterGenerator) throws -> String {
    let entity = random.pick(entities)
    let name = entity["name"] as? String ?? ""
    let elements = entity.list("attributes").flatMap { composite in
      composite.list("elements").strings("name").map { "\(composite["name"] ?? "").\($0)" }
    }
    let keys = (entity.list("attributes") + entity.list("relationships")).strings("name") + elements
    let records = "entities/" + usually([name]).percentEncoded
    let others = ["object", "object/export", "object/related", "object/value", "nope"]
    let path = random.pick([records, records, records + "/values", records + "/definition"] + others)
    var parameters = [
      "id": nextID(of: name), "name": usually(keys), "attr": usually(keys), "key": usually(keys),
      "ctx": usually(["dirty", "clean", "child"]),
      "limit": random.oneIn(50) ? random.pick(Self.oddTexts) : "2",
    ]
    let optional = [
      "sort": keys + ["@key"], "searchAttr": keys, "search": Self.oddTexts, "order": ["asc", "DESC"],
      "offset": ["1", "8", "999"],
      "preview": ["1", "5"], "own": ["true"],
    ]
    for (key, values) in optional.sorted(by: { $0.key < $1.key }) where random.oneIn(3) {
      parameters[key] = usually(values)
    }
    if random.oneIn(8) { parameters["links"] = usually(entity.list("relationships").strings("name")) }
    if random.oneIn(8) { parameters["duplicates"] = usually(keys) }
    if random.oneIn(8) { parameters["labels"] = usually([name]) + "." + usually(keys + ["@key"]) }
    if random.oneIn(8) { parameters["locate"] = nextID(of: name) }
    if random.oneIn(4), let relationship = entity.list("relationships").randomElement(using: &random) {
      parameters["owner"] = nextID(of: relationship["destination"] as? String ?? "")
      parameters["relationship"] = usually([relationship].strings("inverse"))
    }
    if random.oneIn(path.hasPrefix(records) ? 2 : 50) {
      let filter = try filters.filter(for: name, oddTexts: Self.oddTexts, using: &random).jsonText()
      parameters["filter"] = random.oneIn(10) ? String(filter.dropLast(random.number(1...20))) : filter
    }
    let query = parameters.map { "\($0)=\($1.addingPercentEncoding(withAllowedCharacters: .alphanumerics) ?? "")" }
    return "/api/\(path)?" + query.joined(separator: "&") + (random.oneIn(20) ? "&search=%FF%C0%" : "")
  }

  /// A real ID, often with one part replaced.
  private func nextID(of entity: String) -> String {
    let own = ids.filter { $0.contains("/\(entity)/") }
    var parts = random.pick(own.isEmpty ? ids : own).components(separatedBy: "/")
    let odd = random.pick(Self.oddTexts)
    switch random.number(0...9) {
    case 0: parts[random.number(0...4)] = odd
    case 1: parts[2] = random.pick(["", parts[2].lowercased(), "00000000-0000-0000-0000-000000000000"])
    case 2: parts[3] = random.pick(entities.strings("name"))
    case 3: parts[4] = random.pick(["p", "t", "p0"]) + odd
    case 4: parts[4] = "p\(random.number(0...30))"
    default: break
    }
    return parts.joined(separator: "/")
  }

  private func usually(_ sensible: [String]) -> String {
    random.pick(random.oneIn(8) || sensible.isEmpty ? Self.oddTexts : sensible)
  }
}
