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
    let expiry = DispatchTime.now() + seconds
    let timer = DispatchSource.makeTimerSource(queue: completionQueue)
    // Whoever takes the timer out answers.
    let pending = Locked<DispatchSourceTimer?>(timer)
    let finish: @Sendable (Result<Output, Error>) -> Void = { [completionQueue] result in
      pending.update { timer in
        if timer != nil { completionQueue.async { completion(result) } }
        timer?.cancel()
        timer = nil
      }
    }
    timer.setEventHandler { finish(.failure(APIError.busy)) }
    timer.schedule(deadline: expiry)
    timer.resume()
    return {
      // The clock decides, not the timer: after a breakpoint both become due at once.
      finish(DispatchTime.now() < expiry ? Result(catching: work) : .failure(APIError.busy))
    }
  }
}
