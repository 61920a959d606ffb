#if canImport(CoreDataBrowserObjC)
  import CoreDataBrowserObjC
#endif

/// Turns an Objective-C exception, which would end the app, into an error. It catches no Swift trap.
///
/// An exception skips every `defer` on its way here, and ends the process if it leaves a queue's block. So the work
/// must take no lock and enter no queue without a net of its own.
struct ExceptionNet: Sendable {
  enum Operation: String, Sendable {
    case fetch, count, read, change, save, merge, copy
  }

  struct Raised: Error {
    let operation: Operation
    let reason: String
  }

  /// Runs the work, and returns the reason if it raised. Tests put their own here.
  var catcher: @Sendable (Operation, @escaping () -> Void) -> String? = { catchException(in: $1) }

  /// `work` is escaping because an exception leaks it.
  func run<Output>(_ operation: Operation, _ work: @escaping () throws -> Output) throws -> Output {
    var result: Result<Output, Error>?
    let reason = catcher(operation) {
      // Apart, so that no access to `result` is open when an exception passes.
      let outcome = Result(catching: work)
      result = outcome
    }
    guard reason == nil, let result else { throw Raised(operation: operation, reason: reason ?? "") }
    return try result.get()
  }
}

#if canImport(CoreDataBrowserObjC)
  private final class Call {
    let work: () -> Void

    init(_ work: @escaping () -> Void) {
      self.work = work
    }
  }

  private func catchException(in work: @escaping () -> Void) -> String? {
    let call = Unmanaged.passRetained(Call(work))
    defer { call.release() }
    let capacity = 2000
    let reason = UnsafeMutablePointer<CChar>.allocate(capacity: capacity)
    defer { reason.deallocate() }
    let hasRaised = CDBCatchException(
      { Unmanaged<Call>.fromOpaque($0).takeUnretainedValue().work() }, call.toOpaque(), reason, capacity)
    return hasRaised ? String(cString: reason) : nil
  }
#else
  private func catchException(in work: @escaping () -> Void) -> String? {
    work()
    return nil
  }
#endif
