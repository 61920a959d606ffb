import Foundation

extension NSData {
  private static let mostElementBytes = 1000
  /// Parsing more than this for each row is not worth the app's time.
  private static let mostParsedBytes = 64 * 1024

  /// The whole text of a short array or object, as SwiftData keeps one inside a struct.
  var shortJSONText: String? {
    guard length <= Self.mostElementBytes else { return nil }
    let bytes = Data(copying: self)
    return bytes.opensJSONCollection ? bytes.utf8Text : nil
  }

  /// The text, or its start, if the bytes are JSON. Long ones are judged by how they begin.
  var startOfJSONText: String? {
    let bytes = Data(copying: self, limit: Self.mostParsedBytes)
    guard length > bytes.count else {
      let isJSON = (try? JSONSerialization.jsonObject(with: bytes, options: .fragmentsAllowed)) != nil
      return isJSON ? bytes.utf8Text : nil
    }
    guard bytes.opensJSONCollection else { return nil }
    // The cut may split a character, of up to four bytes.
    return (0..<4).lazy.compactMap { bytes.dropLast($0).utf8Text }.first
  }
}

extension Data {
  fileprivate var opensJSONCollection: Bool { first == UInt8(ascii: "[") || first == UInt8(ascii: "{") }

  /// Nil if decoding had to mend something.
  fileprivate var utf8Text: String? {
    let text = String(decoding: self, as: UTF8.self)
    return Data(text.utf8) == self ? text : nil
  }
}
