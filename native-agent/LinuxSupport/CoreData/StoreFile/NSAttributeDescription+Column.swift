extension NSAttributeDescription {
  // With external storage, a value's first byte says where the rest is.
  private static let inlineMarker = Data([1])
  private static let externalMarker = Data([2])

  /// Nil for an attribute that has no column of its own.
  var declaredType: String? {
    switch attributeType {
    case .integer16AttributeType, .integer32AttributeType, .integer64AttributeType, .booleanAttributeType:
      return "INTEGER"
    case .decimalAttributeType: return "DECIMAL"
    case .doubleAttributeType, .floatAttributeType: return "FLOAT"
    case .stringAttributeType, .URIAttributeType: return "VARCHAR"
    case .dateAttributeType: return "TIMESTAMP"
    case .binaryDataAttributeType, .UUIDAttributeType, .transformableAttributeType: return "BLOB"
    case .undefinedAttributeType, .objectIDAttributeType, .compositeAttributeType: return nil
    }
  }

  /// Itself, or a composite's elements depth first, each with the names that lead to it.
  var leaves: [(path: [String], attribute: NSAttributeDescription)] {
    guard !isTransient else { return [] }
    guard let composite = self as? NSCompositeAttributeDescription else { return [([name], self)] }
    return composite.elements.flatMap(\.leaves).map { ([name] + $0.path, $0.attribute) }
  }

  static func cell(namingExternalFile name: String) -> Database.Cell {
    .blob(externalMarker + Data(name.utf8) + Data([0]))
  }

  func cell(for value: Any?) -> Database.Cell {
    guard let value else { return .null }
    let marker = allowsExternalBinaryDataStorage ? Self.inlineMarker : Data()
    switch (attributeType, value) {
    case (.transformableAttributeType, _):
      let archive = KeyedArchive()
      return .blob(marker + archive.encoded(root: archive.value(value)))
    // On Linux, a cast to `Data` goes byte by byte.
    case (.binaryDataAttributeType, let held as NSData):
      return .blob(held.length == 0 ? marker : marker + Data(bytes: held.bytes, count: held.length))
    case (.stringAttributeType, let text as String): return .text(text)
    case (.URIAttributeType, let url as URL): return .text(url.absoluteString)
    case (.UUIDAttributeType, let uuid as UUID): return .blob(uuid.bytes)
    case (.dateAttributeType, let date as Date): return .real(date.timeIntervalSinceReferenceDate)
    // The column turns the text into a number, unless it is NaN.
    case (.decimalAttributeType, let number as NSDecimalNumber): return .text(number.decimalValue.description)
    case (.doubleAttributeType, let number as NSNumber): return .real(number.doubleValue)
    case (.floatAttributeType, let number as NSNumber): return .real(Double(number.floatValue))
    case (_, let number as NSNumber): return .integer(number.int64Value)
    default: trap("the stand-in cannot write \(name) to a file")
    }
  }
}
