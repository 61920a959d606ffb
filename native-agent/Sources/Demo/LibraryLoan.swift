#if canImport(ObjectiveC)
  import CoreData

  /// The one class that the sample's model names. Core Data looks it up by its Objective-C name.
  @objc(LibraryLoan)
  final class LibraryLoan: NSManagedObject {}
#endif
