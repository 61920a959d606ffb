@_exported import CoreDataBrowser
import Foundation

/// What the view shows of a server at one moment.
struct ServerStatus {
  struct Request: Identifiable {
    let id: Int
    /// Such as `GET /api/entities`.
    let title: String
    /// Such as `200 · 12 ms · 3 s ago`.
    let detail: String
    let hasFailed: Bool
  }

  private static let longestPath = 200

  let headline: String
  /// Why nothing can connect, or nothing from another device.
  let explanation: String?
  /// Whether the server is listening or means to be.
  let isStarted: Bool
  let urls: [URL]
  /// Nil if none of the URLs needs one.
  let pairingCode: String?
  /// Newest first.
  let requests: [Request]

  var actionTitle: String { isStarted ? "Stop" : "Start" }

  /// `startFailure` is from `toggle`, and counts only while the server is stopped.
  init(of server: CoreDataBrowserServer, startFailure: String? = nil, at now: Date = Date()) {
    self.init(state: server.state, history: server.requestHistory.latest, startFailure: startFailure, at: now)
  }

  init(state: CoreDataBrowserServer.State, history: [RequestHistory.Entry], startFailure: String?, at now: Date) {
    var listed: [URL] = []
    switch state {
    case .stopped:
      headline = startFailure == nil ? "Stopped" : "Could not start"
      explanation = startFailure
    case .running(let info):
      listed = info.urls
      headline = "Listening on port \(info.port)"
      explanation =
        listed.count > 1 ? nil : "Only this device, or a computer that forwards the port over USB, can connect."
    case .suspended:
      headline = "Paused"
      explanation = "It listens again when the app is in the foreground."
    case .recovering(let error):
      headline = "Trying to listen again"
      explanation = error.localizedDescription
    }
    if case .stopped = state { isStarted = false } else { isStarted = true }
    urls = listed
    pairingCode = listed.compactMap { $0.fragment?.components(separatedBy: "token=").last }.first
    requests = history.map { Self.describe($0, at: now) }
  }

  /// Does what `actionTitle` says. Returns why the server did not start.
  func toggle(_ server: CoreDataBrowserServer) -> String? {
    do {
      if isStarted { server.stop() } else { try server.start() }
      return nil
    } catch {
      return error.localizedDescription
    }
  }

  private static func describe(_ entry: RequestHistory.Entry, at now: Date) -> Request {
    let request = entry.request
    let path = request.path.count > longestPath ? request.path.prefix(longestPath) + "…" : request.path
    let milliseconds = Int((request.duration * 1000).rounded())
    return Request(
      id: entry.number, title: "\(request.method) \(path)",
      detail: "\(request.status) · \(milliseconds) ms · \(age(of: entry.date, at: now))",
      hasFailed: request.status >= 400)
  }

  private static func age(of date: Date, at now: Date) -> String {
    let seconds = Int(now.timeIntervalSince(date))
    switch seconds {
    case ..<1: return "now"
    case ..<60: return "\(seconds) s ago"
    case ..<3600: return "\(seconds / 60) min ago"
    default: return "\(seconds / 3600) h ago"
    }
  }
}
