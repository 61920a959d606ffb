import SystemSQLite

extension NSPersistentStoreCoordinator {
  /// Writes the source's committed rows as a real store file. As in Core Data, the external files are copied first, so
  /// a save in between leaves rows without theirs, and the option to destroy, if given for the source, destroys that.
  public func replacePersistentStore(
    at destinationURL: URL, destinationOptions: [AnyHashable: Any]? = nil, withPersistentStoreFrom sourceURL: URL,
    sourceOptions: [AnyHashable: Any]? = nil, type sourceType: NSPersistentStore.StoreType
  ) throws {
    let files = FileManager.default
    guard sourceType == .sqlite, !files.fileExists(atPath: destinationURL.path) else {
      trap("the stand-in only copies a SQLite store to a new file")
    }
    guard let source = OpenFiles.shared.store(at: sourceURL) else {
      throw NSError(domain: NSSQLiteErrorDomain, code: Int(SQLITE_CANTOPEN))
    }
    let support = ExternalFiles.supportFolder(ofStoreAt: sourceURL)
    if files.fileExists(atPath: support.path) {
      try files.copyItem(at: support, to: ExternalFiles.supportFolder(ofStoreAt: destinationURL))
    }
    try StoreWriter(source.snapshot, of: source.model, to: destinationURL).write(identifier: source.identifier)
    if sourceOptions.enables(NSPersistentStoreForceDestroyOption) { source.destroy() }
  }

  /// Reads a copy. The file of an open store is empty.
  public class func metadataForPersistentStore(
    type storeType: NSPersistentStore.StoreType, at storeURL: URL, options: [AnyHashable: Any]? = nil
  ) throws -> [String: Any] {
    guard storeType == .sqlite else { trap("the stand-in has only SQLite files") }
    guard let identifier = try Database(at: storeURL, writing: false).run("SELECT Z_UUID FROM Z_METADATA") else {
      throw cocoaError(259, "The file is not in the correct format.")
    }
    return [NSStoreTypeKey: NSSQLiteStoreType, NSStoreUUIDKey: identifier]
  }
}
