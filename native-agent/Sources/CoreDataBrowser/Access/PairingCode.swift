/// Sixty random bits, written as `7KQ2-M9XD-4TBH`.
struct PairingCode: Sendable, CustomStringConvertible {
  /// Crockford's base 32, which leaves out the letters that are mistaken for digits.
  private static let alphabet = Array("0123456789ABCDEFGHJKMNPQRSTVWXYZ".utf8)
  private static let length = 12

  private let symbols: [UInt8]

  /// The system's generator is cryptographically secure.
  static func random() -> PairingCode {
    PairingCode(symbols: (0..<length).map { _ in alphabet[Int.random(in: alphabet.indices)] })
  }

  var text: String {
    stride(from: 0, to: Self.length, by: 4)
      .map { String(decoding: symbols[$0..<$0 + 4], as: UTF8.self) }
      .joined(separator: "-")
  }

  /// Keeps the code out of any log that interpolates it.
  var description: String { "PairingCode" }

  /// Takes the same time wherever the candidate differs.
  func matches(_ candidate: String) -> Bool {
    guard let other = PairingCode(candidate) else { return false }
    var difference: UInt8 = 0
    for (ours, theirs) in zip(symbols, other.symbols) { difference |= ours ^ theirs }
    return difference == 0
  }
}

extension PairingCode {
  /// Takes any case, with or without dashes, and O, I and L for the digits that they resemble.
  init?(_ text: String) {
    symbols = text.uppercased().utf8.filter { $0 != UInt8(ascii: "-") }.map { symbol in
      symbol == UInt8(ascii: "O") ? UInt8(ascii: "0") : "IL".utf8.contains(symbol) ? UInt8(ascii: "1") : symbol
    }
    guard symbols.count == Self.length, symbols.allSatisfy({ Self.alphabet.contains($0) }) else { return nil }
  }
}
