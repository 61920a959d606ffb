import Foundation

/// One client of an event feed. Confined to its socket's queue, apart from `deliver`.
final class EventListener: WebSocketSession, @unchecked Sendable {
  private let feed: EventFeed
  private let launchID: String
  private let socket = Locked<WebSocket?>(nil)
  private var sentCount = 0
  /// Once a message is dropped, so are all until the client has caught up and can be told.
  private var hasOverflowed = false

  init(feed: EventFeed, launchID: String) {
    self.feed = feed
    self.launchID = launchID
  }

  func deliver(_ messages: [EventMessage]) {
    guard let socket = socket.current else { return }
    socket.queue.async {
      for message in messages {
        if socket.isBackedUp { self.hasOverflowed = true }
        if !self.hasOverflowed { self.send(message) }
      }
    }
  }

  func socketDidOpen(_ opened: WebSocket) {
    socket.update { $0 = opened }
    feed.add(self)
    send(EventMessage(type: "hello", [("launchId", .string(launchID))]))
  }

  func socketDidReceive(_ text: String) {
    if (try? JSONParser.parse(Array(text.utf8)))?["type"]?.string == "ping" { send(EventMessage(type: "pong")) }
  }

  func socketDidDrain() {
    guard hasOverflowed else { return }
    hasOverflowed = false
    send(EventMessage(.stale(.overflow)))
  }

  func socketDidEnd() {
    socket.update { $0 = nil }
    feed.remove(self)
  }

  private func send(_ message: EventMessage) {
    sentCount += 1
    socket.current?.send(text: message.encoded(sequenceNumber: sentCount))
  }
}
