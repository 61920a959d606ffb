import Foundation

/// A finished copy of a context's stores.
struct StoreCopy: Sendable {
  struct File: Sendable {
    /// Where the client is to put it.
    let path: String
    let size: Int
    let location: String
  }

  let folder: TemporaryFolder
  let files: [File]
  let warnings: [String]

  /// Stores whose names could collide, even on a disk that ignores case, each get a numbered folder.
  init(of stores: [StoreFiles], in folder: TemporaryFolder, warnings: [String]) {
    let names = stores.flatMap { Set([$0.stem.lowercased(), $0.name.lowercased()]) }
    let mayCollide = Set(names).count < names.count
    self.folder = folder
    self.warnings = warnings
    files = stores.enumerated().flatMap { index, store -> [File] in
      let prefix = mayCollide ? "\(index + 1)/" : ""
      let location = store.folder.path
      return store.all.map { File(path: prefix + $0.path, size: $0.size, location: "\(location)/\($0.path)") }
    }
  }

  /// The line with which the reply starts.
  var manifest: Data {
    let listed = files.map { JSON.object([("path", .string($0.path)), ("size", .integer($0.size))]) }
    let json = JSON.object([("files", .array(listed)), ("warnings", .array(warnings.map { .string($0) }))])
    return json.encoded + [.lineFeed]
  }
}
