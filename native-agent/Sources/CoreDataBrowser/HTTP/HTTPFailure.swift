/// Why a request was given up before it could be handled.
enum HTTPFailure: Error, Equatable {
  case malformed(String)
  case headTooLarge
  case bodyTooLarge
  case tooManyConnections
  case upgradeRequired
}
