import Foundation

/// Notes something about each notification of a name, from every sender and on the posting thread, until it is released.
final class Recorder<Note: Sendable> {
  private final class Notes: @unchecked Sendable {
    let lock = NSLock()
    var all: [Note] = []
  }

  private let taken = Notes()
  private let observer: NSObjectProtocol

  init(of name: Notification.Name, note: @escaping @Sendable (Notification) -> Note) {
    observer = NotificationCenter.default.addObserver(forName: name, object: nil, queue: nil) { [taken] notification in
      let new = note(notification)
      taken.lock.withLock { taken.all.append(new) }
    }
  }

  deinit {
    NotificationCenter.default.removeObserver(observer)
  }

  var notes: [Note] { taken.lock.withLock { taken.all } }
}
