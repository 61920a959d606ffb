import CoreData

/// Makes seeded inserts, updates and deletes of reviews, and keeps their number near where it began.
/// Used only on the context's queue.
final class ReviewShuffler: @unchecked Sendable {
  private static let population = 100...250

  private let context: NSManagedObjectContext
  private var random: SeededGenerator
  private var books: [NSManagedObject] = []
  /// In a fixed order, since the same seed must give the same changes. Likewise as of the last save.
  private var reviews: [NSManagedObject] = []
  private var savedReviews: [NSManagedObject] = []
  private var changeCount = 0

  init(_ context: NSManagedObjectContext, seed: UInt64) {
    self.context = context
    random = SeededGenerator(state: seed)
  }

  /// Each change is an event of its own, as if the user had made it.
  func change() throws {
    if reviews.isEmpty || books.first?.managedObjectContext == nil {
      (books, reviews) = try (context.objects(of: "Book"), context.objects(of: "Review"))
      savedReviews = reviews
    }
    changeCount += 1
    defer { context.processPendingChanges() }
    let roll = random.number(0...9)
    if reviews.count < Self.population.lowerBound || (roll < 3 && reviews.count < Self.population.upperBound) {
      return try insert()
    }
    let index = random.number(0...reviews.count - 1)
    guard let review = context.surviving(reviews[index]) else {
      reviews.remove(at: index)
      return try insert()
    }
    if roll >= 7 {
      context.delete(reviews.remove(at: index))
    } else {
      review.setValue(NSNumber(value: random.number(1...5)), forKey: "stars")
      review.setValue("Changed in step \(changeCount)", forKey: "text")
    }
  }

  /// Saves after about twenty changes, and now and then rolls back instead.
  func settleSometimes() throws {
    guard random.oneIn(20) else { return }
    guard random.oneIn(8) else { return try save() }
    context.rollback()
    reviews = savedReviews
  }

  func save() throws {
    try context.saveOrGiveWay()
    savedReviews = reviews
  }

  private func insert() throws {
    let review = try context.insertReview(of: books.isEmpty ? nil : context.surviving(random.pick(books)))
    review.setValue("Written in step \(changeCount)", forKey: "text")
    reviews.append(review)
  }
}
