import CoreData

extension ContextReader {
  /// Checks the attribute even if there is no text to search for.
  func textSearch(of scope: RecordScope, in entity: NSEntityDescription) throws -> TextSearch? {
    guard scope.search != nil || scope.searchAttribute != nil else { return nil }
    let subentities = scope.includesSubentities ? family(of: entity).filter { $0 !== entity } : []
    let places = try TextSearch.places(
      at: scope.searchAttribute, in: schema(of: entity), subentities: subentities.map(schema(of:)))
    return scope.search.map { TextSearch($0, in: places) }
  }

  /// Makes the search part of the selection if one predicate can say it all. If not, the stores look where they can,
  /// and the rest is returned.
  func narrow(_ selection: inout Selection, by search: TextSearch) throws -> RecordTest.Search? {
    let name = selection.entityName
    let takesElements = asksOnlySQLite
    func suitsStore(_ place: TextSearch.Place) -> Bool {
      search.condition(at: place.attribute) != nil && (takesElements || !place.attribute.isElement)
    }
    if search.places.allSatisfy({ suitsStore($0) && $0.entity == name }) {
      selection.keepMatches(of: search, at: search.places.map(\.attribute))
      return nil
    }
    var found: [NSManagedObjectID] = []
    for (owner, places) in Dictionary(grouping: search.places.filter(suitsStore), by: \.entity) {
      guard let entity = entities[owner] else { continue }
      var part = Selection(entity: entity)
      part.keepMatches(of: search, at: places.map(\.attribute))
      found += try ids(of: part).ids
    }
    return RecordTest.Search(search, in: search.places.filter { !suitsStore($0) }, of: name, foundByStores: found)
  }
}

extension Selection {
  fileprivate mutating func keepMatches(of search: TextSearch, at attributes: [AttributePath]) {
    let anywhere = Condition.any(attributes.compactMap(search.condition))
    guard attributes.contains(where: \.isElement) else {
      condition = .all([condition, anywhere])
      return
    }
    // In memory, a key path would pass through the app's getter, and may meet an NSNull.
    splitTests.append(
      SplitTest(saved: anywhere) { object in
        attributes.contains { search.isFound(in: Value(object.heldValue(at: $0), of: $0.leaf)) }
      })
  }
}

extension TextSearch {
  /// Nil if Core Data is not known to give the same answer. It finds an empty needle nowhere.
  fileprivate func condition(at attribute: AttributePath) -> Condition? {
    switch attribute.leaf.type {
    case .string:
      guard !needle.isEmpty, let constant = Self.folding.predicateConstant(for: text) else { return nil }
      return .compare(attribute.text, .contains, constant, options: [.caseInsensitive, .diacriticInsensitive])
    case .uuid: return UUID(uuidString: needle).map { .compare(attribute.text, .equalTo, $0) }
    default: return nil
    }
  }
}
