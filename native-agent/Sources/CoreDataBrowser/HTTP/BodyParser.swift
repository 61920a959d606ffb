/// Collects one request's body (RFC 9112 sections 6 and 7).
struct BodyParser {
  private enum State {
    case sized(remaining: Int)
    case chunkSize
    case chunk(remaining: Int)
    case chunkEnd
    case trailers(budget: Int)
  }

  private static let chunkLineBytes = 1024
  private static let badChunk = HTTPFailure.malformed("A chunk is malformed")

  private let limits: HTTPLimits
  private var state: State
  private var body: [UInt8] = []

  /// Throws if the head's framing is ambiguous or announces too much.
  init(head: RequestHead, limits: HTTPLimits) throws {
    self.limits = limits
    switch (head.fields["transfer-encoding"], head.fields["content-length"]) {
    case (nil, nil):
      state = .sized(remaining: 0)
    case (nil, let text?):
      guard text.utf8.isDigits else { throw HTTPFailure.malformed("Content-Length must be one number") }
      guard let length = Int(text), length <= limits.bodyBytes else { throw HTTPFailure.bodyTooLarge }
      state = .sized(remaining: length)
    case (let coding?, nil) where coding.lowercased() == "chunked" && !head.isHTTP10:
      state = .chunkSize
    default:
      throw HTTPFailure.malformed("Transfer-Encoding must be chunked, and cannot be sent with Content-Length")
    }
  }

  var expectsBytes: Bool {
    if case .sized(remaining: 0) = state { return false }
    return true
  }

  /// The whole body, or nil if more input is needed.
  mutating func parse(_ input: inout InputBuffer) throws -> [UInt8]? {
    while expectsBytes {
      guard let next = try nextState(reading: &input) else { return nil }
      state = next
    }
    return body
  }

  private mutating func nextState(reading input: inout InputBuffer) throws -> State? {
    var lineBudget = Self.chunkLineBytes
    switch state {
    case .sized(let remaining):
      return collect(remaining, from: &input).map { .sized(remaining: $0) }
    case .chunk(let remaining):
      return collect(remaining, from: &input).map { $0 == 0 ? .chunkEnd : .chunk(remaining: $0) }
    case .chunkSize:
      guard let line = try input.takeLine(budget: &lineBudget, orFail: Self.badChunk) else { return nil }
      let size = try chunkSize(in: line)
      return size == 0 ? .trailers(budget: limits.headBytes) : .chunk(remaining: size)
    case .chunkEnd:
      guard let line = try input.takeLine(budget: &lineBudget, orFail: Self.badChunk) else { return nil }
      guard line.isEmpty else { throw Self.badChunk }
      return .chunkSize
    case .trailers(var budget):
      guard let line = try input.takeLine(budget: &budget, orFail: .headTooLarge) else { return nil }
      return line.isEmpty ? .sized(remaining: 0) : .trailers(budget: budget)
    }
  }

  /// Returns how many bytes are still missing, or nil if none has arrived.
  private mutating func collect(_ count: Int, from input: inout InputBuffer) -> Int? {
    let bytes = input.take(upTo: count)
    body += bytes
    return bytes.isEmpty ? nil : count - bytes.count
  }

  private func chunkSize(in line: [UInt8]) throws -> Int {
    let digits = line.prefix { $0 != UInt8(ascii: ";") }
    guard !digits.isEmpty, digits.allSatisfy({ $0.hexValue != nil }) else { throw Self.badChunk }
    guard let size = Int(String(decoding: digits, as: UTF8.self), radix: 16), size <= limits.bodyBytes - body.count
    else { throw HTTPFailure.bodyTooLarge }
    return size
  }
}
