import Foundation

/// Tells the developer and the app what the server is doing.
struct Announcer: Sendable {
  let options: CoreDataBrowserServer.Options
  let history = RequestHistory()
  /// The app's callbacks get their own queue, so they can neither stall the server nor deadlock by calling it.
  private let queue = DispatchQueue(label: "CoreDataBrowser.callbacks", autoreleaseFrequency: .workItem)

  func report(_ request: CoreDataBrowserServer.LoggedRequest) {
    history.add(request)
    guard let callback = options.onRequest else { return }
    queue.async { callback(request) }
  }

  func report(_ state: CoreDataBrowserServer.State) {
    guard let callback = options.onStateChange else { return }
    queue.async { callback(state) }
  }

  /// To standard output only: the system log is kept and shared, and a URL may hold the pairing code.
  func print(_ lines: [String]) {
    guard options.printsToConsole, !lines.isEmpty else { return }
    let bytes = Array(lines.map { "CoreDataBrowser: \($0)\n" }.joined().utf8)
    // Unlike `print`, this is not held back when the output is a pipe.
    _ = write(STDOUT_FILENO, bytes, bytes.count)
  }
}
