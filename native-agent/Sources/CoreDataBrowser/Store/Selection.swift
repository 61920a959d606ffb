import CoreData

/// An entity's objects, narrowed and ordered. Only names from the model reach its predicate and sort descriptors.
struct Selection {
  let entity: NSEntityDescription
  var condition = Condition.always
  var sort: NSSortDescriptor?
  /// Only a root context may leave them out.
  var includesPendingChanges = true

  var entityName: String { entity.name ?? "" }

  /// Ties have no order of their own, so without the second descriptor pages could repeat or miss rows.
  var order: [NSSortDescriptor] {
    (sort.map { [$0] } ?? []) + [NSSortDescriptor(key: "objectID", ascending: true)]
  }

  func request<Result: NSFetchRequestResult>(for _: Result.Type) -> NSFetchRequest<Result> {
    let request = NSFetchRequest<Result>()
    request.entity = entity
    request.predicate = condition.predicate
    request.includesPendingChanges = includesPendingChanges
    return request
  }

  func request<Result: NSFetchRequestResult>(for type: Result.Type, in window: Window) -> NSFetchRequest<Result> {
    let request = request(for: type)
    request.sortDescriptors = order
    request.fetchOffset = window.offset
    request.fetchLimit = window.limit
    return request
  }
}

extension Selection {
  init(entity: NSEntityDescription, schema: Entity, query: RecordQuery) throws {
    self.init(entity: entity)

    if let name = query.sort {
      let attribute = try schema.attribute(named: name)
      guard attribute.isSortable else { throw APIError.invalidParameter("Cannot sort by \(name)") }
      sort = NSSortDescriptor(key: attribute.name, ascending: query.isAscending)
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

  /// The form that NSManagedObjectContext.h gives for an object that may not exist.
  init(entity: NSEntityDescription, id: NSManagedObjectID) {
    self.init(entity: entity, condition: .compare("objectID", .equalTo, id))
  }

  init(entity: NSEntityDescription, ids: [NSManagedObjectID]) {
    let predicate = NSComparisonPredicate(
      leftExpression: NSExpression.expressionForEvaluatedObject(), rightExpression: NSExpression(forConstantValue: ids),
      modifier: .direct, type: .in, options: [])
    self.init(entity: entity, condition: ids.isEmpty ? .never : .predicate(predicate))
  }
}
