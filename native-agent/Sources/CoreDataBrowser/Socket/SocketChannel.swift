import Foundation

protocol SocketChannelDelegate: AnyObject {
  /// `bytes` is empty when the peer has finished sending.
  func channelDidReceive(_ bytes: [UInt8])
  func channelDidSendEverything()
  func channelDidTimeOut()
  func channelDidClose()
}

/// Moves bytes over a connected socket, which it owns, without ever blocking. Confined to its queue.
final class SocketChannel: @unchecked Sendable {
  weak var delegate: SocketChannelDelegate?
  private(set) var unsentBytes = 0

  private let socket: Socket
  private let queue: DispatchQueue
  private let stallTimeout: TimeInterval
  private let reader: DispatchSourceProtocol
  private let timer: DispatchSourceTimer
  private var writer: DispatchSourceProtocol?
  /// The descriptor may be closed only after every source on it has been cancelled.
  private let activeSources = DispatchGroup()
  private var outgoing: [Data] = []
  private var isReading = false
  private var isClosed = false

  /// `openSockets` is held until the descriptor is closed. A peer that takes no byte for `stallTimeout` is dropped.
  init(_ socket: Socket, queue: DispatchQueue, openSockets: DispatchGroup, stallTimeout: TimeInterval) {
    self.socket = socket
    self.queue = queue
    self.stallTimeout = stallTimeout
    activeSources.enter()
    reader = socket.watch(for: .reading, on: queue) { [activeSources] in activeSources.leave() }
    timer = DispatchSource.makeTimerSource(queue: queue)

    openSockets.enter()
    activeSources.notify(queue: queue) {
      socket.closeDescriptor()
      openSockets.leave()
    }
    reader.setEventHandler { [weak self] in self?.receive() }
    timer.setEventHandler { [weak self] in self?.timeOut() }
    setTimeout(nil)
    timer.resume()
  }

  /// While reading is off, the system's buffer fills and holds the peer back.
  func setReading(_ wanted: Bool) {
    guard wanted != isReading, !isClosed else { return }
    isReading = wanted
    if wanted { reader.resume() } else { reader.suspend() }
  }

  func setTimeout(_ seconds: TimeInterval?) {
    timer.schedule(deadline: seconds.map { DispatchTime.now() + $0 } ?? DispatchTime.distantFuture)
  }

  func send(_ pieces: [Data]) {
    guard !isClosed else { return }
    outgoing += pieces.filter { !$0.isEmpty }
    unsentBytes += pieces.reduce(0) { $0 + $1.count }
    // Trying again before the socket is writable would put off the stall timeout.
    if writer == nil { flush() }
  }

  func closeIfReset() {
    if !isClosed, socket.hasFailed { close() }
  }

  func finishSending() {
    if !isClosed { socket.finishSending() }
  }

  func close() {
    guard !isClosed else { return }
    // A suspended source never runs its cancel handler, and traps when it is released.
    setReading(true)
    isClosed = true
    outgoing = []
    reader.cancel()
    writer?.cancel()
    timer.cancel()
    delegate?.channelDidClose()
  }

  private func receive() {
    do {
      let bytes = try socket.receive(upTo: 16 * 1024)
      delegate?.channelDidReceive(bytes)
    } catch let error as SystemCallError where error.isTemporary {
      return
    } catch {
      close()
    }
  }

  private func timeOut() {
    if outgoing.isEmpty { delegate?.channelDidTimeOut() } else { close() }
  }

  private func flush() {
    do {
      while let piece = outgoing.first {
        let sent = try socket.transmit(piece)
        unsentBytes -= sent
        if sent == piece.count { outgoing.removeFirst() } else { outgoing[0] = piece.dropFirst(sent) }
      }
      writer?.cancel()
      writer = nil
      delegate?.channelDidSendEverything()
    } catch let error as SystemCallError where error.isTemporary {
      waitUntilWritable()
    } catch {
      close()
    }
  }

  private func waitUntilWritable() {
    setTimeout(stallTimeout)
    guard writer == nil else { return }
    activeSources.enter()
    let source = socket.watch(for: .writing, on: queue) { [activeSources] in activeSources.leave() }
    source.setEventHandler { [weak self] in self?.flush() }
    source.resume()
    writer = source
  }
}
