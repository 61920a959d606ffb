extension String {
  /// The first `count` Unicode scalars, or nil if there are no more than that.
  func cut(to count: Int) -> String? {
    guard utf8.count > count else { return nil }
    let kept = unicodeScalars.prefix(count)
    return kept.endIndex == unicodeScalars.endIndex ? nil : String(UnicodeScalarView(kept))
  }

  func abbreviated(to count: Int) -> String {
    cut(to: count).map { $0 + "…" } ?? self
  }
}
