/// Lays objects out as `NSKeyedArchiver` does. Equal values give equal bytes, so an unchanged row looks unchanged in
/// the next copy.
final class KeyedArchive {
  typealias Fields = [String: PropertyList]

  static let none = PropertyList.reference(0)

  private var objects = [PropertyList.text("$null")]
  private var classes: [String: PropertyList] = [:]
  private var archived: [ObjectIdentifier: PropertyList] = [:]

  func encoded(root: PropertyList) -> Data {
    PropertyList.dictionary([
      "$archiver": .text("NSKeyedArchiver"), "$version": .integer(100_000), "$top": .dictionary(["root": root]),
      "$objects": .array(objects),
    ]).encoded
  }

  /// An `identity` is archived once. It has its reference before its fields are made, so objects can name each other.
  func object(_ className: String, for identity: AnyObject? = nil, fields: () -> Fields) -> PropertyList {
    if let identity, let known = archived[ObjectIdentifier(identity)] { return known }
    let index = objects.count
    let reference = add(.flag(false))
    if let identity { archived[ObjectIdentifier(identity)] = reference }
    var content = fields()
    content["$class"] = description(ofClass: className)
    objects[index] = .dictionary(content)
    return reference
  }

  func text(_ text: String?) -> PropertyList {
    text.map { add(.text($0)) } ?? Self.none
  }

  func array(_ items: [PropertyList]) -> PropertyList {
    object("NSArray") { ["NS.objects": .array(items)] }
  }

  func dictionary(_ entries: [(key: String, value: PropertyList)]) -> PropertyList {
    object("NSDictionary") {
      ["NS.keys": .array(entries.map { text($0.key) }), "NS.objects": .array(entries.map(\.value))]
    }
  }

  func value(_ value: Any?) -> PropertyList {
    switch value {
    case nil: return Self.none
    case is NSNull: return object("NSNull") { [:] }
    case let string as String: return text(string)
    case let decimal as NSDecimalNumber: return object("NSDecimalNumberPlaceholder") { decimal.decimalValue.fields }
    case let number as NSNumber: return add(number.propertyList)
    case let bytes as Data: return add(.bytes(bytes))
    case let date as Date: return object("NSDate") { ["NS.time": .real(date.timeIntervalSinceReferenceDate)] }
    case let uuid as UUID: return object("NSUUID") { ["NS.uuidbytes": .bytes(uuid.bytes)] }
    case let url as URL: return object("NSURL") { ["NS.base": Self.none, "NS.relative": text(url.absoluteString)] }
    case let items as [Any]: return array(items.map(self.value))
    case let entries as [String: Any]:
      return dictionary(entries.sorted { $0.key < $1.key }.map { ($0.key, self.value($0.value)) })
    case let other?: trap("the stand-in cannot archive a \(type(of: other))")
    }
  }

  private func add(_ object: PropertyList) -> PropertyList {
    objects.append(object)
    return .reference(objects.count - 1)
  }

  private func description(ofClass name: String) -> PropertyList {
    let lineage = PropertyList.array([.text(name), .text("NSObject")])
    let reference = classes[name] ?? add(.dictionary(["$classname": .text(name), "$classes": lineage]))
    classes[name] = reference
    return reference
  }
}

extension UUID {
  var bytes: Data { withUnsafeBytes(of: uuid) { Data($0) } }
}

extension NSNumber {
  fileprivate var propertyList: PropertyList {
    switch String(cString: objCType) {
    case "c", "B": return .flag(boolValue)
    case "f", "d": return .real(doubleValue)
    default: return .integer(intValue)
    }
  }
}

extension Decimal {
  /// The mantissa is eight 16-bit words, the lowest byte first. A negative number without one is NaN.
  fileprivate var fields: KeyedArchive.Fields {
    var mantissa = [UInt8](repeating: 0, count: 16)
    for digit in isNaN ? [] : significand.description.compactMap(\.wholeNumberValue) {
      var carry = digit
      for index in mantissa.indices {
        carry += Int(mantissa[index]) * 10
        mantissa[index] = UInt8(carry & 0xFF)
        carry >>= 8
      }
    }
    let words = mantissa.lastIndex { $0 != 0 }.map { $0 / 2 + 1 } ?? 0
    return [
      "NS.mantissa": .bytes(Data(mantissa)), "NS.mantissa.bo": .integer(1), "NS.length": .integer(words),
      "NS.exponent": .integer(exponent), "NS.negative": .flag(isNaN || self < 0),
    ]
  }
}
