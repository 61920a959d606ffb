import CoreData

/// Goes through candidates a batch at a time. Each short turn on the context's queue copies a batch's values, which
/// are then tested and counted off it, so that the app stays responsive. Only one thread uses it at a time.
final class RecordScan: @unchecked Sendable {
  struct Matches: @unchecked Sendable {
    var list: IDList
    /// How many records the tally had taken when it stopped, if that was early.
    var stoppedAfter: Int?
  }

  private let test: RecordTest
  private let sort: Sort?
  private let tally: ValueTally?
  /// A filter can ask for any amount of work on each record. A search or a sort goes on for as long as its client waits.
  private let filterExpiry: DispatchTime?
  private var candidates: IDList
  private var position = 0
  /// Indices into the candidates.
  private var matches: [Int] = []
  private var sortValues: [Value] = []

  // Lazy, so that they are made off the queue.
  private lazy var probe = RecordProbe(test)
  private var sortColumn: Int?
  private var tallyColumn: Int?
  private lazy var batchSize = BatchSize(comparisonsPerRecord: probe.comparisonsOnQueue)

  /// With a tally, each match is added to it, and the scan ends when it is full.
  init(_ plan: RecordPlan, candidates: IDList, tally: ValueTally? = nil, filterSeconds: TimeInterval = 10) {
    test = plan.test
    sort = plan.sort
    self.candidates = candidates
    self.tally = tally
    filterExpiry = test.filter != nil && tally == nil ? DispatchTime.now() + filterSeconds : nil
  }

  /// Call it off the queue. `rest` is called off it too.
  func start<Output: Sendable>(then rest: @escaping @Sendable (Matches) -> Reading<Output>) -> Reading<Output> {
    sortColumn = sort?.attribute.map { probe.add(Column($0)) }
    if let tally {
      tallyColumn = probe.add(Column(path: tally.path))
      // The order matters only if the last are left out.
      if candidates.total > tally.bound.records { candidates = candidates.ordered }
    }
    if !probe.needsContext { take(candidates.ids) { _ in [] } }
    return proceed(then: rest)
  }

  private func proceed<Output: Sendable>(then rest: @escaping @Sendable (Matches) -> Reading<Output>) -> Reading<Output>
  {
    let mustStop = position > 0 && tally.map { $0.isFull || $0.bound.hasExpired } == true
    guard position < candidates.ids.count, !mustStop else { return rest(result) }
    return { [self] reader in
      if let filterExpiry, DispatchTime.now() >= filterExpiry {
        throw APIError.slowFilter(candidates: candidates.ids.count)
      }
      let ids = Array(candidates.ids[position...].prefix(batchSize.count))
      let batch = IDList.Slice(entity: candidates.entity, ids: ids, total: ids.count)
      let start = DispatchTime.now()
      let cells = try probe.read(batch, with: reader)
      batchSize.adapt(since: start)
      return .interrupted {
        self.take(batch.ids) { cells[$0] }
        return self.proceed(then: rest)
      }
    }
  }

  private func take(_ ids: [NSManagedObjectID], cellsOf: (NSManagedObjectID) -> [Cell]?) {
    for id in ids {
      if tally?.isFull == true { return }
      defer { position += 1 }
      guard let cells = cellsOf(id), probe.accepts(id, cells) else { continue }
      matches.append(position)
      if let sortColumn { sortValues.append(cells[sortColumn].value) }
      if let tallyColumn { tally?.add(cells[tallyColumn]) }
    }
  }

  private var result: Matches {
    let kept = candidates.keeping(matches)
    let list = sort.map { IDList(entity: kept.entity, ids: kept.ids, order: IDList.Order($0, values: sortValues)) }
    return Matches(list: list ?? kept, stoppedAfter: position < candidates.total ? matches.count : nil)
  }
}
