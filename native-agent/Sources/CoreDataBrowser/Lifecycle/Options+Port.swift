extension CoreDataBrowserServer.Options {
  private static let furtherPorts = 10

  func bindPort(preferring previous: UInt16?) throws -> BoundPort {
    let range = port == 0 ? 0...0 : port...UInt16(clamping: Int(port) + Self.furtherPorts)
    // The system chooses a port that is free for IPv4. If it is taken for IPv6, the system must choose again.
    let candidates = port == 0 ? Array(repeating: 0, count: Self.furtherPorts) : Array(range)
    let preferred = previous.map { [$0] } ?? []
    guard let bound = try BoundPort.firstFree(of: preferred + candidates, loopbackOnly: bindAddress == .loopback) else {
      throw CoreDataBrowserServer.StartError.allPortsBusy(tried: range)
    }
    return bound
  }
}
