import Foundation

extension Data {
  /// A real copy, because a blob that is stored outside the database can vanish with the next save.
  init(copying blob: NSData) {
    self = blob.length == 0 ? Data() : Data(bytes: blob.bytes, count: blob.length)
  }
}
