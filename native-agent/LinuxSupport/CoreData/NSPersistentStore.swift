// swift-format-ignore: AlwaysUseLowerCamelCase
public let NSSQLiteStoreType = "SQLite"
// swift-format-ignore: AlwaysUseLowerCamelCase
public let NSInMemoryStoreType = "InMemory"

/// One object's values, as a store or a context holds them.
struct Row {
  var attributes: [String: Any] = [:]
  var members: [String: [NSManagedObjectID]] = [:]
  /// Counts saves, to detect a conflicting one.
  var version = 0

  /// An attribute's value, or that of an element inside it.
  func value(at names: [String]) -> Any? {
    guard names.count > 1 else { return attributes[names[0]] }
    let value = names.dropFirst().reduce(attributes[names[0]]) { ($0 as? [String: Any])?[$1] }
    return value is NSNull ? nil : value
  }
}

typealias StoredRow = (key: NSManagedObjectID, value: Row)

/// Keeps its rows in memory whatever its type, and never touches the file at its URL.
open class NSPersistentStore: NSObject {
  public let type: String
  public let configurationName: String
  open var url: URL?
  // swift-format-ignore: NeverUseImplicitlyUnwrappedOptionals
  open var identifier: String! = UUID().uuidString

  private let lock = NSLock()
  private var tables: [NSEntityDescription: [NSManagedObjectID: Row]] = [:]
  private var lastKeys: [String: Int64] = [:]

  init(type: String, configurationName: String?, url: URL?) {
    self.type = type
    self.configurationName = configurationName ?? "PF_DEFAULT_CONFIGURATION_NAME"
    self.url = url
  }

  /// With the default configuration it takes any entity, as a mirrored store takes CloudKit's.
  func holds(_ entity: NSEntityDescription, in model: NSManagedObjectModel) -> Bool {
    model.entities(forConfigurationName: configurationName)?.contains { $0.isKindOf(entity: entity) } ?? true
  }

  func row(_ id: NSManagedObjectID) -> Row? {
    lock.withLock { tables[id.entity]?[id] }
  }

  func rows(of isWanted: (NSEntityDescription) -> Bool) -> [StoredRow] {
    lock.withLock { tables.filter { isWanted($0.key) }.flatMap(\.value) }
  }

  /// By the primary key, without a scan.
  func rows(of isWanted: (NSEntityDescription) -> Bool, keys: Set<Int64>) -> [StoredRow] {
    lock.withLock {
      tables.filter { isWanted($0.key) }.flatMap { entity, table in
        keys.compactMap {
          table.index(forKey: NSManagedObjectID(entity: entity, store: self, key: $0)).map { table[$0] }
        }
      }
    }
  }

  /// An inheritance hierarchy shares one table, and so one sequence of keys.
  func nextID(for entity: NSEntityDescription) -> NSManagedObjectID {
    lock.withLock {
      let key = lastKeys[entity.root.requiredName, default: 0] + 1
      lastKeys[entity.root.requiredName] = key
      return NSManagedObjectID(entity: entity, store: self, key: key)
    }
  }

  /// Writes all or nothing. A row that another context saved meanwhile is a conflict, as under the default policy.
  func commit(_ written: [NSManagedObjectID: Row], deleting deleted: [NSManagedObjectID]) throws {
    try lock.withLock {
      guard written.allSatisfy({ (tables[$0.key.entity]?[$0.key]?.version ?? 0) == $0.value.version }) else {
        throw cocoaError(133_020, "Could not merge changes.")
      }
      guard !breaksConstraint(written, deleting: deleted) else {
        throw cocoaError(133_021, "Could not merge changes.")
      }
      for (id, row) in written { tables[id.entity, default: [:]][id] = Self.stored(row, of: id.entity) }
      for id in deleted { tables[id.entity]?[id] = nil }
    }
  }

  private func breaksConstraint(_ written: [NSManagedObjectID: Row], deleting deleted: [NSManagedObjectID]) -> Bool {
    let entities = Set(written.keys.map(\.entity)).flatMap { sequence(first: $0, next: \.superentity) }
    return entities.contains { entity in
      entity.hasDuplicates {
        let replaced = Set(written.keys).union(deleted)
        let kept = tables.filter { $0.key.isKindOf(entity: entity) }.values.joined().filter {
          !replaced.contains($0.key)
        }
        return (kept + Array(written)).filter { $0.key.entity.isKindOf(entity: entity) }.map(\.value)
      }
    }
  }

  private static func stored(_ row: Row, of entity: NSEntityDescription) -> Row {
    var stored = row
    stored.version += 1
    for property in entity.properties {
      if property.isTransient {
        stored.attributes[property.name] = nil
        stored.members[property.name] = nil
      } else if let derived = property as? NSDerivedAttributeDescription {
        stored.attributes[derived.name] = derived.boxed(row.members[derived.countedRelationship]?.count ?? 0)
      }
    }
    return stored
  }
}
