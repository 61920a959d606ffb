import Foundation
import XCTest

extension WireClient {
  /// The sample from RFC 6455 section 1.3.
  static let handshakeFields = [
    "Upgrade": "websocket", "Connection": "keep-alive, Upgrade", "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "dGhlIHNhbXBsZSBub25jZQ==",
  ]

  func upgrade(_ target: String = "/api/events", fields: [String: String] = [:]) throws -> Reply {
    try request(target, fields: Self.handshakeFields.merging(fields) { _, given in given })
  }

  /// Upgrades, and returns once the server has said hello.
  @discardableResult
  func listen(_ target: String = "/api/events") throws -> JSONObject {
    XCTAssertEqual(try upgrade(target).status, 101)
    return try message()
  }

  /// The next frame's first byte, and its payload.
  func frame() throws -> (head: UInt8, payload: [UInt8]) {
    let start = try bytes(2)
    let width = start[1] == 127 ? 8 : start[1] == 126 ? 2 : 0
    return (start[0], try bytes(width == 0 ? Int(start[1]) : bytes(width).reduce(0) { $0 << 8 | Int($1) }))
  }

  func message() throws -> JSONObject {
    let (head, payload) = try frame()
    XCTAssertEqual(head, 0x81)
    return try XCTUnwrap(JSONSerialization.jsonObject(with: Data(payload)) as? JSONObject)
  }

  /// Skips the messages that only ask for a silent re-read.
  func news() throws -> JSONObject {
    while true {
      let message = try message()
      if message["reason"] as? String != "merge" { return message }
    }
  }

  func closeCode() throws -> Int {
    let (head, payload) = try frame()
    XCTAssertEqual(head, 0x88)
    return payload.reduce(0) { $0 << 8 | Int($1) }
  }
}

/// A frame as a client sends it, masked.
func clientFrame(_ head: UInt8, _ payload: some Collection<UInt8> = []) -> [UInt8] {
  let (mask, count): ([UInt8], Int) = ([0x37, 0xFA, 0x21, 0x3D], payload.count)
  let width = count < 126 ? 0 : count < 65536 ? 2 : 8
  let length = (0..<width).reversed().map { UInt8(truncatingIfNeeded: count >> (8 * $0)) }
  let marker = UInt8(width == 0 ? count : width == 2 ? 126 : 127)
  return [head, 0x80 | marker] + length + mask + payload.enumerated().map { $1 ^ mask[$0 % 4] }
}
