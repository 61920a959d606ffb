import Foundation

/// One address of a network interface that is up.
struct NetworkInterface: Sendable {
  let name: String
  let address: IPAddress

  static func all() -> [NetworkInterface] {
    var list: UnsafeMutablePointer<ifaddrs>?
    guard getifaddrs(&list) == 0, let first = list else { return [] }
    defer { freeifaddrs(first) }
    return sequence(first: first) { $0.pointee.ifa_next }.compactMap { entry in
      guard entry.pointee.ifa_flags & UInt32(IFF_UP) != 0, let pointer = entry.pointee.ifa_addr,
        let address = SocketAddress(pointer)
      else { return nil }
      return NetworkInterface(name: String(cString: entry.pointee.ifa_name), address: address.ip)
    }
  }
}
