import CoreData
import XCTest

// What an app does to its context. Call these on the context's queue.
extension NSManagedObjectContext {
  @discardableResult
  func add(_ entity: String, _ values: [String: Any] = [:]) throws -> NSManagedObject {
    let object = NSManagedObject(entity: try self.entity(entity), insertInto: self)
    for (key, value) in values { object.setValue(value, forKey: key) }
    return object
  }

  func first(_ entity: String, where key: String, is text: String) throws -> NSManagedObject {
    let request = NSFetchRequest<NSManagedObject>()
    request.entity = try self.entity(entity)
    let objects: [NSManagedObject] = try fetch(request)
    return try XCTUnwrap(objects.first { $0.value(forKey: key) as? String == text })
  }

  func makeChild() -> NSManagedObjectContext {
    let child = NSManagedObjectContext(concurrencyType: .privateQueueConcurrencyType)
    child.parent = self
    return child
  }

  private func entity(_ name: String) throws -> NSEntityDescription {
    try XCTUnwrap(persistentStoreCoordinator?.managedObjectModel.entitiesByName[name])
  }
}
