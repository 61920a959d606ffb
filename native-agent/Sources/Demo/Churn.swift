import CoreData

/// Keeps changing a context as an app would: it adds a review, edits it, and deletes it again, saving after each.
final class Churn: @unchecked Sendable {
  private static let mergeConflict = 133_020

  // Used only on the context's queue.
  private let context: NSManagedObjectContext
  private var review: NSManagedObject?
  private var steps = 0

  init(_ context: NSManagedObjectContext) {
    self.context = context
  }

  func run(every interval: TimeInterval) {
    DispatchQueue.global().asyncAfter(deadline: .now() + interval) {
      self.context.perform {
        do {
          try self.step()
          self.run(every: interval)
        } catch {
          Demo.fail(error.localizedDescription, status: 1)
        }
      }
    }
  }

  /// Every change stays unsaved for one step, so that both states can be seen.
  func step() throws {
    defer { steps += 1 }
    switch steps % 6 {
    case 0: review = try insertReview()
    case 2: survivingReview?.setValue(NSNumber(value: 5), forKey: "stars")
    case 4: if let review = survivingReview { context.delete(review) }
    default: try save()
    }
  }

  /// A client may have deleted it.
  private var survivingReview: NSManagedObject? {
    guard let review, review.managedObjectContext != nil, !review.isDeleted else { return nil }
    return try? context.existingObject(with: review.objectID)
  }

  /// Gives way to a client's write that is saved but not merged yet.
  private func save() throws {
    do {
      try context.save()
    } catch let error as NSError where error.code == Self.mergeConflict {
      context.rollback()
    }
  }

  private func insertReview() throws -> NSManagedObject {
    let entities = context.persistentStoreCoordinator?.managedObjectModel.entitiesByName
    let request = NSFetchRequest<NSManagedObject>()
    request.entity = try found(entities?["Book"], "Book")
    request.returnsObjectsAsFaults = false
    let books: [NSManagedObject] = try context.fetch(request)
    let review = NSManagedObject(entity: try found(entities?["Review"], "Review"), insertInto: context)
    review.setValue("Second thoughts, part \(steps / 6 + 1)", forKey: "text")
    review.setValue(Date(), forKey: "createdAt")
    review.setValue(books.randomElement(), forKey: "book")
    return review
  }
}
