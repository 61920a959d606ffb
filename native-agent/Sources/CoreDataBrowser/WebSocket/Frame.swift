import Foundation

/// The parts of a WebSocket frame that both directions share (RFC 6455 section 5.2).
enum Frame {
  enum Opcode: UInt8 {
    case continuation = 0
    case text = 1
    case binary = 2
    case close = 8
    case ping = 9
    case pong = 10

    var isControl: Bool { rawValue >= 8 }
  }

  /// A whole, unmasked frame, as a server sends it.
  static func encoded(_ opcode: Opcode, _ payload: Data) -> Data {
    let length = UInt64(payload.count)
    let (marker, width): (UInt8, Int) = length < 126 ? (UInt8(length), 0) : length <= 0xFFFF ? (126, 2) : (127, 8)
    let extended = (0..<width).reversed().map { UInt8(truncatingIfNeeded: length >> UInt64(8 * $0)) }
    return Data([0x80 | opcode.rawValue, marker] + extended) + payload
  }
}

/// Why a WebSocket is closed (RFC 6455 section 7.4).
struct CloseCode: Error, Equatable {
  static let goingAway = CloseCode(number: 1001)
  static let protocolError = CloseCode(number: 1002)
  static let invalidText = CloseCode(number: 1007)
  static let tooBig = CloseCode(number: 1009)
  static let tryAgainLater = CloseCode(number: 1013)

  let number: UInt16

  /// The others are unassigned, or only for use inside an endpoint.
  var mayBeSent: Bool { [1000...1003, 1007...1014, 3000...4999].contains { $0.contains(number) } }

  var payload: Data { Data([UInt8(number >> 8), UInt8(number & 0xFF)]) }
}
