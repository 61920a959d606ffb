import Foundation

/// Which differences between texts a comparison ignores.
struct TextFolding: Sendable {
  /// CFString drops the marks of letters below this only: the Latin, Greek and Cyrillic ones.
  private static let endOfFoundationsScripts: UInt32 = 0x510

  let ignoresCase: Bool
  let ignoresDiacritics: Bool

  func folded(_ text: String) -> String {
    guard ignoresCase || ignoresDiacritics else { return text }
    let isASCII = text.utf8.count == text.utf16.count
    if isASCII { return ignoresCase ? text.lowercased() : text }
    let bare = ignoresDiacritics ? text.withoutMarks : text
    return ignoresCase ? bare.folding(options: .caseInsensitive, locale: nil) : bare
  }

  func folded(_ value: Value) -> Value {
    guard case .string(let text) = value else { return value }
    return .string(folded(text))
  }

  /// The constant with which Core Data's `[c]` and `[d]` find the same texts, or nil if none is known to.
  /// Core Data may also stop at a NUL.
  func predicateConstant(for text: String) -> String? {
    guard !text.utf8.contains(0) else { return nil }
    guard ignoresDiacritics else { return text }
    let bare = text.withoutMarks
    return bare.unicodeScalars.allSatisfy { $0.value < Self.endOfFoundationsScripts } ? bare : nil
  }
}

extension String {
  /// Without the combining marks of any script, composed or not.
  fileprivate var withoutMarks: String {
    var kept = UnicodeScalarView()
    var scalars = decomposedStringWithCanonicalMapping.unicodeScalars.makeIterator()
    while let scalar = scalars.next() {
      switch scalar.properties.generalCategory {
      case .nonspacingMark, .spacingMark, .enclosingMark: continue
      default: kept.append(scalar)
      }
    }
    return String(kept).precomposedStringWithCanonicalMapping
  }
}
