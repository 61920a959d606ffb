import Foundation

/// Works out the URLs at which a server can be reached, most useful first.
struct AddressList {
  /// Cellular data and Apple's peer-to-peer links, on which no developer's computer is found.
  private static let unreachablePrefixes = ["pdp_ip", "ipsec", "awdl", "llw", "anpi"]

  let port: UInt16
  let pairing: CoreDataBrowserServer.Pairing
  let code: PairingCode

  func urls(interfaces: [NetworkInterface], bonjourHost: String?) -> [URL] {
    let reachable = interfaces.filter { interface in
      !interface.address.isLoopback && !(interface.address.isV6 && interface.address.isLinkLocal)
        && !Self.unreachablePrefixes.contains { interface.name.hasPrefix($0) }
    }
    // An interface has several IPv6 addresses, and any one of them will do.
    var seen: Set<String> = []
    let chosen = reachable.filter { seen.insert($0.address.isV6 ? $0.name : $0.address.host).inserted }
    let ordered = chosen.enumerated()
      .sorted { (Self.rank($0.element), $0.offset) < (Self.rank($1.element), $1.offset) }
    let hosts = ordered.map { $0.element.address.host } + (bonjourHost.map { [$0] } ?? [])
    let loopback = url(host: IPAddress.loopbackV4.host, isLoopback: true)
    return (hosts.map { url(host: $0, isLoopback: false) } + [loopback]).compactMap { $0 }
  }

  private func url(host: String, isLoopback: Bool) -> URL? {
    URL(string: "http://\(host):\(port)" + (pairing.applies(toLoopback: isLoopback) ? "/#token=\(code.text)" : ""))
  }

  /// Wi-Fi and Ethernet come before tunnels and bridges, and self-assigned addresses after both.
  private static func rank(_ interface: NetworkInterface) -> Int {
    let isPhysical = ["en", "eth", "wl"].contains { interface.name.hasPrefix($0) }
    return (interface.address.isV6 ? 4 : 0) + (interface.address.isLinkLocal ? 2 : 0) + (isPhysical ? 0 : 1)
  }
}
