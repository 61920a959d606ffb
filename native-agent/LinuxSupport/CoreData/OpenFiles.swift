/// Finds a SQLite store by its file. The file stays empty, and the store that made it holds the rows.
final class OpenFiles: @unchecked Sendable {
  private struct Entry {
    weak var store: NSPersistentStore?
  }

  static let shared = OpenFiles()

  private let lock = NSLock()
  private var entries: [String: Entry] = [:]

  func store(at url: URL) -> NSPersistentStore? {
    guard FileManager.default.fileExists(atPath: url.path) else { return nil }
    return lock.withLock { entries[url.resolvingSymlinksInPath().path]?.store }
  }

  func createFile(for store: NSPersistentStore, at url: URL) throws {
    guard (try? Data(contentsOf: url))?.isEmpty != false else { trap("the stand-in cannot read a store's file") }
    try Data().write(to: url)
    lock.withLock {
      entries = entries.filter { $0.value.store != nil }
      entries[url.resolvingSymlinksInPath().path] = Entry(store: store)
    }
  }
}
