import Dispatch

#if canImport(Network)
  import Network
#endif

/// Reports when the device's addresses may have changed, until it is released. It reports nothing on Linux.
final class NetworkObserver {
  #if canImport(Network)
    private let monitor = NWPathMonitor()

    deinit {
      monitor.cancel()
    }
  #endif

  init(queue: DispatchQueue, onChange: @escaping @Sendable () -> Void) {
    #if canImport(Network)
      monitor.pathUpdateHandler = { _ in onChange() }
      monitor.start(queue: queue)
    #endif
  }
}
