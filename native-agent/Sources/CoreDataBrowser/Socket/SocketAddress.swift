import Foundation

/// An IP address and a port, convertible to and from the C structures.
struct SocketAddress: Sendable {
  let ip: IPAddress
  let port: UInt16

  func withSockaddr<Result>(_ body: (UnsafePointer<sockaddr>, socklen_t) -> Result) -> Result {
    func call<Address>(with address: Address) -> Result {
      withUnsafePointer(to: address) { pointer in
        pointer.withMemoryRebound(to: sockaddr.self, capacity: 1) { body($0, socklen_t(MemoryLayout<Address>.size)) }
      }
    }
    // Darwin's kernel fills `sin_len` and `sin6_len` from the length argument.
    if ip.isV6 {
      var address = sockaddr_in6()
      address.sin6_family = sa_family_t(AF_INET6)
      address.sin6_port = port.bigEndian
      withUnsafeMutableBytes(of: &address.sin6_addr) { $0.copyBytes(from: ip.bytes) }
      return call(with: address)
    }
    var address = sockaddr_in()
    address.sin_family = sa_family_t(AF_INET)
    address.sin_port = port.bigEndian
    withUnsafeMutableBytes(of: &address.sin_addr) { $0.copyBytes(from: ip.bytes) }
    return call(with: address)
  }
}

extension SocketAddress {
  /// Nil for any family but IPv4 and IPv6.
  init?(_ pointer: UnsafePointer<sockaddr>) {
    switch Int32(pointer.pointee.sa_family) {
    case AF_INET:
      let address = UnsafeRawPointer(pointer).loadUnaligned(as: sockaddr_in.self)
      ip = IPAddress(bytes: withUnsafeBytes(of: address.sin_addr) { Array($0) })
      port = UInt16(bigEndian: address.sin_port)
    case AF_INET6:
      let address = UnsafeRawPointer(pointer).loadUnaligned(as: sockaddr_in6.self)
      ip = IPAddress(bytes: withUnsafeBytes(of: address.sin6_addr) { Array($0) })
      port = UInt16(bigEndian: address.sin6_port)
    default:
      return nil
    }
  }

  /// Reads the address that a call such as `accept` or `getsockname` writes.
  static func written(by call: (UnsafeMutablePointer<sockaddr>, inout socklen_t) throws -> Void) rethrows -> Self? {
    var storage = sockaddr_storage()
    var length = socklen_t(MemoryLayout<sockaddr_storage>.size)
    return try withUnsafeMutablePointer(to: &storage) { pointer in
      try pointer.withMemoryRebound(to: sockaddr.self, capacity: 1) { address in
        try call(address, &length)
        return SocketAddress(address)
      }
    }
  }
}
