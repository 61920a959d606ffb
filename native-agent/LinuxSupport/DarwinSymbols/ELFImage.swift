/// The functions of one loaded 64-bit ELF file, which stays mapped because their names point into it.
struct ELFImage {
  struct Function {
    let start: UInt
    let size: UInt
    let name: UnsafePointer<CChar>
  }

  private static let signature: [UInt8] = [0x7F, 0x45, 0x4C, 0x46, 2]
  private static let relocatableKind: UInt16 = 3
  /// The full table, and the exported symbols, which are all that a stripped file has.
  private static let symbolTableKinds: [UInt32] = [2, 11]
  private static let functionKind: UInt8 = 2
  private static let sectionBytes = 64
  private static let symbolBytes = 24

  let path: UnsafePointer<CChar>?
  let base: UInt
  private let functions: [Function]

  init(path: String, base: UInt) {
    self.path = UnsafePointer(strdup(path))
    self.base = base
    functions = Self.map(path).map { Self.functions(in: $0, loadedAt: base) } ?? []
  }

  func function(at address: UInt) -> Function? {
    functions.first { $0.start <= address && address - $0.start < $0.size }
  }

  private static func map(_ path: String) -> UnsafeRawBufferPointer? {
    let descriptor = open(path, O_RDONLY | O_CLOEXEC)
    guard descriptor >= 0 else { return nil }
    defer { close(descriptor) }
    let size = Int(lseek(descriptor, 0, SEEK_END))
    guard let start = mmap(nil, size, PROT_READ, MAP_PRIVATE, descriptor, 0), start != MAP_FAILED else { return nil }
    return UnsafeRawBufferPointer(start: start, count: size)
  }

  private static func functions(in file: UnsafeRawBufferPointer, loadedAt base: UInt) -> [Function] {
    guard file.starts(with: signature), let bytes = file.baseAddress else { return [] }
    let slide = bytes.load(fromByteOffset: 16, as: UInt16.self) == relocatableKind ? base : 0
    let firstSection = bytes + bytes.load(fromByteOffset: 40, as: Int.self)
    let sections = (0..<Int(bytes.load(fromByteOffset: 60, as: UInt16.self))).map { firstSection + $0 * sectionBytes }
    func content(of section: UnsafeRawPointer) -> UnsafeRawPointer {
      bytes + section.load(fromByteOffset: 24, as: Int.self)
    }

    var functions: [Function] = []
    for table in sections where symbolTableKinds.contains(table.load(fromByteOffset: 4, as: UInt32.self)) {
      let names = content(of: sections[Int(table.load(fromByteOffset: 40, as: UInt32.self))])
      let first = content(of: table)
      for symbol in stride(from: first, to: first + table.load(fromByteOffset: 32, as: Int.self), by: symbolBytes)
      where symbol.load(fromByteOffset: 4, as: UInt8.self) & 0xF == functionKind {
        functions.append(
          Function(
            start: slide + symbol.load(fromByteOffset: 8, as: UInt.self),
            size: symbol.load(fromByteOffset: 16, as: UInt.self),
            name: (names + Int(symbol.load(as: UInt32.self))).assumingMemoryBound(to: CChar.self)))
      }
    }
    return functions
  }
}
