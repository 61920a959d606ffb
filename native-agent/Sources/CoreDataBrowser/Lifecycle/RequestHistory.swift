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

  /// A ring, in which an entry's number gives its place.
  private let ring = Locked<(entries: [Entry], count: Int)>(([], 0))

  /// Newest first.
  package var latest: [Entry] { ring.current.entries.sorted { $0.number > $1.number } }

  func add(_ request: CoreDataBrowserServer.LoggedRequest) {
    ring.update { ring in
      let entry = Entry(number: ring.count + 1, date: Date(), request: request)
      if ring.count < Self.capacity {
        ring.entries.append(entry)
      } else {
        ring.entries[ring.count % Self.capacity] = entry
      }
      ring.count += 1
    }
  }
}
