import Foundation

protocol SocketChannelDelegate: AnyObject {
  /// `bytes` is empty when the peer has finished sending.
  func channelDidReceive(_ bytes: [UInt8])
  func channelDidSendEverything()
  func channelDidTimeOut()
  func channelDidClose()
}

/// Moves bytes over a connected socket, which it owns, without ever blocking. Confined to its poller's queue.
final class SocketChannel: @unchecked Sendable {
  weak var delegate: SocketChannelDelegate?
  let poller: Poller
  private(set) var unsentBytes = 0

  private let socket: Socket
  private let watch: Poller.Watch
  private let stallTimeout: TimeInterval
  private let timer: DispatchSourceTimer
  private var outgoing: [Data] = []
  private var expiry = DispatchTime.distantFuture
  private var timerDeadline = DispatchTime.distantFuture
  private var isReading = false
  private var isWaitingToWrite = false
  private var isClosed = false

  /// A peer that takes no byte for `stallTimeout` is dropped.
  init(_ socket: Socket, poller: Poller, stallTimeout: TimeInterval) {
    self.socket = socket
    self.poller = poller
    self.stallTimeout = stallTimeout
    watch = poller.watch(socket)
    timer = DispatchSource.makeTimerSource(queue: poller.queue)

    watch.onReadable = { [weak self] in self?.receive() }
    watch.onWritable = { [weak self] in self?.flush() }
    timer.setEventHandler { [weak self] in self?.timeOut() }
    armTimer()
    timer.resume()
  }

  /// While reading is off, the system's buffer fills and holds the peer back.
  func setReading(_ wanted: Bool) {
    isReading = wanted
    poller.wait(on: watch, reading: isReading, writing: isWaitingToWrite)
  }

  func setTimeout(_ seconds: TimeInterval?) {
    expiry = seconds.map { DispatchTime.now() + $0 } ?? .distantFuture
    // Moving the timer wakes another thread, so one that is early stays, and is moved when it fires.
    if expiry < timerDeadline { armTimer() }
  }

  /// Unlike `setTimeout(nil)`, this leaves no timer to fire in vain.
  func stopTimer() {
    expiry = .distantFuture
    if timerDeadline != expiry { armTimer() }
  }

  func send(_ pieces: [Data]) {
    guard !isClosed else { return }
    for piece in pieces where !piece.isEmpty {
      outgoing.append(piece)
      unsentBytes += piece.count
    }
    // Trying again before the socket is writable would put off the stall timeout.
    if !isWaitingToWrite { flush() }
  }

  func closeIfReset() {
    if !isClosed, socket.hasFailed { close() }
  }

  func finishSending() {
    if !isClosed { socket.finishSending() }
  }

  func close() {
    guard !isClosed else { return }
    isClosed = true
    outgoing = []
    poller.close(watch)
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

  private func armTimer() {
    timerDeadline = expiry
    timer.schedule(deadline: expiry)
  }

  private func timeOut() {
    guard DispatchTime.now() >= expiry else { return armTimer() }
    stopTimer()
    if outgoing.isEmpty { delegate?.channelDidTimeOut() } else { close() }
  }

  private func flush() {
    do {
      while let piece = outgoing.first {
        let sent = try socket.transmit(piece)
        unsentBytes -= sent
        if sent == piece.count { outgoing.removeFirst() } else { outgoing[0] = piece.dropFirst(sent) }
      }
      setWaitingToWrite(false)
      delegate?.channelDidSendEverything()
    } catch let error as SystemCallError where error.isTemporary {
      setTimeout(stallTimeout)
      setWaitingToWrite(true)
    } catch {
      close()
    }
  }

  private func setWaitingToWrite(_ wanted: Bool) {
    isWaitingToWrite = wanted
    poller.wait(on: watch, reading: isReading, writing: isWaitingToWrite)
  }
}
