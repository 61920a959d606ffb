import CoreData

@testable import CoreDataBrowserDemo

extension ServerTestCase {
  func puppet(of library: NSManagedObjectContext) throws -> Puppet {
    try Puppet(
      library: library, importer: container().newBackgroundContext(), outsider: container().newOutsideContext())
  }
}
