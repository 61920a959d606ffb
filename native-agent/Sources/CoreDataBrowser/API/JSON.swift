import Foundation

/// JSON that keeps its members' order and its numbers' digits, which Foundation's encoders do not promise.
enum JSON: Sendable {
  typealias Member = (name: String, value: JSON)

  case null
  case bool(Bool)
  case number(digits: String)
  case string(String)
  case array([JSON])
  case object([Member])

  static func integer(_ value: some BinaryInteger) -> JSON { .number(digits: String(value)) }
  static func stringOrNull(_ text: String?) -> JSON { text.map { .string($0) } ?? .null }

  var encoded: Data {
    var output: [UInt8] = []
    write(to: &output)
    return Data(output)
  }

  var text: String { String(decoding: encoded, as: UTF8.self) }

  private func write(to output: inout [UInt8]) {
    switch self {
    case .null: output += "null".utf8
    case .bool(let flag): output += String(flag).utf8
    case .number(let digits): output += digits.utf8
    case .string(let text): Self.write(text, to: &output)
    case .array(let items):
      output += "[".utf8
      for (index, item) in items.enumerated() {
        if index > 0 { output.append(.comma) }
        item.write(to: &output)
      }
      output += "]".utf8
    case .object(let members):
      output += "{".utf8
      for (index, member) in members.enumerated() {
        if index > 0 { output.append(.comma) }
        Self.write(member.name, to: &output)
        output += ":".utf8
        member.value.write(to: &output)
      }
      output += "}".utf8
    }
  }

  /// RFC 8259 section 7.
  private static func write(_ text: String, to output: inout [UInt8]) {
    let (quote, backslash) = (UInt8(ascii: "\""), UInt8(ascii: "\\"))
    output.append(quote)
    for byte in text.utf8 {
      if byte < 0x20 {
        output += ((byte < 0x10 ? "\\u000" : "\\u00") + String(byte, radix: 16)).utf8
      } else {
        if byte == quote || byte == backslash { output.append(backslash) }
        output.append(byte)
      }
    }
    output.append(quote)
  }
}
