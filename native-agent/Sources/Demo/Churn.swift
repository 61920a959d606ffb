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
          DemoApp.fail(error.localizedDescription, status: 1)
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
    default: try context.saveOrGiveWay()
    }
  }

  /// A client may have deleted it.
  private var survivingReview: NSManagedObject? {
    review.flatMap(context.surviving)
  }

  private func insertReview() throws -> NSManagedObject {
    let review = try context.insertReview(of: context.objects(of: "Book").randomElement())
    review.setValue("Second thoughts, part \(steps / 6 + 1)", forKey: "text")
    return review
  }
}
