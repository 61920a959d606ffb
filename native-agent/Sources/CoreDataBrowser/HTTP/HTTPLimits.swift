import Foundation

/// What a client may cost the app.
struct HTTPLimits: Sendable {
  var headBytes = 32 * 1024
  var bodyBytes = 16 * 1024 * 1024
  var connections = 64
  /// Connections over the limit that are kept just long enough to be told so.
  var surplusConnections = 16
  /// Besides `connections`. One more closes the one that has been silent longest, which may be long dead.
  var webSockets = 32
  var messageBytes = 64 * 1024
  /// How far a WebSocket's peer may fall behind.
  var unsentBytes = 1024 * 1024
  /// For a whole request head, and for any silence while a body is received or a response is sent.
  var timeout: TimeInterval = 10
  /// How long a connection that is about to be closed may go on sending.
  var lingering: TimeInterval = 2
}
