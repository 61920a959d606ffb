import Foundation

struct DemoError: LocalizedError {
  let errorDescription: String?

  init(_ message: String) {
    errorDescription = message
  }
}

/// Unwraps something that the dataset names.
func found<Value>(_ value: Value?, _ name: String) throws -> Value {
  guard let value else { throw DemoError("The sample dataset has a missing or invalid part: \(name)") }
  return value
}
