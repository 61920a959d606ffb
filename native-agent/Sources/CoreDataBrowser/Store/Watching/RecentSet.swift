/// Remembers at least the latest `capacity` items, and at most twice as many.
struct RecentSet<Item: Hashable> {
  let capacity: Int
  private var newer: Set<Item> = []
  private var older: Set<Item> = []

  init(capacity: Int) {
    self.capacity = capacity
  }

  func contains(_ item: Item) -> Bool {
    newer.contains(item) || older.contains(item)
  }

  mutating func insert(_ item: Item) {
    if newer.count == capacity { (older, newer) = (newer, []) }
    newer.insert(item)
  }

  mutating func remove(_ item: Item) {
    newer.remove(item)
    older.remove(item)
  }
}
