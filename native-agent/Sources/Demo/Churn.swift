import CoreData

/// Keeps changing a context as an app would: it adds a review, edits it, and deletes it again, saving after each.
final class Churn: @unchecked Sendable {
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
    case 2: review?.setValue(NSNumber(value: 5), forKey: "stars")
    case 4: if let review { context.delete(review) }
    default: try context.save()
    }
  }

  private func insertReview() throws -> NSManagedObject {
    let entities = context.persistentStoreCoordinator?.managedObjectModel.entitiesByName
    let request = NSFetchRequest<NSManagedObject>()
    request.entity = try found(entities?["Book"], "Book")
    let books: [NSManagedObject] = try context.fetch(request)
    let review = NSManagedObject(entity: try found(entities?["Review"], "Review"), insertInto: context)
    review.setValue("Second thoughts, part \(steps / 6 + 1)", forKey: "text")
    review.setValue(Date(), forKey: "createdAt")
    review.setValue(books.randomElement(), forKey: "book")
    return review
  }
}
