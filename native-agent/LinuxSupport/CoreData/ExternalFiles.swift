/// The large binary values that a SQLite store also keeps as files beside it. A changed value gets a new file.
struct ExternalFiles {
  /// Apple documents no size.
  private static let mostInlineBytes = 128 * 1024

  private let folder: URL
  /// By attribute.
  private var names: [NSManagedObjectID: [String: String]] = [:]

  init(ofStoreAt url: URL) {
    folder = Self.supportFolder(ofStoreAt: url).appendingPathComponent("_EXTERNAL_DATA")
  }

  static func supportFolder(ofStoreAt url: URL) -> URL {
    url.deletingLastPathComponent().appendingPathComponent(".\(url.deletingPathExtension().lastPathComponent)_SUPPORT")
  }

  func name(for attribute: String, of id: NSManagedObjectID) -> String? {
    names[id]?[attribute]
  }

  /// `formerRow` gives a row as it was before this save. If this throws, every former file is still there.
  mutating func save(
    _ written: [NSManagedObjectID: Row], deleting deleted: [NSManagedObjectID], formerRow: (NSManagedObjectID) -> Row?
  ) throws {
    var renewed: [NSManagedObjectID: [String: String]] = [:]
    for (id, row) in written {
      for case let attribute as NSAttributeDescription in id.entity.properties
      where attribute.allowsExternalBinaryDataStorage && attribute.attributeType == .binaryDataAttributeType {
        let key = attribute.name
        guard let bytes = row.attributes[key] as? NSData, bytes.length > Self.mostInlineBytes else { continue }
        let kept = formerRow(id)?.attributes[key] as? NSData == bytes ? name(for: key, of: id) : nil
        renewed[id, default: [:]][key] = try kept ?? writeFile(bytes)
      }
    }
    for id in Array(written.keys) + deleted {
      for (key, name) in names[id] ?? [:] where renewed[id]?[key] != name {
        try? FileManager.default.removeItem(at: folder.appendingPathComponent(name))
      }
      names[id] = renewed[id]
    }
  }

  private func writeFile(_ bytes: NSData) throws -> String {
    let name = UUID().uuidString
    try FileManager.default.createDirectory(at: folder, withIntermediateDirectories: true)
    try bytes.write(to: folder.appendingPathComponent(name), options: [])
    return name
  }
}
