/// Reads RFC 8259 JSON. Numbers stay text, because Foundation's parsers pass some through `Double`.
struct JSONParser {
  enum Failure: Error {
    case malformed, tooDeep, tooManyValues
  }

  private static let deepestNesting = 64
  /// A value takes far more memory than its text, and the memory is the app's.
  static let mostValues = 100_000

  private var rest: ArraySlice<UInt8>
  private var valuesLeft: Int

  static func parse(_ bytes: [UInt8], mostValues: Int = mostValues) throws -> JSON {
    var parser = JSONParser(rest: bytes[...], valuesLeft: mostValues)
    let json = try parser.value(depth: 0)
    parser.skipSpace()
    guard parser.rest.isEmpty else { throw Failure.malformed }
    return json
  }

  static func isNumber(_ text: String) -> Bool {
    var parser = JSONParser(rest: ArraySlice(text.utf8), valuesLeft: 1)
    return parser.skipNumber() && parser.rest.isEmpty
  }

  private mutating func value(depth: Int) throws -> JSON {
    valuesLeft -= 1
    guard valuesLeft >= 0 else { throw Failure.tooManyValues }
    skipSpace()
    if rest.starts(with: "\"".utf8) { return .string(try string()) }
    if skip("[") { return .array(try list(until: "]", depth: depth) { try $0.value(depth: depth + 1) }) }
    if skip("{") { return .object(try list(until: "}", depth: depth) { try $0.member(depth: depth + 1) }) }
    if skip("true") { return .bool(true) }
    if skip("false") { return .bool(false) }
    if skip("null") { return .null }
    let start = rest
    guard skipNumber() else { throw Failure.malformed }
    let digits = start[..<rest.startIndex]
    let whole = digits.drop { $0 == UInt8(ascii: "-") }.prefix { $0.isDigit }
    guard whole.count == 1 || whole.first != UInt8(ascii: "0") else { throw Failure.malformed }
    return .number(digits: String(decoding: digits, as: UTF8.self))
  }

  private mutating func list<Item>(until end: String, depth: Int, item: (inout JSONParser) throws -> Item) throws
    -> [Item]
  {
    guard depth < Self.deepestNesting else { throw Failure.tooDeep }
    var items: [Item] = []
    skipSpace()
    while !skip(end) {
      guard items.isEmpty || skip(",") else { throw Failure.malformed }
      items.append(try item(&self))
      skipSpace()
    }
    return items
  }

  private mutating func member(depth: Int) throws -> JSON.Member {
    skipSpace()
    let name = try string()
    skipSpace()
    guard skip(":") else { throw Failure.malformed }
    return (name, try value(depth: depth))
  }

  private mutating func string() throws -> String {
    guard skip("\""), let read = rest.withUnsafeBufferPointer(JSONString.reading) else { throw Failure.malformed }
    rest = rest.dropFirst(read.length)
    return read.text
  }

  private mutating func skipNumber() -> Bool {
    _ = skip("-")
    guard skipDigits() else { return false }
    if skip("."), !skipDigits() { return false }
    guard skip("e") || skip("E") else { return true }
    _ = skip("+") || skip("-")
    return skipDigits()
  }

  private mutating func skipDigits() -> Bool {
    let count = rest.count
    rest = rest.drop { $0.isDigit }
    return rest.count < count
  }

  private mutating func skipSpace() {
    rest = rest.drop { $0 == .space || $0 == .tab || $0 == .lineFeed || $0 == .carriageReturn }
  }

  private mutating func skip(_ text: String) -> Bool {
    guard rest.starts(with: text.utf8) else { return false }
    rest = rest.dropFirst(text.utf8.count)
    return true
  }
}
