import Foundation

/// Reads a copy out piece by piece: its manifest, then each file. It removes the copy when it ends, in whatever way.
final class CopyStream: BodyStream, @unchecked Sendable {
  private static let pieceBytes = 128 * 1024

  let length: Int
  private let expiry: DispatchTime
  private let queue: DispatchQueue

  // Confined to `queue`.
  private var manifest: Data?
  private var unopened: ArraySlice<StoreCopy.File>
  private var current: (descriptor: Int32, unread: Int)?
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

  func release() {
    queue.async { self.end() }
  }

  private func nextPiece() throws -> Data {
    if let line = manifest {
      manifest = nil
      return line
    }
    var piece = Data(count: min(unsent, Self.pieceBytes))
    try piece.withUnsafeMutableBytes { (buffer: UnsafeMutableRawBufferPointer) in
      var filled = 0
      while filled < buffer.count { filled += try fill(UnsafeMutableRawBufferPointer(rebasing: buffer[filled...])) }
    }
    return piece
  }

  /// From one file. Returns how many bytes it read.
  private func fill(_ buffer: UnsafeMutableRawBufferPointer) throws -> Int {
    if current == nil, let file = unopened.popFirst() {
      current = (try SystemCallError.check("open") { open(file.location, O_RDONLY | O_CLOEXEC) }, file.size)
    }
    guard let (descriptor, unread) = current else { throw CocoaError(.fileReadUnknown) }
    let count = try SystemCallError.check("read") { read(descriptor, buffer.baseAddress, min(unread, buffer.count)) }
    // The system may empty a temporary folder at any time, and the length has been promised.
    guard count > 0 else { throw CocoaError(.fileReadCorruptFile) }
    current?.unread -= count
    if count == unread { closeFile() }
    return count
  }

  private func closeFile() {
    if let current { close(current.descriptor) }
    current = nil
  }

  private func end() {
    closeFile()
    cleanUp?()
    cleanUp = nil
  }
}
