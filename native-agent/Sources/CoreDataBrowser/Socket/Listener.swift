import Foundation

/// Accepts clients on one listening socket, which it owns. Confined to its queue.
final class Listener: @unchecked Sendable {
  /// One aborted connection is a client that gave up. A run of them is a socket that the system has reclaimed.
  private static let toleratedAborts = 16

  private let socket: Socket
  private let source: DispatchSourceProtocol
  private let onClient: (Socket, IPAddress) -> Void
  private let onFailure: (Error) -> Void
  private var abortsInARow = 0

  /// `openSockets` is held until the descriptor is closed.
  init(
    _ socket: Socket, queue: DispatchQueue, openSockets: DispatchGroup,
    onClient: @escaping (Socket, IPAddress) -> Void, onFailure: @escaping (Error) -> Void
  ) {
    self.socket = socket
    self.onClient = onClient
    self.onFailure = onFailure
    openSockets.enter()
    source = socket.watch(for: .reading, on: queue) {
      socket.closeDescriptor()
      openSockets.leave()
    }
    source.setEventHandler { [weak self] in self?.acceptClient() }
    source.resume()
  }

  func close() {
    source.cancel()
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
