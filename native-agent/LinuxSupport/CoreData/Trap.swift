// An in-memory stand-in for Core Data, so that the agent compiles and is tested on Linux. It declares only what
// this package calls, with Apple's signatures. It shadows Foundation's predicate and sort classes, so a file that
// names those must import CoreData alone.
@_exported import Foundation

/// Stops the process where Core Data would raise an Objective-C exception, which Swift cannot catch.
func trap(_ reason: String) -> Never {
  fatalError("Core Data would raise: \(reason)")
}

func cocoaError(_ code: Int, _ message: String) -> NSError {
  NSError(domain: NSCocoaErrorDomain, code: code, userInfo: [NSLocalizedDescriptionKey: message])
}
