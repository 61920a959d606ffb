import CoreData
import XCTest

@testable import CoreDataBrowserDemo

/// Holds every mix of a page's parameters to what a plain reading of all the rows gives, on every kind of stack.
final class GeneratedScopeTests: ServerTestCase {
  private static let needles = [
    "zurich", "E", "cafe", "שלום", "احمد", "かっこ", "3f52-4d", "-", "example.com/c", "hard", "\u{301}", "no such text",
    CatalogStack.uuids[1].lowercased(),
  ]

  private var random = SeededGenerator(state: 14)
  private var partialAnswers = 0

  func testPagesAndValuesAgreeWithAPlainReading() throws {
    let sqlite = NSSQLiteStoreType
    for types in [[sqlite], [sqlite, sqlite], [NSInMemoryStoreType]] {
      let stack = try CatalogStack(in: folder, types: types)
      try stack.fill(itemsPerStore: 20 / types.count, using: &random)
      let root = stack.container.newBackgroundContext()
      try check(root, of: stack, "\(types) clean")
      try root.event { try stack.edit($0, using: &random) }
      try check(root, of: stack, "\(types) dirty")
      let child = root.makeChild()
      try child.event { try stack.edit($0, using: &random) }
      try check(child, of: stack, "\(types) child")
    }
    XCTAssertGreaterThan(partialAnswers, 100)
  }

  private func check(_ context: NSManagedObjectContext, of stack: CatalogStack, _ label: String) throws {
    let client = try connect(to: context)
    let all = try client.records("Item", ["links": "box,sharers"]).rows
    let boxes = try client.records("Box").rows.strings("id")
    let filters = try FilterGenerator(client)
    let elements = stack.hasComposites ? ["mood", "place.label", "place.code", "place.point.x"] : []
    let sortKeys = ["name", "rank", "uuid"] + elements
    let countedKeys = sortKeys + ["link", "box", "box.name", "sharers.@count"]

    for _ in 0..<30 {
      var scope: [String: String] = [:]
      var rows = all
      if random.oneIn(2) {
        let owner = random.pick(boxes)
        let name = random.pick(CatalogStack.toManys)
        scope = ["owner": owner, "relationship": name]
        let members = try client.request("/api/object/related?id=\(owner)&name=\(name)").rows.strings("id")
        rows = members.flatMap { id in all.filter { $0.id == id } }
      }
      if random.oneIn(4) {
        scope["own"] = "true"
        rows = rows.filter { $0["entity"] as? String == "Item" }
      }
      if random.oneIn(2) {
        let needle = random.pick(Self.needles)
        let key = random.oneIn(3) ? random.pick(["name", "uuid", "link"] + (elements.isEmpty ? [] : ["place"])) : nil
        scope["search"] = needle
        scope["searchAttr"] = key
        rows = rows.filter { Self.finds(needle, in: key == nil ? $0.attrs : $0.attrs[key ?? ""]) }
      }
      if random.oneIn(3) {
        let filter = try filters.filter(for: "Item", oddTexts: ["e"], depth: 1, using: &random).jsonText()
        let inSwift = try client.records("Item", ["filter": hiddenFromTheStore(filter)])
        guard inSwift.status == 200 else { continue }
        scope["filter"] = filter
        rows = rows.filter { inSwift.rows.strings("id").contains($0.id) }
      }
      if random.oneIn(4) {
        let key = random.pick(countedKeys)
        scope["duplicates"] = key
        let counts = Self.counts(of: rows, at: key)
        rows = rows.filter { row in row.text(at: key).map { counts[Array($0.utf8)] != 1 } ?? false }
      }
      if (1..<all.count).contains(rows.count) { partialAnswers += 1 }
      try checkValues(of: rows, in: scope, at: random.pick(countedKeys), from: client, label)
      try checkPage(of: rows, among: all, in: scope, sortKeys: sortKeys + ["@key"], from: client, label)
    }
  }

