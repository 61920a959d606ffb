import CoreData
import XCTest

@testable import CoreDataBrowserDemo

/// A model with every kind of text and of to-many, on any set of stores. Its values are drawn from short lists, so that
/// they repeat.
struct CatalogStack {
  static let uuids = [
    "0E7C6B1A-3F52-4D89-A1B4-5C9D2E8F7A60", "A0000000-0000-4000-8000-00000000CAFE",
    "9FFFFFFF-FFFF-4FFF-BFFF-FFFFFFFFFFFF",
  ]
  static let toManys = ["items", "shared", "queue", "picks"]
  private static let texts = ["Zürich", "Zu\u{308}rich", "zebra", "cafe", "", "שָׁלוֹם", "שלום", "أحمد", "がっこう"]

  let container: NSPersistentContainer
  let stores: [NSPersistentStore]
  /// Only SQLite stores take them.
  let hasComposites: Bool

  init(in folder: URL, types: [String] = [NSSQLiteStoreType]) throws {
    try FileManager.default.createDirectory(at: folder, withIntermediateDirectories: true)
    hasComposites = types.allSatisfy { $0 == NSSQLiteStoreType }
    let model = try Self.makeModel(hasComposites: hasComposites)
    let container = NSPersistentContainer(name: "Catalog", managedObjectModel: model)
    self.container = container
    stores = try types.map { type in
      try container.persistentStoreCoordinator.addPersistentStore(
        ofType: type, configurationName: nil, at: folder.appendingPathComponent("\(UUID()).sqlite"))
    }
  }

  /// Saves two boxes and some items in each store.
  func fill(itemsPerStore: Int, using random: inout SeededGenerator) throws {
    try container.newBackgroundContext().event { context in
      for store in stores {
        let boxes = try (0..<2).map { try context.add("Box", ["name": "box \($0)"]) }
        let items = try (0..<itemsPerStore).map { _ in try addItem(to: context, using: &random) }
        for object in boxes + items {
          context.assign(object, to: store)
          try context.obtainPermanentIDs(for: [object])
        }
        for item in items {
          for name in Self.toManys where !random.oneIn(3) { Self.toggle(item, in: name, of: random.pick(boxes)) }
        }
      }
      try context.save()
    }
  }

  /// Inserts, changes, moves and deletes items, and saves nothing.
  func edit(_ context: NSManagedObjectContext, using random: inout SeededGenerator) throws {
    func saved(_ entity: String) throws -> [NSManagedObject] {
      try context.objects(of: entity).filter { $0.objectID.persistentStore === stores[0] }
        .sorted { $0.objectID.uriRepresentation().absoluteString < $1.objectID.uriRepresentation().absoluteString }
    }
    let boxes = try saved("Box")
    var items = try saved("Item")
    context.delete(items.remove(at: random.number(0...items.count - 1)))
    for name in Self.toManys {
      Self.toggle(try addItem(to: context, using: &random), in: name, of: random.pick(boxes))
      Self.toggle(random.pick(items), in: name, of: random.pick(boxes))
    }
    for _ in 0..<2 { setValues(of: random.pick(items), using: &random) }
  }

  private func addItem(to context: NSManagedObjectContext, using random: inout SeededGenerator) throws
    -> NSManagedObject
  {
    let item = try context.add(random.oneIn(3) ? "Gift" : "Item")
    setValues(of: item, using: &random)
    return item
  }

  private func setValues(of item: NSManagedObject, using random: inout SeededGenerator) {
    func pick(_ values: [Any]) -> Any? { random.oneIn(5) ? nil : random.pick(values) }
    let uuids = Self.uuids.compactMap(UUID.init)
    let links = ["https://example.com/Cafe", "app://zebra/1"].compactMap { URL(string: $0) }
    var values = ["name": pick(Self.texts), "rank": pick([-1, 0, 3, 40]), "uuid": pick(uuids), "link": pick(links)]
    if item.entity.name == "Gift" { values["card"] = pick(Self.texts) }
    if hasComposites {
      let point = ["x": pick([1.5, -2.5, 8.25]), "y": 1.5].compactMapValues { $0 }
      let place = ["label": pick(Self.texts), "code": pick(uuids), "point": pick([point])].compactMapValues { $0 }
      values["place"] = pick([place])
      values["mood"] = pick([["mood": "Hard"], ["mood": "Easy"]])
    }
    for (key, value) in values { item.setValue(value, forKey: key) }
  }

  private static func toggle(_ item: NSManagedObject, in name: String, of box: NSManagedObject) {
    let held = box.value(forKey: name)
    let members = ((held as? NSOrderedSet)?.array ?? (held as? NSSet)?.allObjects ?? []).compactMap {
      $0 as? NSManagedObject
    }
    // A store gives the member of a to-many without an inverse one owner.
    guard name != "picks" || box.value(forKey: "name") as? String == "box 0" else { return }
    let changed = members.contains(item) ? members.filter { $0 !== item } : [item] + members
    box.setValue(name == "queue" ? NSOrderedSet(array: changed) : NSSet(array: changed), forKey: name)
  }

  private static func makeModel(hasComposites: Bool) throws -> NSManagedObjectModel {
    func attribute(_ name: String, _ type: String) -> JSONObject { ["name": name, "type": type, "optional": true] }
    func composite(_ name: String, _ elements: [JSONObject]) -> JSONObject {
      ["name": name, "type": "Composite", "optional": true, "elements": elements]
    }
    func relationship(_ name: String, to destination: String, inverse: String?) -> JSONObject {
      [
        "name": name, "destination": destination, "inverse": inverse ?? NSNull(), "toMany": name != "box",
        "ordered": name == "queue", "optional": true, "deleteRule": "nullify",
      ]
    }
    let plain = [
      attribute("name", "String"), attribute("rank", "Int64"), attribute("uuid", "UUID"), attribute("link", "URI"),
    ]
    let point = composite("point", [attribute("x", "Double"), attribute("y", "Double")])
    let composites = [
      composite("mood", [attribute("mood", "String")]),
      composite(
        "place", [attribute("label", "String"), attribute("code", "UUID"), attribute("icon", "Binary"), point]),
    ]
    let inverses = ["items": "box", "shared": "sharers", "queue": "queuers"]
    let entities: [JSONObject] = [
      [
        "name": "Item", "attributes": plain + (hasComposites ? composites : []),
        "relationships": inverses.map { relationship($1, to: "Box", inverse: $0) },
      ],
      ["name": "Gift", "parent": "Item", "attributes": [attribute("card", "String")], "relationships": [JSONObject]()],
      [
        "name": "Box", "attributes": [attribute("name", "String")],
        "relationships": toManys.map { relationship($0, to: "Item", inverse: inverses[$0]) },
      ],
    ]
    let json = try JSONSerialization.data(withJSONObject: ["entities": entities, "objects": [JSONObject]()])
    return try JSONDecoder().decode(Dataset.self, from: json).makeModel()
  }
}
