import CoreData

/// An entity's objects, narrowed and ordered. Only names from the model reach its predicate and sort descriptors.
/// Those never change, so it may go to a parent's queue.
struct Selection: @unchecked Sendable {
  struct Sort {
    let attribute: Attribute
    let isAscending: Bool
  }

  let entity: NSEntityDescription
  var condition = Condition.always
  var sort: Sort?
  /// Only a root context may leave them out.
  var includesPendingChanges = true
  /// Nil for all.
  var store: NSPersistentStore?

  var entityName: String { entity.name ?? "" }

  /// Whether an edit can move an object, or take it in or out.
  var dependsOnValues: Bool { sort != nil || condition.predicate != nil }

  /// Ties have no order of their own, so without the last descriptor pages could repeat or miss rows.
  var sortDescriptors: [NSSortDescriptor] {
    let chosen = sort.map { [NSSortDescriptor(key: $0.attribute.name, ascending: $0.isAscending)] } ?? []
    return chosen + [NSSortDescriptor(key: "objectID", ascending: true)]
  }

  func request<Result: NSFetchRequestResult>(for _: Result.Type) -> NSFetchRequest<Result> {
    let request = NSFetchRequest<Result>()
    request.entity = entity
    request.predicate = condition.predicate
    request.includesPendingChanges = includesPendingChanges
    request.affectedStores = store.map { [$0] }
    return request
  }

  /// Sorted. Core Data applies a window only to one store, and only where no unsaved change takes part.
  func request<Result: NSFetchRequestResult>(for type: Result.Type, in window: Window?) -> NSFetchRequest<Result> {
    let request = request(for: type)
    request.sortDescriptors = sortDescriptors
    request.fetchOffset = window?.offset ?? 0
    request.fetchLimit = window?.limit ?? 0
    return request
  }

  /// The value by which the object is sorted. It must not be a fault.
  func sortValue(of object: NSManagedObject) -> Value {
    sort.map { Value(object.heldValue(forKey: $0.attribute.name), of: $0.attribute) } ?? .null
  }

  /// The order of rows that come from several sources.
  func order(merging rows: [ListedRow]) -> IDList.Order {
    sort.map { .byValue(rows.map(\.sortValue), isAscending: $0.isAscending) } ?? .byKey
  }
}

/// An object's place in a selection.
struct ListedRow {
  let id: NSManagedObjectID
  var sortValue = Value.null
}

extension Selection {
  init(entity: NSEntityDescription, schema: Entity, query: RecordQuery) throws {
    self.init(entity: entity)

    if let name = query.sort {
      let attribute = try schema.attribute(named: name)
      guard attribute.isSortable else { throw APIError.invalidParameter("Cannot sort by \(name)") }
      sort = Sort(attribute: attribute, isAscending: query.isAscending)
    }

    var searched = schema.attributes.filter(\.isSearchable)
    if let name = query.searchAttribute {
      let attribute = try schema.attribute(named: name)
      guard attribute.isSearchable else { throw APIError.invalidParameter("Cannot search \(name)") }
      searched = [attribute]
    }
    guard let text = query.search else { return }
    condition = .any(
      searched.map { .compare($0.name, .contains, text, options: [.caseInsensitive, .diacriticInsensitive]) })
  }
}
