/// What a predicate or a sort descriptor is evaluated against.
enum Subject {
  /// With a way to look up related rows.
  case object(NSManagedObjectID, Row, (NSManagedObjectID) -> Row?)
  case value(Any)

  /// One value, or through a relationship one for each member, as in a join.
  func values(at keyPath: String?) -> [Any?] {
    switch (self, keyPath) {
    case (.object(let id, _, _), nil): return [id]
    case (.object(let id, let row, let lookUp), let path?):
      let names = path.utf8.contains(UInt8(ascii: ".")) ? path.split(separator: ".").map(String.init) : [path]
      guard id.entity.property(names[0]) is NSRelationshipDescription else { return [row.value(at: names)] }
      let members = row.members[names[0]] ?? []
      if names.count == 1 { return [members.first] }
      return names[1] == "@count"
        ? [NSNumber(value: members.count)] : members.compactMap(lookUp).map { $0.attributes[names[1]] }
    case (.value(let object as NSManagedObject), let key?): return [object.value(forKey: key)]
    case (.value(let value), nil): return [value]
    case (.value(let text as String), "length"): return [NSNumber(value: text.utf16.count)]
    case (.value(let date as Date), "timeIntervalSinceReferenceDate"):
      return [NSNumber(value: date.timeIntervalSinceReferenceDate)]
    case (.value, let key?): trap("the value is not key value coding-compliant for the key \(key)")
    }
  }
}
