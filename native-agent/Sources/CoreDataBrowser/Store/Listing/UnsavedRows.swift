import CoreData

/// What the unsaved changes of a context and its ancestors make of a selection.
struct UnsavedRows: @unchecked Sendable {
  /// The saved rows that are deleted, or whose place the store no longer knows.
  private(set) var replaced: Set<NSManagedObjectID> = []
  /// A child can keep an object's temporary ID after its parent has saved it. Its row then cannot be named.
  private(set) var hasUnknownRow = false
  private var inserted: Set<NSManagedObjectID> = []
  private var matchesByID: [NSManagedObjectID: ListedRow] = [:]

  /// The inserted and changed objects that belong to the selection.
  var matches: [ListedRow] { Array(matchesByID.values) }

  /// A child's changes go on top of its parent's.
  fileprivate mutating func add(_ object: NSManagedObject, to selection: Selection, with reader: ContextReader) {
    let id = object.objectID
    if object.isInserted {
      inserted.insert(id)
    } else if !object.isDeleted, !selection.dependsOnValues {
      return
    } else if !inserted.contains(id) {
      if id.isTemporaryID { hasUnknownRow = true } else { replaced.insert(id) }
    }
    matchesByID[id] = nil
    guard !object.isDeleted, !object.isFault || !reader.existing([id]).isEmpty,
      selection.accepts(unsaved: object)
    else { return }
    matchesByID[id] = ListedRow(id: id, sortValue: selection.sortValue(of: object))
  }
}

extension ContextReader {
  func unsavedRows(of selection: Selection) throws -> UnsavedRows {
    var rows = try inParent { try $0.unsavedRows(of: selection) } ?? UnsavedRows()
    context.processPendingChanges()
    for object in unsavedObjects.all where selection.covers(object.entity) {
      rows.add(object, to: selection, with: self)
    }
    return rows
  }
}
