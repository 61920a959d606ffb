import Foundation

/// Asks the system not to suspend the app until `end`. iOS ends an app that is suspended while it has a lock on a
/// store in an App Group.
struct RunningAssertion {
  private let ended = DispatchSemaphore(value: 0)

  init(reason: String) {
    #if canImport(UIKit)
      ProcessInfo.processInfo.performExpiringActivity(withReason: reason) { [ended] hasExpired in
        if !hasExpired { ended.wait() }
      }
    #endif
  }

  func end() {
    ended.signal()
  }
}
