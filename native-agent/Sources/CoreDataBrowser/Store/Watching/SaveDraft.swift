import CoreData

/// What a save is about to overwrite, which Core Data has forgotten by the time it reports the save. It keeps only as
/// much as a message can list. Confined to the saving context's queue.
final class SaveDraft: @unchecked Sendable {
  private(set) weak var context: NSManagedObjectContext?
  /// When the agent let the save go on.
  var start = DispatchTime.now()
  private let expiry = DispatchTime.now() + 30
  private var updated: [NSManagedObject: Snapshot] = [:]
  private var deleted: [NSManagedObject: Change] = [:]
  /// Of the deleted objects that the updated ones held. They cannot be read after the save.
  private var lostSummaries: [NSManagedObject: String] = [:]

  init(for context: NSManagedObjectContext) {
    self.context = context
  }

  /// Any thread may ask. A save that really takes this long is reported in counts.
  var isAbandoned: Bool { context == nil || DispatchTime.now() > expiry }

  /// Called again for what the app changes while it saves, as in `willSave`.
  func note(updated changed: Set<NSManagedObject>, deleted gone: Set<NSManagedObject>, with reader: ContextReader) {
    for object in changed where updated.count < ChangeList.mostChanges || updated[object] != nil {
      guard reader.isInModel(object), !object.isInserted else { continue }
      let saved = reader.savedState(of: object, keys: object.keysSinceSave)
      updated[object] = saved
      noteDeletedRelatives(in: saved, with: reader)
    }
    for object in gone where deleted.count < ChangeList.mostChanges && reader.isInModel(object) {
      deleted[object] = reader.deletion(of: object, holding: reader.savedState(of: object))
    }
  }

  private func noteDeletedRelatives(in saved: Snapshot, with reader: ContextReader) {
    for state in saved.values {
      let lost = state.relatives.lazy.filter { $0.managedObjectContext != nil && $0.isDeleted }
      for relative in lost.prefix(ContextReader.membersInChange) {
        lostSummaries[relative] = reader.summary(of: relative)
      }
    }
  }

  /// `formerIDs` come in order of importance, in case not all fit.
  func changes(
    inserted: [NSManagedObject], updated changed: [NSManagedObject], deleted gone: [NSManagedObject],
    formerIDs: [(object: NSManagedObject, id: NSManagedObjectID)], with reader: ContextReader
  ) -> ChangeList {
    reader.formerSummaries = lostSummaries
    var list = ChangeList()
    var unlisted = Dictionary(formerIDs.map { ($0.object, $0.id) }) { first, _ in first }
    func add(_ kind: Change.Kind, _ objects: [NSManagedObject], describe: (NSManagedObject) -> Change?) {
      for object in objects {
        guard list.hasRoom, var change = describe(object) else {
          list.count(kind, of: object.entity.name ?? "")
          continue
        }
        change.temporaryID = unlisted.removeValue(forKey: object)?.text
        if !change.isEmpty { list.add(change) }
      }
    }
    // A delete is what a user least expects, so a long save must not crowd them all out.
    let firstDeletes = Set(gone.lazy.filter { self.deleted[$0] != nil }.prefix(ChangeList.mostChanges / 2))
    add(.delete, Array(firstDeletes)) { deleted[$0] }
    add(.insert, inserted) { reader.insertion(of: $0, holding: reader.currentState(of: $0)) }
    // A save also lists, as faults, the rows that only a derived attribute touched.
    add(.update, changed.filter { !$0.isFault || updated[$0] != nil }) { object in
      guard let before = updated[object], object.isReadable else { return nil }
      let keys = Set(before.keys)
      return reader.update(of: object, from: before, to: reader.currentState(of: object, keys: keys), keysSet: keys)
    }
    add(.delete, gone.filter { !firstDeletes.contains($0) }) { deleted[$0] }
    for (object, id) in formerIDs where list.isCut && list.hasRoomForRenamed && unlisted[object] != nil {
      list.rename(id.text, to: object.objectID.text)
    }
    return list
  }
}
