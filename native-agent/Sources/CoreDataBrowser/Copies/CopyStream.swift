import Foundation

/// Reads a copy out piece by piece: its manifest, then each file. It removes the copy when it ends, in whatever way.
final class CopyStream: BodyStream, @unchecked Sendable {
  private static let pieceBytes = 256 * 1024

  let length: Int
  private let expiry: DispatchTime
  private let queue: DispatchQueue

  // Confined to `queue`.
  private var manifest: Data?
  private var unopened: ArraySlice<StoreCopy.File>
  private var current: (handle: FileHandle, unread: Int)?
  private var unsent: Int
  /// Nil once it has ended.
  private var cleanUp: (() -> Void)?

  /// `onEnd` is called once the files are gone.
  init(_ copy: StoreCopy, limits: CopyLimits, queue: DispatchQueue, onEnd: @escaping @Sendable () -> Void) {
    let line = copy.manifest
    self.queue = queue
    manifest = line
    length = copy.files.reduce(line.count) { $0 + $1.size }
    unsent = length
    unopened = copy.files.filter { $0.size > 0 }[...]
    expiry = .now() + limits.sending + Double(length) / limits.slowestBytesPerSecond
    cleanUp = { [folder = copy.folder] in
      folder.remove()
      onEnd()
    }
  }

  deinit {
    end()
  }

  func readPiece(_ completion: @escaping @Sendable (Data?) -> Void) {
    queue.async {
      let piece = self.cleanUp != nil && DispatchTime.now() < self.expiry ? try? self.nextPiece() : nil
      self.unsent -= piece?.count ?? self.unsent
      // Before the last piece goes, so that a client that has it all finds the turn free.
      if self.unsent == 0 { self.end() }
      completion(piece)
    }
  }

  func close() {
    queue.async { self.end() }
  }

  private func nextPiece() throws -> Data {
    var piece = manifest ?? Data()
    manifest = nil
    while piece.count < Self.pieceBytes, let (handle, unread) = try current ?? openNext() {
      // The system may empty a temporary folder at any time, and the length has been promised.
      guard let bytes = try handle.read(upToCount: min(unread, Self.pieceBytes - piece.count)), !bytes.isEmpty else {
        throw CocoaError(.fileReadCorruptFile)
      }
      piece.append(bytes)
      current = bytes.count < unread ? (handle, unread - bytes.count) : nil
      if current == nil { try handle.close() }
    }
    return piece
  }

  private func openNext() throws -> (handle: FileHandle, unread: Int)? {
    try unopened.popFirst().map { (try FileHandle(forReadingFrom: URL(fileURLWithPath: $0.location)), $0.size) }
  }

  private func end() {
    try? current?.handle.close()
    current = nil
    cleanUp?()
    cleanUp = nil
  }
}
