import Foundation

extension Data {
  /// A real copy, because a blob that is stored outside the database can vanish with the next save.
  init(copying blob: NSData, limit: Int = .max) {
    let range = NSRange(location: 0, length: Swift.min(blob.length, limit))
    self.init(count: range.length)
    guard range.length > 0 else { return }
    withUnsafeMutableBytes { buffer in
      if let start = buffer.baseAddress { blob.getBytes(start, range: range) }
    }
  }
}