  private func checkValues(
    of rows: [JSONObject], in scope: [String: String], at key: String, from client: WireClient, _ label: String
  ) throws {
    let reply = try client.records("Item/values", scope.merging(["key": key]) { $1 })
    let listed = reply.json.list("values").map { (Array("\($0["value"] ?? "")".utf8), $0["count"] as? Int ?? 0) }
    let expected = Self.counts(of: rows, at: key)
    let note = "\(label) \(key) \(scope)"
    XCTAssertEqual(Dictionary(listed, uniquingKeysWith: +), expected, note)
    XCTAssertEqual(
      ["total", "nil", "distinct", "repeated"].map { reply.json[$0] as? Int },
      [rows.count, rows.count - expected.values.reduce(0, +), expected.count, expected.filter { $1 > 1 }.count], note)
  }

  private func checkPage(
    of selected: [JSONObject], among all: [JSONObject], in scope: [String: String], sortKeys: [String],
    from client: WireClient, _ label: String
  ) throws {
    var query = scope
    var rows = selected
    if !random.oneIn(3) {
      let key = random.pick(sortKeys)
      let isAscending = random.oneIn(2)
      query["sort"] = key
      query["order"] = isAscending ? "asc" : "desc"
      let byKey = all.filter { row in selected.contains { $0.id == row.id } }
      rows = byKey.sorted { isAscending ? $0.precedes($1, at: key) : $1.precedes($0, at: key) }
      if key == "@key" { rows = isAscending ? byKey : byKey.reversed() }
    }
    let offset = random.pick([0, 0, 2, 7])
    let sought = random.oneIn(3) ? random.pick(all).id : nil
    query["offset"] = "\(offset)"
    query["limit"] = "5"
    query["locate"] = sought
    let page = try client.records("Item", query)
    let ids = rows.strings("id")
    XCTAssertEqual(page.rows.strings("id"), Array(ids.dropFirst(offset).prefix(5)), "\(label) \(query)")
    XCTAssertEqual(page.total, ids.count, "\(label) \(query)")
    XCTAssertEqual(page.json["index"] as? Int, sought.flatMap(ids.firstIndex), "\(label) \(query)")
    XCTAssertEqual(page.json["index"] != nil, sought != nil)
  }

  private static func counts(of rows: [JSONObject], at key: String) -> [[UInt8]: Int] {
    Dictionary(rows.compactMap { $0.text(at: key) }.map { (Array($0.utf8), 1) }, uniquingKeysWith: +)
  }

  private static func finds(_ needle: String, in value: Any?) -> Bool {
    func plain(_ text: String) -> String {
      let scalars = text.lowercased().decomposedStringWithCanonicalMapping.unicodeScalars
      return String(String.UnicodeScalarView(scalars.filter { $0.properties.generalCategory != .nonspacingMark }))
    }
    if let fields = value as? JSONObject { return fields.contains { $0 != "type" && finds(needle, in: $1) } }
    guard let text = value as? String else { return false }
    return plain(needle).isEmpty || plain(text).range(of: plain(needle), options: .literal) != nil
  }
}

extension Dictionary where Key == String, Value == Any {
  fileprivate var id: String { self["id"] as? String ?? "" }

  fileprivate func text(at key: String) -> String? {
    let value: Any?
    switch key {
    case "box": value = object("links").object("box")["id"]
    case "box.name": value = object("links").object("box")["summary"]
    case "sharers.@count": value = object("links")["sharers"]
    default:
      let names = (key == "mood" ? "mood.mood" : key).components(separatedBy: ".")
      value = names.dropLast().reduce(attrs) { $0.object($1).object("value") }[names[names.count - 1]]
    }
    return value is NSNull ? nil : value.map { "\($0)" }
  }

  fileprivate func precedes(_ other: JSONObject, at key: String) -> Bool {
    guard let left = text(at: key), let right = other.text(at: key) else { return other.text(at: key) != nil }
    if let first = Double(left), let second = Double(right) { return first < second }
    return left.utf8.lexicographicallyPrecedes(right.utf8)
  }
}
