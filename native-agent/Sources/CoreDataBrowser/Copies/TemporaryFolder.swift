import Foundation

/// A private folder that is locked while it is in use. The system drops the lock when its process ends, however that
/// comes, so a folder that can be locked is a leftover.
package final class TemporaryFolder: Sendable {
  /// Where such folders are, and how their names start. A UUID follows.
  package struct Family: Sendable {
    let parent: URL
    let prefix: String

    package init(in parent: URL, prefix: String) {
      self.parent = parent
      self.prefix = prefix
    }

    /// Touches no folder that is in use, by this process or another, and nothing that is another user's or a link.
    package func removeLeftovers() {
      for name in (try? FileManager.default.contentsOfDirectory(atPath: parent.path)) ?? [] {
        guard name.hasPrefix(prefix), UUID(uuidString: String(name.dropFirst(prefix.count))) != nil else { continue }
        try? TemporaryFolder(locking: parent.appendingPathComponent(name)).remove()
      }
    }
  }

  private static let attempts = 3

  package let url: URL
  /// Nil once the folder is removed.
  private let descriptor: Locked<Int32?>

  package static func make(in family: Family) throws -> TemporaryFolder {
    func attempt() throws -> TemporaryFolder {
      let url = family.parent.appendingPathComponent(family.prefix + UUID().uuidString)
      try SystemCallError.check("mkdir") { mkdir(url.path, 0o700) }
      do {
        return try TemporaryFolder(locking: url)
      } catch {
        rmdir(url.path)
        throw error
      }
    }
    // Until it is locked, another process that is starting may take it for a leftover.
    for _ in 1..<attempts { if let folder = try? attempt() { return folder } }
    return try attempt()
  }

  private init(locking url: URL) throws {
    let opened = try SystemCallError.check("open") { open(url.path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC) }
    do {
      try SystemCallError.check("flock") { flock(opened, LOCK_EX | LOCK_NB) }
      var status = stat()
      try SystemCallError.check("lstat") { lstat(url.path, &status) }
      guard status.st_uid == geteuid() else { throw SystemCallError(call: "lstat", code: EACCES) }
    } catch {
      close(opened)
      throw error
    }
    self.url = url
    descriptor = Locked(opened)
  }

  deinit {
    remove()
  }

  func remove() {
    descriptor.update { descriptor in
      guard let locked = descriptor else { return }
      try? FileManager.default.removeItem(at: url)
      close(locked)
      descriptor = nil
    }
  }
}
