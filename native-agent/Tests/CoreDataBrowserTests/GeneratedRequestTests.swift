import CoreData
import XCTest

@testable import CoreDataBrowser

/// Core Data raises on many odd inputs, and its stand-in traps on them. Either would end the test process.
final class GeneratedRequestTests: ServerTestCase {
  private static let oddTexts = [
    "", " ", "\0", "\r\n", "%", "%@", "%K", "'", "\"", "\\", "*", "?", "(", "..", "/", "$x", "SELF", "self", "objectID",
    "entity", "description", "@count", "reviews.@count", "author.name", "size.width", "TRUEPREDICATE", "nil", "NaN",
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

  private func nextTarget(_ filters: FilterGenerator) throws -> String {
    let entity = random.pick(entities)
    let name = entity["name"] as? String ?? ""
    let keys = (entity.list("attributes") + entity.list("relationships")).strings("name")
    let records = "entities/" + usually([name]).percentEncoded
    let path = random.pick([records, records, "object", "object/export", "object/related", "object/value", "nope"])
    var parameters = [
      "id": nextID(of: name), "name": usually(keys), "attr": usually(keys),
      "ctx": usually(["dirty", "clean", "child"]),
      "limit": random.oneIn(50) ? random.pick(Self.oddTexts) : "2",
    ]
    let optional = [
      "sort": keys, "searchAttr": keys, "search": Self.oddTexts, "order": ["asc", "DESC"], "offset": ["1", "8", "999"],
      "preview": ["1", "5"],
    ]
    for (key, values) in optional.sorted(by: { $0.key < $1.key }) where random.oneIn(3) {
      parameters[key] = usually(values)
    }
    if random.oneIn(8) { parameters["links"] = usually(entity.list("relationships").strings("name")) }
    if random.oneIn(path == records ? 2 : 50) {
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
