import CoreData

extension NSPersistentStore {
  /// Nil for a store in memory, which a SQLite store at the null device also is.
  var fileURL: URL? {
    guard type != NSInMemoryStoreType, let url, url.isFileURL, !url.path.hasPrefix("/dev/null") else { return nil }
    return url
  }

  /// The same for two stores on one file, whatever links lead to it.
  var realPath: String? { fileURL?.resolvingSymlinksInPath().path }
}
