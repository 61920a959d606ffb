/// The program and its libraries. Each is read when an address in it is first asked for, and kept for good.
final class LoadedImages: @unchecked Sendable {
  private struct Mapping {
    let addresses: Range<UInt>
    let isStartOfFile: Bool
    let path: String
  }

  static let shared = LoadedImages()

  private let lock = NSLock()
  private var known: [(addresses: Range<UInt>, image: ELFImage)] = []

  func image(at address: UInt) -> ELFImage? {
    lock.withLock {
      if let entry = known.first(where: { $0.addresses.contains(address) }) { return entry.image }
      let mappings = Self.mappings()
      guard let index = mappings.firstIndex(where: { $0.addresses.contains(address) }),
        let start = mappings[...index].last(where: { $0.isStartOfFile && $0.path == mappings[index].path })
      else { return nil }
      let image = ELFImage(path: start.path, base: start.addresses.lowerBound)
      known.append((mappings[index].addresses, image))
      return image
    }
  }

  /// Each line is `start-end permissions offset device inode path`.
  private static func mappings() -> [Mapping] {
    let text = (try? FileHandle(forReadingAtPath: "/proc/self/maps")?.readToEnd()) ?? Data()
    return String(decoding: text, as: UTF8.self).split(separator: "\n").compactMap { line in
      let fields = line.split(separator: " ", maxSplits: 5)
      guard fields.count == 6, let slash = fields[5].firstIndex(of: "/") else { return nil }
      let ends = fields[0].split(separator: "-").compactMap { UInt($0, radix: 16) }
      guard ends.count == 2 else { return nil }
      let isStartOfFile = UInt(fields[2], radix: 16) == 0
      return Mapping(addresses: ends[0]..<ends[1], isStartOfFile: isStartOfFile, path: String(fields[5][slash...]))
    }
  }
}
