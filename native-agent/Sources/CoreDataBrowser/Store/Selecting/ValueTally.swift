import CoreData

/// Counts the values that records have at one path. It is used off the context's queue, by one thread at a time.
final class ValueTally: @unchecked Sendable {
  struct Entry: @unchecked Sendable {
    let cell: Cell
    var count = 0
  }

  let path: FilterPath
  let bound: TallyBound
  private var entries: [Entry] = []
  private var indicesByKey: [TallyKey: Int] = [:]
  /// For each record, the index of its entry, or nil if its value is.
  private var entryOfRecord: [Int?] = []
  private var bytes = 0

  init(of path: FilterPath, within bound: TallyBound) {
    self.path = path
    self.bound = bound
  }

  var isFull: Bool { entryOfRecord.count >= bound.records || bytes >= bound.bytes }

  /// The records that share their value with another, by the order in which they were added.
  var repeatingRecords: [Int] {
    entryOfRecord.indices.filter { record in entryOfRecord[record].map { entries[$0].count > 1 } ?? false }
  }

  /// Without the commonest values.
  var counts: ValueCounts {
    let present = entries.reduce(0) { $0 + $1.count }
    return ValueCounts(
      total: entryOfRecord.count, nilCount: entryOfRecord.count - present, distinct: entries.count,
      repeated: entries.reduce(0) { $1.count > 1 ? $0 + 1 : $0 },
      range: ValueRange(entries.map { ($0.cell.value, $0.count) }))
  }

  func add(_ cell: Cell) {
    guard let key = TallyKey(cell) else { return entryOfRecord.append(nil) }
    let index = indicesByKey[key] ?? addEntry(for: cell, under: key)
    entries[index].count += 1
    entryOfRecord.append(index)
  }

  /// Commonest first, and then ascending. It never sorts many more than `limit`.
  func commonest(_ limit: Int) -> [Entry] {
    var best: [Ranked] = []
    var worstKept: Ranked?
    for entry in entries {
      let ranked = Ranked(entry)
      guard worstKept.map(ranked.precedes) != false else { continue }
      best.append(ranked)
      guard best.count == 2 * limit else { continue }
      best.sort { $0.precedes($1) }
      best.removeLast(limit)
      worstKept = best.last
    }
    return best.sorted { $0.precedes($1) }.prefix(limit).map(\.entry)
  }

  private func addEntry(for cell: Cell, under key: TallyKey) -> Int {
    if case .text(let text) = key { bytes += text.string.utf8.count }
    // Zero stands for negative zero too, whichever came first.
    let isZero = key == .real(0) && path.type != .date
    entries.append(Entry(cell: isZero ? .value(path.type == .float ? .float(0) : .double(0)) : cell))
    indicesByKey[key] = entries.count - 1
    return entries.count - 1
  }
}

private struct Ranked {
  let entry: ValueTally.Entry
  private var key: ObjectKey?

  init(_ entry: ValueTally.Entry) {
    self.entry = entry
    if case .object(let id) = entry.cell { key = ObjectKey(id) }
  }

  func precedes(_ other: Ranked) -> Bool {
    guard entry.count == other.entry.count else { return entry.count > other.entry.count }
    if let key, let otherKey = other.key { return key.precedes(otherKey) }
    return entry.cell.value.sorts(before: other.entry.cell.value)
  }
}
