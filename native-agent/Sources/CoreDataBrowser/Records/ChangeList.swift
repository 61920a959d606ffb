/// Changes, listed as far as a message has room and counted beyond that.
struct ChangeList: Sendable {
  static let mostChanges = 200
  static let mostRenamed = 2000
  private static let mostBytes = 384 * 1024

  private(set) var changes: [Change] = []
  private(set) var counts = ChangeCounts()
  /// Permanent IDs by temporary ID, for objects that are not listed.
  private(set) var renamed: [String: String] = [:]
  private var bytes = 0

  var isEmpty: Bool { counts.total == 0 }
  var isCut: Bool { counts.total > changes.count }
  var hasRoom: Bool { changes.count < Self.mostChanges && bytes < Self.mostBytes }
  var hasRoomForRenamed: Bool { renamed.count < Self.mostRenamed }

  mutating func add(_ change: Change) {
    count(change.kind, of: change.entity)
    list(change)
  }

  mutating func count(_ kind: Change.Kind, of entity: String) {
    counts.add(kind, of: entity)
  }

  mutating func rename(_ temporaryID: String, to id: String) {
    if hasRoomForRenamed { renamed[temporaryID] = id }
  }

  /// An object that changed in both lists is listed twice.
  mutating func append(_ later: ChangeList) {
    for (entity, kinds) in later.counts.byEntity {
      for (kind, count) in kinds { counts.add(kind, of: entity, count: count) }
    }
    for change in later.changes { list(change) }
    for (temporaryID, id) in later.renamed { rename(temporaryID, to: id) }
  }

  /// Core Data hands over sets. This puts inserts first and deletes last, each by entity and key.
  mutating func sort() {
    changes = Change.Kind.allCases.flatMap { kind in
      changes.filter { $0.kind == kind }.sorted {
        ($0.entity, $0.id.utf8.count, $0.id) < ($1.entity, $1.id.utf8.count, $1.id)
      }
    }
  }

  private mutating func list(_ change: Change) {
    if hasRoom {
      bytes += change.estimatedBytes
      if bytes <= Self.mostBytes { return changes.append(change) }
    }
    if let temporaryID = change.temporaryID { rename(temporaryID, to: change.id) }
  }
}

// Upper bounds on the size as JSON, found without encoding.

extension Change {
  fileprivate var estimatedBytes: Int {
    let sides = [before, after].joined().reduce(0) { $0 + 2 * $1.key.estimatedBytes + $1.value.estimatedBytes }
    return [id, entity, summary, temporaryID ?? ""].reduce(100 + sides) { $0 + $1.estimatedBytes }
  }
}

extension Change.Side {
  fileprivate var estimatedBytes: Int {
    switch self {
    case .attribute(let value): return value.estimatedBytes
    case .toOne(let id, let summary): return 40 + id.estimatedBytes + (summary?.estimatedBytes ?? 0)
    case .toMany(_, let only): return (only ?? []).reduce(80) { $0 + $1.id.estimatedBytes + $1.summary.estimatedBytes }
    }
  }
}

extension Value {
  fileprivate var estimatedBytes: Int {
    switch self {
    case .string(let text), .identifier(let text): return text.estimatedBytes
    case .transformable(let text): return 40 + text.estimatedBytes
    case .composite(let fields): return fields.reduce(40) { $0 + $1.name.estimatedBytes + $1.value.estimatedBytes }
    case .binary(_, let json?): return 50 + json.estimatedBytes
    case .decimal: return 170
    default: return 40
    }
  }
}

extension String {
  fileprivate var estimatedBytes: Int {
    var count = 4
    for byte in utf8 { count += byte < 0x20 ? 6 : byte == 0x22 || byte == 0x5C ? 2 : 1 }
    return count
  }
}
