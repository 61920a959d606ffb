import Foundation
import XCTest

@testable import CoreDataBrowser

/// A blocking client that sends literal bytes, to loopback only.
final class WireClient {
  struct NoAnswer: Error {}
  struct Closed: Error {}

  /// Whether to run the main loop while waiting, which a main-queue context needs.
  var runsMainLoop = false
  private let socket: Socket
  private var received: [UInt8] = []

  init(port: UInt16, overIPv6: Bool = false) throws {
    let address = SocketAddress(ip: overIPv6 ? .loopbackV6 : .loopbackV4, port: port)
    socket = try Socket.make(family: address.ip.family)
    let descriptor = socket.descriptor
    // So that each piece travels by itself.
    try socket.enable(TCP_NODELAY, level: Int32(IPPROTO_TCP))
    try SystemCallError.check("connect") { address.withSockaddr { connect(descriptor, $0, $1) } }
  }

  deinit {
    socket.closeDescriptor()
  }

  func send(_ text: String) throws {
    try send(Array(text.utf8))
  }

  func send(_ bytes: [UInt8]) throws {
    var rest = Data(bytes)
    while !rest.isEmpty { rest = rest.dropFirst(try socket.transmit(rest)) }
  }

  func finishSending() {
    socket.finishSending()
  }

  /// Makes closing send a reset, as when a client is killed.
  func resetOnClose() {
    var option = linger(l_onoff: 1, l_linger: 0)
    setsockopt(socket.descriptor, SOL_SOCKET, SO_LINGER, &option, socklen_t(MemoryLayout<linger>.size))
  }

  func request(_ target: String, method: String = "GET", fields: [String: String] = [:], body: [UInt8] = []) throws
    -> Reply
  {
    let all = ["Host": "localhost", "Content-Length": "\(body.count)"].merging(fields) { _, given in given }
    let head = "\(method) \(target) HTTP/1.1\r\n" + all.map { "\($0): \($1)\r\n" }.joined() + "\r\n"
    try send(Array(head.utf8) + body)
    return try reply(hasBody: method != "HEAD")
  }

  func reply(hasBody: Bool = true) throws -> Reply {
    let statusLine = try line()
    let status = try XCTUnwrap(Int(statusLine.dropFirst("HTTP/1.1 ".count).prefix(3)))
    var fields: [String: String] = [:]
    while case let field = try line(), !field.isEmpty {
      let name = field.prefix { $0 != ":" }
      fields[name.lowercased()] = String(field.dropFirst(name.count + 2))
    }
    let length = hasBody ? Int(fields["content-length"] ?? "") ?? 0 : 0
    return Reply(status: status, fields: fields, body: Data(try bytes(length)))
  }

  func bytes(_ count: Int) throws -> [UInt8] {
    while received.count < count { try receive() }
    defer { received.removeFirst(count) }
    return Array(received.prefix(count))
  }

  /// Waits until the server closes the connection, and returns how many bytes came first.
  func bytesUntilClosed() throws -> Int {
    do {
      while true { try receive() }
    } catch is Closed {
      return received.count
    }
  }

  private func line() throws -> String {
    while true {
      if let end = received.firstIndex(of: .lineFeed) {
        defer { received.removeFirst(end + 1) }
        return String(decoding: received[..<end].dropLast(), as: UTF8.self)
      }
      try receive()
    }
  }

  private func receive() throws {
    let limit = Date(timeIntervalSinceNow: 30)
    var interest = pollfd(fd: socket.descriptor, events: Int16(POLLIN), revents: 0)
    while poll(&interest, 1, runsMainLoop ? 0 : 1000) <= 0 {
      guard Date() < limit else { throw NoAnswer() }
      if runsMainLoop { RunLoop.main.run(until: Date(timeIntervalSinceNow: 0.002)) }
    }
    guard let bytes = try? socket.receive(upTo: 65536), !bytes.isEmpty else { throw Closed() }
    received += bytes
  }
}
