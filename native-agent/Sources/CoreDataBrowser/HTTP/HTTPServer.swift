import Foundation

/// Serves HTTP/1.1 on a bound port until it is closed. One serial queue does all its work, and it idles without waking.
final class HTTPServer: @unchecked Sendable {
  private let poller: Poller
  private let handler: HTTPHandler
  private let limits: HTTPLimits
  private var listeners: [Listener] = []
  private var connections: [HTTPConnection] = []
  private var webSockets: [WebSocket] = []

  /// `onFailure` is called on the server's queue when a listening socket stops working.
  init(port: BoundPort, handler: HTTPHandler, limits: HTTPLimits, onFailure: @escaping @Sendable (Error) -> Void) throws
  {
    self.handler = handler
    self.limits = limits
    do {
      poller = try Poller(label: "CoreDataBrowser.http")
    } catch {
      for socket in port.sockets { socket.closeDescriptor() }
      throw error
    }
    poller.queue.sync {
      listeners = port.sockets.map { socket in
        Listener(socket, poller: poller, onClient: serve, onFailure: onFailure)
      }
    }
  }

  /// Returns once every descriptor is closed, so that the port can be bound again at once.
  func close() {
    poller.queue.sync {
      for listener in listeners { listener.close() }
      listeners = []
      for connection in connections { connection.close() }
      for socket in webSockets { socket.close(.goingAway) }
    }
    poller.stop()
  }

  private func serve(_ socket: Socket, from peer: IPAddress) {
    let surplus = connections.filter(\.isSurplus).count
    let isSurplus = connections.count - surplus >= limits.connections
    guard !isSurplus || surplus < limits.surplusConnections else { return socket.closeDescriptor() }
    let channel = SocketChannel(socket, poller: poller, stallTimeout: limits.timeout)
    let connection = HTTPConnection(
      channel: channel, peer: peer, isSurplus: isSurplus, handler: handler, limits: limits
    ) { [weak self] ended, upgrade in
      self?.connections.removeAll { $0 === ended }
      if let upgrade { self?.open(upgrade, on: channel) }
    }
    connections.append(connection)
  }

  private func open(_ upgrade: HTTPConnection.Upgrade, on channel: SocketChannel) {
    if webSockets.count >= limits.webSockets { webSockets.min { $0.lastHeard < $1.lastHeard }?.close(.tryAgainLater) }
    let socket = WebSocket(channel: channel, limits: limits) { [weak self] closed in
      self?.webSockets.removeAll { $0 === closed }
    }
    webSockets.append(socket)
    socket.open(upgrade.session, answering: upgrade.handshake, unread: upgrade.unread)
  }
}
