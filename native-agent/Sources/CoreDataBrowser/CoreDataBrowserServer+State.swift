import Foundation

extension CoreDataBrowserServer {
  public struct RunningInfo: Equatable, Sendable {
    public let port: UInt16
    /// Local network addresses first and loopback last. Where a pairing code is needed, the URL's fragment holds it.
    public let urls: [URL]
  }

  public enum State: Sendable {
    case stopped
    case running(RunningInfo)
    /// The app is in the background. The server listens again when the app returns.
    case suspended
    /// The listening socket was lost, or could not be bound again. The server keeps trying.
    case recovering(Error)
  }

  public enum StartError: LocalizedError {
    case allPortsBusy(tried: ClosedRange<UInt16>)
    case underlying(Error)

    public var errorDescription: String? {
      switch self {
      case .allPortsBusy(let ports):
        return "Ports \(ports.lowerBound) to \(ports.upperBound) are all busy. Set Options.port to another, or to 0."
      case .underlying(let error):
        return error.localizedDescription
      }
    }
  }

  public struct LoggedRequest: Sendable {
    public let method: String
    /// Without the query, which can hold the app's data.
    public let path: String
    public let status: Int
    /// From the arrival of the request's head until the response was ready, in seconds.
    public let duration: TimeInterval
  }
}

/// So that `print(error)` and a failed `try!` say what to do.
extension CoreDataBrowserServer.StartError: CustomStringConvertible {
  public var description: String { errorDescription ?? "" }
}
