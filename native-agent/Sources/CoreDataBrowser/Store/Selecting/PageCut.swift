import CoreData

/// What to make a page of, once the records are known.
struct PageCut: @unchecked Sendable {
  struct Sought {
    /// Nil if there is no such object.
    let id: NSManagedObjectID?
  }

  let window: Window
  var links: [Relationship]?
  /// The record whose position the client wants.
  var sought: Sought?

  var needsWholeList: Bool { sought?.id != nil }

  /// Orders the list, and returns the work that is left for the queue.
  func reading(of matches: RecordScan.Matches) -> Reading<RecordPage> {
    let list = needsWholeList ? matches.list.ordered : matches.list
    let index = sought?.id.flatMap(list.ids.firstIndex)
    let slice = list.slice(window)
    return { reader in
      var page = try page(of: slice.entity, total: slice.total, objects: reader.realise(slice), with: reader)
      page.location?.index = index
      page.stoppedAfter = matches.stoppedAfter
      return .done(page)
    }
  }

  func page(of entity: String, total: Int, objects: [NSManagedObject], with reader: ContextReader) throws -> RecordPage
  {
    RecordPage(
      entity: entity, total: total, records: try objects.map { try reader.record(of: $0, links: links) },
      location: sought.map { _ in RecordPage.Location() })
  }
}
