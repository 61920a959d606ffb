import Foundation

/// Bounds the wait for a queue that the app may be blocking.
struct Deadline: Sendable {
  let seconds: TimeInterval
  /// Where completions run, so that encoding a result never holds the queue that made it.
  let completionQueue: DispatchQueue

  /// Starts the clock, and returns a block to put on the queue. If that block has not finished in time, `completion`
  /// gets `APIError.busy`. If it has not even started, `work` never runs.
  func guarding<Output: Sendable>(
    _ work: @escaping @Sendable () throws -> Output, completion: @escaping @Sendable (Result<Output, Error>) -> Void
  ) -> @Sendable () -> Void {
    let countdown = Countdown(to: self) { completion(.failure(APIError.busy)) }
    return { [completionQueue] in
      guard countdown.hasTimeLeft else { return }
      let result = Result(catching: work)
      if countdown.stop() { completionQueue.async { completion(result) } }
    }
  }
}
