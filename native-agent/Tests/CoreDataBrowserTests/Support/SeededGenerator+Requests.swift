@testable import CoreDataBrowserDemo

extension SeededGenerator {
  mutating func bytes(upTo count: Int) -> [UInt8] { (0..<number(0...count)).map { _ in UInt8(number(0...255)) } }

  /// Cuts `bytes` into pieces, as a network might.
  mutating func pieces(of bytes: [UInt8]) -> [[UInt8]] {
    let longest = pick([1, 3, 20, 500])
    var rest = bytes[...]
    var pieces: [[UInt8]] = []
    while !rest.isEmpty {
      let size = number(1...longest)
      pieces.append(Array(rest.prefix(size)))
      rest = rest.dropFirst(size)
    }
    return pieces
  }

  /// A valid request for the health route, framed by length or in chunks.
  mutating func request(body: [UInt8]) -> [UInt8] {
    let head = "GET /api/health HTTP/1.1\r\nHost: localhost\r\n"
    if oneIn(2) { return Array("\(head)Content-Length: \(body.count)\r\n\r\n".utf8) + body }
    var wire = Array("\(head)Transfer-Encoding: \(pick(["chunked", "Chunked"]))\r\n\r\n".utf8)
    for chunk in pieces(of: body) {
      wire += "\(String(chunk.count, radix: 16, uppercase: oneIn(2)))\(pick(["", ";a=b"]))\r\n".utf8
      wire += chunk + [13, 10]
    }
    return wire + Array("0\r\n\(pick(["", "Trailer: x\r\n"]))\r\n".utf8)
  }
}
