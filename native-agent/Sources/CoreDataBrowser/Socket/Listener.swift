import Foundation

/// Accepts clients on one listening socket, which it owns. Confined to its poller's queue.
final class Listener: @unchecked Sendable {
  /// One aborted connection is a client that gave up. A run of them is a socket that the system has reclaimed.
  private static let toleratedAborts = 16

  private let socket: Socket
  private let poller: Poller
  private let watch: Poller.Watch
  private let onClient: (Socket, IPAddress) -> Void
  private let onFailure: (Error) -> Void
  private var abortsInARow = 0

  init(
    _ socket: Socket, poller: Poller, onClient: @escaping (Socket, IPAddress) -> Void,
    onFailure: @escaping (Error) -> Void
  ) {
    self.socket = socket
    self.poller = poller
    self.onClient = onClient
    self.onFailure = onFailure
    watch = poller.watch(socket)
    watch.onReadable = { [weak self] in self?.acceptClient() }
    poller.wait(on: watch, reading: true, writing: false)
  }

  func close() {
    poller.close(watch)
  }

  private func acceptClient() {
    do {
      if let client = try socket.acceptClient() { onClient(client.socket, client.peer) }
      abortsInARow = 0
    } catch let error as SystemCallError where error.isTemporary {
      return
    } catch let error as SystemCallError where error.code == ECONNABORTED && abortsInARow < Self.toleratedAborts {
      abortsInARow += 1
    } catch {
      close()
      onFailure(error)
    }
  }
}
