import CoreData

// What the demo's ways of changing data share. Call these on the context's queue.
extension NSManagedObjectContext {
  private static let mergeConflict = 133_020

  func entity(named name: String) throws -> NSEntityDescription {
    guard let entity = persistentStoreCoordinator?.managedObjectModel.entitiesByName[name] else {
      throw DemoError("Unknown entity: \(name)")
    }
    return entity
  }

  /// In order of their keys.
  func objects(of entityName: String) throws -> [NSManagedObject] {
    let request = NSFetchRequest<NSManagedObject>()
    request.entity = try entity(named: entityName)
    request.sortDescriptors = [NSSortDescriptor(key: "objectID", ascending: true)]
    request.returnsObjectsAsFaults = false
    return try fetch(request)
  }

  func insertReview(of book: NSManagedObject?) throws -> NSManagedObject {
    let review = NSManagedObject(entity: try entity(named: "Review"), insertInto: self)
    review.setValue(Date(), forKey: "createdAt")
    review.setValue(book, forKey: "book")
    return review
  }

  /// Nil if it was deleted or discarded.
  func surviving(_ object: NSManagedObject) -> NSManagedObject? {
    guard object.managedObjectContext != nil, !object.isDeleted else { return nil }
    return try? existingObject(with: object.objectID)
  }

  /// Gives way to another context's change that is saved but not merged yet.
  func saveOrGiveWay() throws {
    do {
      try save()
    } catch let error as NSError where error.code == Self.mergeConflict {
      rollback()
    }
  }
}
