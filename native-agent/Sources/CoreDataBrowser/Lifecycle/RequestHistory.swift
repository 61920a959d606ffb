import Foundation

/// The latest requests, kept so that a view that opens later can show them.
package final class RequestHistory: Sendable {
  package struct Entry: Sendable {
    /// Counts the server's requests from 1.
    package let number: Int
    package let date: Date
    package let request: CoreDataBrowserServer.LoggedRequest
  }

  private static let capacity = 20

  private let entries = Locked<[Entry]>([])

  /// Newest first.
  package var latest: [Entry] { entries.current.reversed() }

  func add(_ request: CoreDataBrowserServer.LoggedRequest) {
    entries.update { entries in
      entries.append(Entry(number: (entries.last?.number ?? 0) + 1, date: Date(), request: request))
      if entries.count > Self.capacity { entries.removeFirst() }
    }
  }
}
