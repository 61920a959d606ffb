import Foundation

/// Decides the responses of an `HTTPServer`. It is called on the server's queue, and must not block it.
protocol HTTPHandler: Sendable {
  /// A response that makes reading the body needless, or nil to go on.
  func refusal(of head: RequestHead, from peer: IPAddress) -> HTTPResponse?

  /// Calls `reply` once, from any thread.
  func respond(to request: HTTPRequest, progress: RequestProgress, reply: @escaping @Sendable (HTTPResponse) -> Void)

  func response(to failure: HTTPFailure) -> HTTPResponse

  /// Sees every response just before it is sent. `head` is nil if the request's could not be read.
  func finish(_ response: HTTPResponse, to head: RequestHead?, after duration: TimeInterval) -> HTTPResponse
}
