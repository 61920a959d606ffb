import Foundation

/// One run of a deadline. It either expires or is stopped, never both.
final class Countdown: Sendable {
  private enum State {
    case running(DispatchSourceTimer)
    case stopped, expired
  }

  private let expiry: DispatchTime
  private let state: Locked<State>

  init(to deadline: Deadline, onExpiry: @escaping @Sendable () -> Void) {
    let timer = DispatchSource.makeTimerSource(queue: deadline.completionQueue)
    expiry = DispatchTime.now() + deadline.seconds
    state = Locked(.running(timer))
    timer.setEventHandler { if case .expired = self.end(as: .expired) { onExpiry() } }
    timer.schedule(deadline: expiry)
    timer.resume()
  }

  /// The clock decides, not the timer: after a breakpoint, the timer and the work become due at once.
  var hasTimeLeft: Bool { DispatchTime.now() < expiry }

  /// False if it has expired. If not, it never will, and the caller must answer.
  func stop() -> Bool {
    guard case .stopped = end(as: .stopped) else { return false }
    return true
  }

  private func end(as ending: State) -> State {
    state.update { state in
      guard case .running(let timer) = state else { return state }
      timer.cancel()
      state = ending
      return state
    }
  }
}
