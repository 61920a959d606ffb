import Foundation

struct SystemCallError: LocalizedError {
  let call: String
  let code: Int32

  /// The call found nothing to do yet, or a signal interrupted it.
  var isTemporary: Bool { code == EAGAIN || code == EINTR }

  var errorDescription: String? {
    let failure = "\(call) failed: \(String(cString: strerror(code)))."
    guard code == EPERM else { return failure }
    return failure + " A sandboxed Mac app needs the entitlement com.apple.security.network.server."
  }

  /// Returns the result of a call that reports failure with -1 and `errno`.
  @discardableResult
  static func check<Result: SignedInteger>(_ call: String, _ body: () -> Result) throws -> Result {
    let result = body()
    let code = errno
    guard result >= 0 else { throw SystemCallError(call: call, code: code) }
    return result
  }
}
