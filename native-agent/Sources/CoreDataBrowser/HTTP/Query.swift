/// A query string's parameters. The first of a repeated one wins, and an empty one counts as absent.
struct Query: Sendable {
  private let values: [String: String]

  init(_ text: String) {
    let pairs = text.utf8.split(separator: UInt8(ascii: "&")).map { pair -> (String, String) in
      let bytes = pair.map { $0 == UInt8(ascii: "+") ? .space : $0 }
      let name = bytes.prefix { $0 != UInt8(ascii: "=") }
      return (String(percentDecoding: name), String(percentDecoding: bytes.dropFirst(name.count + 1)))
    }
    values = Dictionary(pairs) { first, _ in first }
  }

  subscript(name: String) -> String? { values[name].flatMap { $0.isEmpty ? nil : $0 } }

  /// Even without a value.
  func mentions(_ name: String) -> Bool { values[name] != nil }
}

extension String {
  /// Decodes as browsers do: a stray `%` stays, and invalid UTF-8 becomes U+FFFD.
  init(percentDecoding text: some Sequence<UInt8>) {
    var rest = ArraySlice(text)
    var bytes: [UInt8] = []
    bytes.reserveCapacity(rest.count)
    while let byte = rest.popFirst() {
      if byte == UInt8(ascii: "%"), let high = rest.first?.hexValue, let low = rest.dropFirst().first?.hexValue {
        bytes.append(high << 4 | low)
        rest = rest.dropFirst(2)
      } else {
        bytes.append(byte)
      }
    }
    self.init(decoding: bytes, as: UTF8.self)
  }
}
