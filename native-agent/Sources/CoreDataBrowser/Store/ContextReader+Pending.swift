import CoreData

extension ContextReader {
  /// Beyond this many deletions, the store is not asked which of them it has yet to make.
  private static let mostCheckedDeletions = 500

  /// Inserts, then updates, then deletes, each in order of their keys.
  func pendingChanges(in window: Window) throws -> ReadingStep<PendingChanges> {
    context.processPendingChanges()
    let unsaved = unsavedObjects
    let deleted = unsaved.deleted.filter(\.isPendingDeletion)
    let groups: [(kind: Change.Kind, objects: [NSManagedObject])] = [
      (.insert, unsaved.inserted.filter { !$0.isDeleted }),
      (.update, unsaved.updated.filter { $0.unsavedKind == .update }),
      (.delete, try stillStored(deleted) ?? deleted),
    ]
    var tally = ChangeCounts()
    var lists: [(IDList, Window)] = []
    var rest = window
    for (kind, objects) in groups {
      for object in objects { tally.add(kind, of: object.entity.name ?? "") }
      let taken = rest.indices(within: objects.count).count
      lists.append((IDList(entity: "", ids: taken == 0 ? [] : objects.map { $0.objectID }, order: .byKey), rest))
      rest = Window(offset: max(0, rest.offset - objects.count), limit: rest.limit - taken)
    }
    let counts = tally
    return try slice(lists) { reader, slices in
      let objects = slices.flatMap(\.ids).compactMap { reader.context.registeredObject(for: $0) }
      return PendingChanges(changes: objects.compactMap(reader.pendingChange), counts: counts)
    }
  }

  /// The last saved value of each changed attribute, or nil if the object is not updated.
  func savedFields(of object: NSManagedObject) -> [Field]? {
    guard object.unsavedKind == .update else { return nil }
    let keys = object.keysSinceSave.intersection(schema(of: object.entity).attributes.map(\.name))
    let (saved, current) = (savedState(of: object, keys: keys), currentState(of: object, keys: keys))
    return keys.sorted().compactMap { name in
      guard let state = saved[name], case .attribute(let value) = state, current[name]?.isSame(as: state) != true
      else { return nil }
      return Field(name: name, value: value)
    }
  }

  /// Nil if the app has saved the object since it was listed.
  private func pendingChange(to object: NSManagedObject) -> Change? {
    noteServed(object.objectID)
    switch object.unsavedKind {
    case .insert: return insertion(of: object, holding: currentState(of: object))
    case .update:
      let keys = object.keysSinceSave
      return update(
        of: object, from: savedState(of: object, keys: keys), to: currentState(of: object, keys: keys), keysSet: keys)
    case .delete:
      _ = try? context.existingObject(with: object.objectID)
      return deletion(of: object, holding: savedState(of: object))
    case nil: return nil
    }
  }

  /// A deletion that was merged in from another context counts as this one's until its next save. Only the store
  /// can tell them apart. Nil where it is not asked.
  func stillStored(_ deleted: [NSManagedObject]) throws -> [NSManagedObject]? {
    guard context.parent == nil, deleted.count <= Self.mostCheckedDeletions else { return nil }
    return try Dictionary(grouping: deleted) { $0.entity.name ?? "" }.flatMap { name, objects -> [NSManagedObject] in
      let ids = reachable(objects.map(\.objectID)).filter { !$0.isTemporaryID }
      guard let entity = entities[name], !ids.isEmpty else { return [] }
      let selection = Selection(entity: entity, condition: .isAmong(ids), includesPendingChanges: false)
      let request = selection.request(for: NSManagedObjectID.self)
      request.resultType = .managedObjectIDResultType
      request.includesPropertyValues = false
      let stored = Set(try fetch(request))
      return objects.filter { stored.contains($0.objectID) }
    }
  }
}
