import CoreData

/// The part of a scope that Swift must test.
struct RecordTest {
  /// The rest of a search, after the stores have looked where they can.
  struct Search {
    let search: TextSearch
    let columns: [Column]
    let foundByStores: [NSManagedObjectID]

    init(
      _ search: TextSearch, in places: [TextSearch.Place], of entity: String, foundByStores: [NSManagedObjectID] = []
    ) {
      self.search = search
      self.foundByStores = foundByStores
      columns = places.map { Column($0.attribute, subentity: $0.entity == entity ? nil : $0.entity) }
    }
  }

  var filter: Filter<ResolvedComparison>?
  var search: Search?
  /// Set to leave out the records of its sub-entities.
  var onlyEntity: String?
  /// Whether some candidates may be gone.
  var checksExistence = false

  var passesAll: Bool { filter == nil && search == nil && onlyEntity == nil && !checksExistence }
}
