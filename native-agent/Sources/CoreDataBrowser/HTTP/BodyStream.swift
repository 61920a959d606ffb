import Foundation

/// A body that is too large to hold. The connection asks for a piece only once it has sent the one before.
protocol BodyStream: Sendable {
  /// What the pieces add up to.
  var length: Int { get }

  /// Calls `completion` once, from any thread. Nil means that the rest cannot be sent.
  func readPiece(_ completion: @escaping @Sendable (Data?) -> Void)

  /// Nothing more will be read. It may be called again.
  func release()
}
