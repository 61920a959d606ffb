import Foundation

#if os(Linux)
  import Epoll
#endif

extension Socket {
  enum Readiness {
    case reading, writing
  }

  /// An inactive source that fires while the socket is ready. `onCancel` runs once the source has let go of it.
  func watch(for readiness: Readiness, on queue: DispatchQueue, onCancel: @escaping @Sendable () -> Void)
    -> DispatchSourceProtocol
  {
    #if os(Linux)
      // Linux's libdispatch can read freed memory when a watched socket hangs up. An epoll instance never does hang
      // up, so the source watches one that holds the socket.
      let relay = epoll_create1(Int32(EPOLL_CLOEXEC))
      var interest = epoll_event(events: (readiness == .reading ? EPOLLIN : EPOLLOUT).rawValue, data: epoll_data())
      if epoll_ctl(relay, EPOLL_CTL_ADD, descriptor, &interest) == 0 {
        let source = DispatchSource.makeReadSource(fileDescriptor: relay, queue: queue)
        source.setCancelHandler {
          close(relay)
          onCancel()
        }
        return source
      }
      if relay >= 0 { close(relay) }
    #endif
    let source: DispatchSourceProtocol
    switch readiness {
    case .reading: source = DispatchSource.makeReadSource(fileDescriptor: descriptor, queue: queue)
    case .writing: source = DispatchSource.makeWriteSource(fileDescriptor: descriptor, queue: queue)
    }
    source.setCancelHandler { onCancel() }
    return source
  }
}
