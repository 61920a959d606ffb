/// A binary property list. Foundation's writer takes no archive's references, and keeps no order of keys.
enum PropertyList {
  case flag(Bool)
  case integer(Int)
  case real(Double)
  case text(String)
  case bytes(Data)
  /// An index into a keyed archive's objects.
  case reference(Int)
  case array([PropertyList])
  case dictionary([String: PropertyList])

  /// Of each index and offset.
  private static let width = 4

  /// The same list always gives the same bytes.
  var encoded: Data {
    var objects: [Data] = []
    _ = add(to: &objects)
    var file = Data("bplist00".utf8)
    var offsets = Data()
    for object in objects {
      offsets += Self.word(file.count)
      file += object
    }
    let widths = Data([0, 0, 0, 0, 0, 0, UInt8(Self.width), UInt8(Self.width)])
    return file + offsets + widths + Self.long(objects.count) + Self.long(0) + Self.long(file.count)
  }

  /// Returns its index.
  private func add(to objects: inout [Data]) -> Data {
    let index = objects.count
    objects.append(Data())
    var object = start
    for member in members { object += member.add(to: &objects) }
    objects[index] = object
    return Self.word(index)
  }

  private var members: [PropertyList] {
    switch self {
    case .array(let items): return items
    case .dictionary(let entries):
      let sorted = entries.sorted { $0.key < $1.key }
      return sorted.map { .text($0.key) } + sorted.map(\.value)
    default: return []
    }
  }

  /// All but the indexes of its members.
  private var start: Data {
    switch self {
    case .flag(let isOn): return Data([isOn ? 0x09 : 0x08])
    case .integer(let number): return Data([0x13]) + Self.long(number)
    case .real(let number): return Data([0x23]) + Self.bigEndian(number.bitPattern)
    case .bytes(let bytes): return Self.marker(0x40, count: bytes.count) + bytes
    case .text(let text) where text.utf8.count == text.utf16.count:
      return Self.marker(0x50, count: text.utf8.count) + Data(text.utf8)
    case .text(let text): return Self.marker(0x60, count: text.utf16.count) + text.utf16.flatMap(Self.bigEndian)
    case .reference(let index): return Data([0x80 | UInt8(Self.width - 1)]) + Self.word(index)
    case .array(let items): return Self.marker(0xA0, count: items.count)
    case .dictionary(let entries): return Self.marker(0xD0, count: entries.count)
    }
  }

  private static func marker(_ kind: UInt8, count: Int) -> Data {
    count < 15 ? Data([kind | UInt8(count)]) : Data([kind | 15, 0x12]) + word(count)
  }

  private static func word(_ number: Int) -> Data { bigEndian(UInt32(number)) }
  private static func long(_ number: Int) -> Data { bigEndian(Int64(number)) }

  private static func bigEndian(_ number: some FixedWidthInteger) -> Data {
    withUnsafeBytes(of: number.bigEndian) { Data($0) }
  }
}
