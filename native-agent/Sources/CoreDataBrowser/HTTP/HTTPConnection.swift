import Foundation

/// Serves one client's requests, one at a time and in order. Confined to its queue.
final class HTTPConnection: SocketChannelDelegate, @unchecked Sendable {
  private enum State {
    case receiving, handling
    case sending(thenClose: Bool)
    /// Closing a socket with unread input resets it, which can cost the client the response (RFC 9112 section 9.6).
    case lingering
    case closed
  }

  /// Over the connection limit: it only gets a refusal.
  let isSurplus: Bool

  private let channel: SocketChannel
  private let peer: IPAddress
  private let handler: HTTPHandler
  private let limits: HTTPLimits
  private let queue: DispatchQueue
  private let onClose: (HTTPConnection) -> Void
  private var parser: RequestParser
  private var state = State.receiving
  private var refusal: HTTPResponse?
  private var headArrival = DispatchTime.now()

  init(
    channel: SocketChannel, peer: IPAddress, isSurplus: Bool, handler: HTTPHandler, limits: HTTPLimits,
    queue: DispatchQueue, onClose: @escaping (HTTPConnection) -> Void
  ) {
    self.channel = channel
    self.peer = peer
    self.isSurplus = isSurplus
    self.handler = handler
    self.limits = limits
    self.queue = queue
    self.onClose = onClose
    parser = RequestParser(limits: limits)
    channel.delegate = self
    channel.setTimeout(isSurplus ? limits.lingering : limits.timeout)
    channel.setReading(true)
  }

  func close() {
    channel.close()
  }

  func channelDidReceive(_ bytes: [UInt8]) {
    guard !bytes.isEmpty else { return close() }
    guard case .receiving = state else { return }
    // Progress extends the time for a body, but never for a head.
    if parser.head != nil { channel.setTimeout(limits.timeout) }
    parser.append(bytes)
    parse()
  }

  func channelDidSendEverything() {
    guard case .sending(let thenClose) = state else { return }
    if thenClose {
      state = .lingering
      channel.finishSending()
      channel.setTimeout(limits.lingering)
      channel.setReading(true)
    } else {
      channel.setTimeout(limits.timeout)
      // Through the queue, so that pipelined requests neither deepen the stack nor starve other clients.
      queue.async { self.awaitNextRequest() }
    }
  }

  func channelDidTimeOut() {
    guard isSurplus, case .receiving = state else { return close() }
    fail(.tooManyConnections)
  }

  func channelDidClose() {
    state = .closed
    onClose(self)
  }

  private func awaitNextRequest() {
    guard case .sending = state else { return }
    state = .receiving
    channel.setReading(true)
    parse()
  }

  private func parse() {
    do {
      while case .receiving = state, let event = try parser.next() {
        switch event {
        case .head(let head, let hasBody): screen(head, hasBody: hasBody)
        case .request(let request): handle(request)
        }
      }
    } catch {
      fail(error as? HTTPFailure ?? .malformed("\(error)"))
    }
  }

  private func screen(_ head: RequestHead, hasBody: Bool) {
    guard !isSurplus else { return fail(.tooManyConnections) }
    headArrival = .now()
    refusal = handler.refusal(of: head, from: peer)
    guard hasBody else { return }
    if let refusal { return send(refusal, to: head, thenClose: true) }
    channel.setTimeout(limits.timeout)
    if head.expectsContinue { channel.send([Data("HTTP/1.1 100 Continue\r\n\r\n".utf8)]) }
  }

  private func handle(_ request: HTTPRequest) {
    let head = request.head
    if let refusal { return send(refusal, to: head, thenClose: !head.keepsConnection) }
    state = .handling
    channel.setReading(false)
    channel.setTimeout(nil)
    handler.respond(to: request) { response in
      self.queue.async {
        if case .handling = self.state { self.send(response, to: head, thenClose: !head.keepsConnection) }
      }
    }
  }

  private func fail(_ failure: HTTPFailure) {
    headArrival = .now()
    send(handler.response(to: failure), to: parser.head, thenClose: true)
  }

  private func send(_ response: HTTPResponse, to head: RequestHead?, thenClose: Bool) {
    let duration = TimeInterval(DispatchTime.now().uptimeNanoseconds - headArrival.uptimeNanoseconds) / 1e9
    let finished = handler.finish(response, to: head, after: duration)
    state = .sending(thenClose: thenClose)
    channel.setReading(false)
    channel.send([finished.head(closing: thenClose), head?.method == "HEAD" ? Data() : finished.body])
  }
}
