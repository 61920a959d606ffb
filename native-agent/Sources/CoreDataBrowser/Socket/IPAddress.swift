import Foundation

/// An IPv4 or IPv6 address.
struct IPAddress: Hashable, Sendable, CustomStringConvertible {
  static let anyV4 = IPAddress(bytes: [0, 0, 0, 0])
  static let anyV6 = IPAddress(bytes: Array(repeating: 0, count: 16))
  static let loopbackV4 = IPAddress(bytes: [127, 0, 0, 1])
  static let loopbackV6 = IPAddress(bytes: Array(repeating: 0, count: 15) + [1])

  /// Four or sixteen, in network order.
  let bytes: [UInt8]

  var isV6: Bool { bytes.count == 16 }
  var family: Int32 { isV6 ? AF_INET6 : AF_INET }
  var isLoopback: Bool { isV6 ? self == .loopbackV6 : bytes[0] == 127 }
  var isLinkLocal: Bool { isV6 ? bytes[0] == 0xFE && bytes[1] & 0xC0 == 0x80 : bytes.starts(with: [169, 254]) }

  var description: String {
    var text = [CChar](repeating: 0, count: Int(INET6_ADDRSTRLEN))
    inet_ntop(family, bytes, &text, socklen_t(INET6_ADDRSTRLEN))
    return String(nulTerminated: text.map { UInt8(truncatingIfNeeded: $0) })
  }

  /// As written in a URL.
  var host: String { isV6 ? "[\(self)]" : description }
}

extension IPAddress {
  init?(_ text: String) {
    let isV6 = text.utf8.contains(UInt8(ascii: ":"))
    var bytes = [UInt8](repeating: 0, count: isV6 ? 16 : 4)
    guard inet_pton(isV6 ? AF_INET6 : AF_INET, text, &bytes) == 1 else { return nil }
    self.init(bytes: bytes)
  }
}

extension String {
  init(nulTerminated bytes: some Collection<UInt8>) {
    self.init(decoding: bytes.prefix { $0 != 0 }, as: UTF8.self)
  }
}
