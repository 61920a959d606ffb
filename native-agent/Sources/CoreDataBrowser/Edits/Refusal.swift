/// Why one property cannot take a value. The reason follows the property's name in a sentence.
struct Refusal: Error {
  let reason: String

  init(_ reason: String) {
    self.reason = reason
  }
}

/// Gathers refusals, so that a client learns of every bad property at once.
struct Refusals {
  private var reasons: [String: String] = [:]

  /// Nil if `body` throws a `Refusal`. Any other error passes through.
  mutating func checking<Output>(_ name: String, _ body: () throws -> Output) throws -> Output? {
    do {
      return try body()
    } catch let refusal as Refusal {
      reasons[name] = refusal.reason
      return nil
    }
  }

  func throwIfAny() throws {
    guard reasons.isEmpty else { throw APIError.invalidValues(reasons) }
  }

  /// For a write to a single property.
  static func naming<Output>(_ name: String, _ body: () throws -> Output) throws -> Output {
    var refusals = Refusals()
    guard let output = try refusals.checking(name, body) else { throw APIError.invalidValues(refusals.reasons) }
    return output
  }
}
