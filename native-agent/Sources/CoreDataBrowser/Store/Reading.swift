/// Work for a context's queue. It only copies values.
typealias Reading<Output: Sendable> = @Sendable (ContextReader) throws -> ReadingStep<Output>

enum ReadingStep<Output: Sendable>: Sendable {
  case done(Output)
  /// Something slow must happen off the context's queue. It returns the rest of the reading.
  case interrupted(@Sendable () -> Reading<Output>)
}
