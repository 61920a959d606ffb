import Foundation

/// What tells this copy of the app from every other, and the code that pairs with it. Both outlive a launch.
struct Installation: Sendable {
  /// Also keeps the servers of one process in agreement where the file cannot be written.
  private static let loaded = Locked<[URL: Installation]>([:])

  /// Random, because peers learn it without the code.
  let id: String
  let code: PairingCode

  /// Outside the sandbox, apps share Application Support, so each gets a folder of its own.
  static var defaultDirectory: URL {
    #if os(tvOS)
      let kind = FileManager.SearchPathDirectory.cachesDirectory
    #else
      let kind = FileManager.SearchPathDirectory.applicationSupportDirectory
    #endif
    let base = FileManager.default.urls(for: kind, in: .userDomainMask).first ?? FileManager.default.temporaryDirectory
    return base.appendingPathComponent("CoreDataBrowser")
      .appendingPathComponent(Bundle.main.bundleIdentifier ?? ProcessInfo.processInfo.processName)
  }

  static func shared(in directory: URL) -> Installation {
    loaded.update { loaded in
      let installation = loaded[directory] ?? load(from: directory)
      loaded[directory] = installation
      return installation
    }
  }

  /// Never fails: without a usable file, the values last for this launch.
  static func load(from directory: URL) -> Installation {
    let file = directory.appendingPathComponent("pairing.txt")
    let contents = try? Data(contentsOf: file)
    let lines = String(decoding: contents ?? Data(), as: UTF8.self).split(separator: "\n").map(String.init)
    if lines.count == 2, UUID(uuidString: lines[0]) != nil, let code = PairingCode(lines[1]) {
      return Installation(id: lines[0], code: code)
    }
    let fresh = Installation(id: UUID().uuidString, code: .random())
    // A file that exists but cannot be read is protected while the device is locked, and is good again later.
    if contents != nil || !FileManager.default.fileExists(atPath: file.path) { try? fresh.write(to: file) }
    return fresh
  }

  private func write(to file: URL) throws {
    try FileManager.default.createDirectory(at: file.deletingLastPathComponent(), withIntermediateDirectories: true)
    // Made private before the code goes in.
    try Data().write(to: file)
    try FileManager.default.setAttributes([.posixPermissions: 0o600], ofItemAtPath: file.path)
    try Data("\(id)\n\(code.text)\n".utf8).write(to: file)
    #if canImport(Darwin)
      // A device restored from a backup must not take this one's identity.
      try (file as NSURL).setResourceValue(true, forKey: .isExcludedFromBackupKey)
    #endif
  }
}
