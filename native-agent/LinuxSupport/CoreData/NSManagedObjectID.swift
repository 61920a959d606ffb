open class NSManagedObjectID: NSObject, @unchecked Sendable {
  public let entity: NSEntityDescription
  /// The row's primary key, or nil while the ID is temporary.
  let key: Int64?
  open private(set) weak var persistentStore: NSPersistentStore?
  private let uri: String

  init(temporaryFor entity: NSEntityDescription) {
    self.entity = entity
    key = nil
    uri = "x-coredata:///\(entity.requiredName)/t\(UUID().uuidString)2"
  }

  init(entity: NSEntityDescription, store: NSPersistentStore, key: Int64) {
    self.entity = entity
    self.key = key
    persistentStore = store
    uri = "x-coredata://\(store.identifier ?? "")/\(entity.requiredName)/p\(key)"
  }

  open var isTemporaryID: Bool { key == nil }

  open func uriRepresentation() -> URL {
    guard let url = URL(string: uri) else { trap("\(uri) is no URL") }
    return url
  }

  open override var hash: Int { key?.hashValue ?? uri.hashValue }
  open override func isEqual(_ object: Any?) -> Bool { (object as? NSManagedObjectID)?.uri == uri }

  func precedes(_ other: NSManagedObjectID) -> Bool {
    (key ?? .max, uri) < (other.key ?? .max, other.uri)
  }
}
