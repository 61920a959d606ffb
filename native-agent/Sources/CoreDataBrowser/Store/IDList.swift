import CoreData

/// The IDs of an entity's objects. Unlike the objects, they may be used on any thread.
struct IDList: @unchecked Sendable {
  /// Part of a list, in its final order.
  struct Slice: @unchecked Sendable {
    let entity: String
    let ids: [NSManagedObjectID]
    /// The length of the whole list.
    let total: Int
  }

  /// Ordering more than this many IDs is not worth holding the context's queue for.
  private static let quickCount = 500

  let entity: String
  let ids: [NSManagedObjectID]
  /// If not, the list's order is by key.
  let isInOrder: Bool
  /// Where `ids` begin in the whole list, and how long that is.
  let start: Int
  let total: Int

  /// If `ids` are only part of the list, it can be cut only within them.
  init(entity: String, ids: [NSManagedObjectID], isInOrder: Bool, start: Int = 0, total: Int? = nil) {
    self.entity = entity
    self.ids = ids
    self.isInOrder = isInOrder
    self.start = start
    self.total = total ?? ids.count
  }

  var isSlowToOrder: Bool { !isInOrder && ids.count > Self.quickCount }

  func slice(_ window: Window) -> Slice {
    let ordered = isInOrder ? ids : idsByKey
    let indices = Window(offset: window.offset - start, limit: window.limit).indices(within: ids.count)
    return Slice(entity: entity, ids: Array(ordered[indices]), total: total)
  }

  /// In ascending order of the number that ends each URI. Unsaved objects come last.
  private var idsByKey: [NSManagedObjectID] {
    let keyed = ids.map { id -> (number: Int64, uri: String, id: NSManagedObjectID) in
      let uri = id.text
      let digits = String(decoding: uri.utf8.reversed().prefix { $0.isDigit }.reversed(), as: UTF8.self)
      let number = id.isTemporaryID ? nil : Int64(digits)
      return (number ?? Int64.max, uri, id)
    }
    return keyed.sorted { $0.number == $1.number ? $0.uri < $1.uri : $0.number < $1.number }.map { $0.id }
  }
}
