import CoreData

extension Array where Element == NSManagedObjectID {
  /// In ascending order of the number that ends each URI. Unsaved objects come last.
  func sortedByKey() -> [NSManagedObjectID] {
    let keyed = map { id -> (number: Int64, uri: String, id: NSManagedObjectID) in
      let uri = id.uriRepresentation().absoluteString
      let digits = String(decoding: uri.utf8.reversed().prefix { $0.isDigit }.reversed(), as: UTF8.self)
      let number = id.isTemporaryID ? nil : Int64(digits)
      return (number ?? Int64.max, uri, id)
    }
    return keyed.sorted { $0.number == $1.number ? $0.uri < $1.uri : $0.number < $1.number }.map { $0.id }
  }
}
