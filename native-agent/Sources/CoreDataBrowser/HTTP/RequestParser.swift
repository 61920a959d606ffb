struct HTTPRequest: Equatable, Sendable {
  let head: RequestHead
  let body: [UInt8]
}

/// Turns a byte stream into requests, however it is split. After an error it must not be used again.
struct RequestParser {
  enum Event: Equatable {
    /// Comes before the body is read, so that a request can be refused first.
    case head(RequestHead, hasBody: Bool)
    case request(HTTPRequest)
  }

  /// The head of the request in progress, once it is whole.
  private(set) var head: RequestHead?

  private let limits: HTTPLimits
  private var input = InputBuffer()
  private var lines: [[UInt8]] = []
  private var headBudget: Int
  private var body: BodyParser?

  init(limits: HTTPLimits) {
    self.limits = limits
    headBudget = limits.headBytes
  }

  var hasUnreadInput: Bool { !input.isEmpty }

  /// For the protocol that the connection switches to.
  mutating func takeUnreadInput() -> [UInt8] {
    Array(input.take(upTo: .max))
  }

  mutating func append(_ bytes: [UInt8]) {
    input.append(bytes)
  }

  /// Nil if more input is needed. Throws `HTTPFailure`.
  mutating func next() throws -> Event? {
    guard let head else { return try parseHead() }
    guard let bytes = try body?.parse(&input) else { return nil }
    self.head = nil
    body = nil
    return .request(HTTPRequest(head: head, body: bytes))
  }

  private mutating func parseHead() throws -> Event? {
    while let line = try input.takeLine(budget: &headBudget, orFail: .headTooLarge) {
      if !line.isEmpty { lines.append(line) }
      // Empty lines before the request line are skipped (RFC 9112 section 2.2).
      guard line.isEmpty, !lines.isEmpty else { continue }
      let parsed = try RequestHead(lines: lines)
      head = parsed
      lines = []
      headBudget = limits.headBytes
      let parser = try BodyParser(head: parsed, limits: limits)
      body = parser
      return .head(parsed, hasBody: parser.expectsBytes)
    }
    return nil
  }
}
