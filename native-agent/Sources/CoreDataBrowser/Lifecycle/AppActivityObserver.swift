import Foundation

/// Reports when the app may be suspended and when it is back, until it is released.
final class AppActivityObserver {
  // UIKit's names, spelled out so that the agent need not link it and the same code is tested everywhere.
  static let background = Notification.Name("UIApplicationDidEnterBackgroundNotification")
  static let foreground = Notification.Name("UIApplicationWillEnterForegroundNotification")

  private var tokens: [NSObjectProtocol] = []

  /// The blocks run on the posting thread, so they finish before the app is suspended.
  init(onBackground: @escaping @Sendable () -> Void, onForeground: @escaping @Sendable () -> Void) {
    #if canImport(Darwin)
      // On a Mac, an app goes to the background when its windows are hidden, and keeps its sockets.
      if ProcessInfo.processInfo.isMacCatalystApp { return }
    #endif
    tokens = [(Self.background, onBackground), (Self.foreground, onForeground)].map { name, block in
      NotificationCenter.default.addObserver(forName: name, object: nil, queue: nil) { _ in block() }
    }
  }

  deinit {
    for token in tokens { NotificationCenter.default.removeObserver(token) }
  }
}
