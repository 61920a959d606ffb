import Foundation

/// Describes a transformable's value. A collection reads as it does from a store file: `["a", "b"]`, `{"k": 1}`.
enum TransformableDescription {
  private static let lineLength = 200
  private static let ownDescriptionLength = 2000
  private static let mostItems = 12
  private static let deepestNesting = 3
  private static let shortEscapes: [Unicode.Scalar: String] = [
    "\u{8}": "\\b", "\t": "\\t", "\n": "\\n", "\u{C}": "\\f", "\r": "\\r",
  ]

  static func text(of held: Any) -> String {
    let line = collection(held, depth: 0) ?? (held as? NSData)?.startOfJSONText ?? bareValue(held)
    return line?.abbreviated(to: lineLength) ?? String(describing: held).abbreviated(to: ownDescriptionLength)
  }

  /// Sets and dictionaries are sorted, so that the same value always reads the same.
  private static func collection(_ held: Any, depth: Int) -> String? {
    func describe(_ item: Any) -> String { member(item, depth: depth + 1) }
    func list(_ className: String, _ items: () -> [String]) -> String {
      depth < deepestNesting ? "[\(joined(items()))]" : className
    }
    switch held {
    case let array as NSArray:
      return list("NSArray") { (0..<min(array.count, mostItems + 1)).map { describe(array[$0]) } }
    case let set as NSOrderedSet:
      return list("NSOrderedSet") { (0..<min(set.count, mostItems + 1)).map { describe(set[$0]) } }
    case let set as NSSet:
      return list("NSSet") { set.allObjects.map(describe).sorted() }
    case let dictionary as NSDictionary:
      guard depth < deepestNesting else { return "NSDictionary" }
      let entries = dictionary.map { (key: describe($0.key), value: $0.value) }.sorted { $0.key < $1.key }
      return "{\(joined(entries.prefix(mostItems + 1).map { "\($0.key): \(describe($0.value))" }))}"
    default: return nil
    }
  }

  private static func joined(_ items: [String]) -> String {
    (items.prefix(mostItems) + (items.count > mostItems ? ["…"] : [])).joined(separator: ", ")
  }

  /// Any other object is named by its class, since its own description may take many lines.
  private static func member(_ item: Any, depth: Int) -> String {
    if let line = collection(item, depth: depth) ?? bareValue(item) { return line }
    switch item {
    case is NSNull: return "nil"
    case let text as String: return quoted(text.abbreviated(to: lineLength))
    case let number as NSNumber: return digits(of: number)
    case let data as NSData: return data.startOfJSONText?.abbreviated(to: lineLength) ?? "\(data.length) bytes"
    case let object as NSObject: return String(describing: object.classForCoder)
    default: return String(describing: type(of: item))
    }
  }

  private static func bareValue(_ held: Any) -> String? {
    (held as? UUID)?.uuidString ?? (held as? URL)?.absoluteString ?? (held as? Date)?.wireText
  }

  /// As JavaScript quotes it. The agent's own JSON has no short escapes, and people read this text.
  private static func quoted(_ text: String) -> String {
    guard text.utf8.contains(where: { $0 < .space }) else { return JSON.string(text).text }
    let escaped = text.unicodeScalars.map { shortEscapes[$0] ?? JSONString.escaping(String($0)) }
    return "\"\(escaped.joined())\""
  }

  private static func digits(of number: NSNumber) -> String {
    // Casting to Bool would also take the numbers 0 and 1.
    if type(of: number) == type(of: NSNumber(value: true)) { return String(number.boolValue) }
    guard number.isFloatingPoint else { return number.stringValue }
    let json = JSON(floatingPoint: number.doubleValue)
    return json.string ?? json.text
  }
}
