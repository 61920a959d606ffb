import CoreData

extension ContextReader {
  private static let textLength = 1000
  static let membersInChange = 20

  func insertion(of object: NSManagedObject, holding state: Snapshot) -> Change {
    change(.insert, to: object, summary: nil, before: [:], after: state.filter { !$0.value.isEmpty })
  }

  /// `summary` stands in for an object that can no longer be read.
  func deletion(of object: NSManagedObject, holding state: Snapshot, summary: String? = nil) -> Change {
    change(.delete, to: object, summary: summary, before: state.filter { !$0.value.isEmpty }, after: [:])
  }

  /// Lists the properties of `after` that differ from `before`. Where the values cannot tell, `keysSet` decides.
  func update(of object: NSManagedObject, from before: Snapshot, to after: Snapshot, keysSet: Set<String>) -> Change {
    let changed = after.filter { name, state in !(before[name]?.isSame(as: state) ?? !keysSet.contains(name)) }
    return change(.update, to: object, summary: nil, before: before.filter { changed[$0.key] != nil }, after: changed)
  }

  /// Nil for a fault that has no former summary. Firing it would cost a fetch, and could raise.
  func summary(of object: NSManagedObject) -> String? {
    object.isReadable ? defaultLink(to: object).summary : formerSummaries[object]
  }

  private func defaultLink(to object: NSManagedObject) -> RecordLink {
    RecordLink(object, label: schema(of: object.entity).label)
  }

  private func member(_ object: NSManagedObject) -> Change.Member {
    let link = defaultLink(to: object)
    return Change.Member(id: link.id, summary: summary(of: object) ?? link.summary)
  }

  private func change(
    _ kind: Change.Kind, to object: NSManagedObject, summary known: String?, before: Snapshot, after: Snapshot
  ) -> Change {
    let link = defaultLink(to: object)
    var change = Change(kind: kind, id: link.id, entity: link.entity, summary: known ?? link.summary)
    func side(_ name: String, _ state: PropertyState, against other: Snapshot) -> Change.Side {
      switch state {
      case .attribute(let value):
        guard let start = value.cut(to: Self.textLength) else { return .attribute(value) }
        change.truncated.insert(name)
        return .attribute(start)
      case .toOne(let target):
        return target.map { .toOne(id: $0.objectID.text, summary: summary(of: $0)) } ?? .attribute(.null)
      case .toMany(let count, let members, _):
        guard let members, let others = kind == .update ? other[name]?.members : [] else {
          return .toMany(count: count, only: nil)
        }
        let shared = Set(others)
        let only = members.lazy.filter { !shared.contains($0) }.prefix(Self.membersInChange)
        return .toMany(count: count, only: only.map(member))
      }
    }
    for (name, state) in before {
      let shown = side(name, state, against: after)
      change.before[name] = shown
    }
    for (name, state) in after {
      let shown = side(name, state, against: before)
      change.after[name] = shown
    }
    return change
  }
}
