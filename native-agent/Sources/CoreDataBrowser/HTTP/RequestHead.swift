/// A request line and its header fields.
struct RequestHead: Equatable, Sendable {
  let method: String
  /// Still percent-encoded.
  let path: String
  let query: String
  let isHTTP10: Bool
  /// By lower-cased name. Repeated fields are joined with commas (RFC 9110 section 5.3).
  let fields: [String: String]

  var keepsConnection: Bool { !isHTTP10 && !list("connection").contains { $0.lowercased() == "close" } }
  var expectsContinue: Bool { !isHTTP10 && fields["expect"]?.lowercased() == "100-continue" }

  func list(_ name: String) -> [String] {
    fields[name]?.utf8.split(separator: .comma).map { String(decoding: $0.withoutPadding, as: UTF8.self) } ?? []
  }
}

extension RequestHead {
  /// Parses the lines of a head, without their line ends (RFC 9112 sections 3 and 5).
  init(lines: [[UInt8]]) throws {
    let parts = (lines.first ?? []).split(separator: .space, omittingEmptySubsequences: false)
    guard parts.count == 3, parts[0].isToken, parts[1].first == UInt8(ascii: "/"),
      !parts[1].contains(where: \.isControl)
    else { throw HTTPFailure.malformed("The request line is malformed") }
    isHTTP10 = parts[2].elementsEqual("HTTP/1.0".utf8)
    guard isHTTP10 || parts[2].elementsEqual("HTTP/1.1".utf8) else {
      throw HTTPFailure.malformed("Only HTTP/1.0 and HTTP/1.1 are supported")
    }
    method = String(decoding: parts[0], as: UTF8.self)
    let rawPath = parts[1].prefix { $0 != UInt8(ascii: "?") }
    path = String(decoding: rawPath, as: UTF8.self)
    query = String(decoding: parts[1].dropFirst(rawPath.count + 1), as: UTF8.self)
    fields = try Self.fields(from: lines.dropFirst())
  }

  private static func fields(from lines: ArraySlice<[UInt8]>) throws -> [String: String] {
    var fields: [String: String] = [:]
    for line in lines {
      guard let colon = line.firstIndex(of: UInt8(ascii: ":")), line[..<colon].isToken,
        !line.contains(where: { $0.isControl && $0 != .tab })
      else { throw HTTPFailure.malformed("A header field is malformed") }
      let name = String(decoding: line[..<colon], as: UTF8.self).lowercased()
      let value = String(decoding: line[(colon + 1)...].withoutPadding, as: UTF8.self)
      if fields[name] == nil { fields[name] = value } else { fields[name]?.append(", " + value) }
    }
    return fields
  }
}
