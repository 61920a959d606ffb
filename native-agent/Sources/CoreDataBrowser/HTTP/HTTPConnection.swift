import Foundation

/// Serves one client's requests, one at a time and in order. Confined to its queue.
final class HTTPConnection: SocketChannelDelegate, @unchecked Sendable {
  /// What it takes to carry on as a WebSocket.
  struct Upgrade {
    let session: WebSocketSession
    let handshake: Data
    let unread: [UInt8]
  }

  private enum State {
    case receiving
    case handling(RequestProgress)
    /// Until the stream's last piece has been read. The rest is `sending`.
    case streaming(BodyStream, unread: Int, thenClose: Bool)
    case sending(thenClose: Bool)
    /// Closing a socket with unread input resets it, which can cost the client the response (RFC 9112 section 9.6).
    case lingering
    case closed
  }

  /// How every response starts.
  private static let responseStart = Data("HTTP/1.1 ".utf8)
  /// Up to this size, copying a body behind its head costs less than sending it by itself.
  private static let joinedBodyBytes = 16 * 1024
  /// Time for a reset to come back over a local network.
  private static let resetDelay = 0.05

  /// Over the connection limit: it only gets a refusal.
  let isSurplus: Bool

  private let channel: SocketChannel
  private let peer: IPAddress
  private let handler: HTTPHandler
  private let limits: HTTPLimits
  private let onEnd: (HTTPConnection, Upgrade?) -> Void
  private var parser: RequestParser
  private var state = State.receiving
  private var refusal: HTTPResponse?
  private var headArrival = DispatchTime.now()
  private var hasSentResponseStart = false

  init(
    channel: SocketChannel, peer: IPAddress, isSurplus: Bool, handler: HTTPHandler, limits: HTTPLimits,
    onEnd: @escaping (HTTPConnection, Upgrade?) -> Void
  ) {
    self.channel = channel
    self.peer = peer
    self.isSurplus = isSurplus
    self.handler = handler
    self.limits = limits
    self.onEnd = onEnd
    parser = RequestParser(limits: limits)
    channel.delegate = self
    channel.setTimeout(isSurplus ? limits.lingering : limits.timeout)
    channel.setReading(true)
  }

  func close() {
    channel.close()
  }

  func channelDidReceive(_ bytes: [UInt8]) {
    switch state {
    case .receiving:
      guard !bytes.isEmpty else { return close() }
      // Progress extends the time for a body, but never for a head.
      if parser.head != nil { channel.setTimeout(limits.timeout) }
      parser.append(bytes)
      parse()
    case .handling, .streaming, .sending:
      parser.append(bytes)
      channel.setReading(false)
      if bytes.isEmpty, case .handling = state { probeForHangUp() }
    case .lingering, .closed:
      if bytes.isEmpty { close() }
    }
  }

  func channelDidSendEverything() {
    if case .streaming(let stream, _, _) = state { return readPiece(of: stream) }
    guard case .sending(let thenClose) = state else { return }
    if thenClose {
      state = .lingering
      channel.finishSending()
      channel.setTimeout(limits.lingering)
      channel.setReading(true)
    } else {
      channel.setTimeout(limits.timeout)
      guard parser.hasUnreadInput else { return awaitNextRequest() }
      // Through the queue, so that pipelined requests neither deepen the stack nor starve other clients.
      channel.poller.queue.async { self.awaitNextRequest() }
    }
  }

  func channelDidTimeOut() {
    switch state {
    case .handling: channel.closeIfReset()
    case .receiving where isSurplus: fail(.tooManyConnections)
    default: close()
    }
  }

  func channelDidClose() {
    if case .handling(let progress) = state { progress.abandon() }
    if case .streaming(let stream, _, _) = state { stream.release() }
    state = .closed
    onEnd(self, nil)
  }

  /// A client that has left looks like one that has only finished sending, until it answers some bytes with a reset.
  private func probeForHangUp() {
    hasSentResponseStart = true
    channel.setTimeout(Self.resetDelay)
    channel.send([Self.responseStart])
    channel.closeIfReset()
  }

  private func awaitNextRequest() {
    guard case .sending = state else { return }
    state = .receiving
    if parser.hasUnreadInput { parse() }
    if case .receiving = state { channel.setReading(true) }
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
    let progress = RequestProgress()
    state = .handling(progress)
    // Reading goes on only to notice a hang-up.
    channel.setReading(!parser.hasUnreadInput)
    channel.setTimeout(nil)
    handler.respond(to: request, progress: progress) { response in
      let poller = self.channel.poller
      guard !poller.isOnQueue else { return self.answer(head, with: response) }
      poller.queue.async { self.answer(head, with: response) }
    }
  }

  private func answer(_ head: RequestHead, with response: HTTPResponse) {
    guard case .handling = state else {
      response.stream?.release()
      return
    }
    send(response, to: head, thenClose: !head.keepsConnection)
  }

  private func readPiece(of stream: BodyStream) {
    channel.setTimeout(limits.timeout)
    stream.readPiece { piece in self.channel.poller.queue.async { self.send(piece: piece) } }
  }

  /// Once the head is out, closing early is the only way to report a failure.
  private func send(piece: Data?) {
    guard case .streaming(let stream, let unread, let thenClose) = state else { return }
    guard let piece else { return close() }
    if piece.count < unread {
      state = .streaming(stream, unread: unread - piece.count, thenClose: thenClose)
    } else {
      state = .sending(thenClose: thenClose)
      stream.release()
    }
    channel.send([piece])
  }

  private func fail(_ failure: HTTPFailure) {
    headArrival = .now()
    send(handler.response(to: failure), to: parser.head, thenClose: true)
  }

  private func send(_ response: HTTPResponse, to head: RequestHead?, thenClose: Bool) {
    let duration = TimeInterval(DispatchTime.now().uptimeNanoseconds - headArrival.uptimeNanoseconds) / 1e9
    let finished = handler.finish(response, to: head, after: duration)
    var start = finished.head(closing: thenClose)
    if hasSentResponseStart { start = start.subdata(in: Self.responseStart.count..<start.count) }
    hasSentResponseStart = false
    if let session = finished.session {
      state = .closed
      return onEnd(self, Upgrade(session: session, handshake: start, unread: parser.takeUnreadInput()))
    }
    state = .sending(thenClose: thenClose)
    if parser.hasUnreadInput { channel.setReading(false) }
    if let stream = finished.stream, head?.method != "HEAD" {
      state = .streaming(stream, unread: stream.length, thenClose: thenClose)
      return channel.send([start])
    }
    finished.stream?.release()
    let body = head?.method == "HEAD" ? Data() : finished.body
    guard body.count <= Self.joinedBodyBytes else { return channel.send([start, body]) }
    start.append(body)
    channel.send([start])
  }
}
