import CoreData

/// An object's place in the order of keys. Two stores can have the same number, and unsaved objects have none.
struct ObjectKey {
  private let number: Int64
  let uri: String

  init(_ id: NSManagedObjectID) {
    uri = id.text
    // Through the C library, because a list can have 100,000 of these and Swift's search is slow in a debug build.
    number =
      id.isTemporaryID
      ? .max
      : uri.withCString { text in strrchr(text, Int32(UInt8(ascii: "p"))).map { strtoll($0 + 1, nil, 10) } ?? .max }
  }

  func precedes(_ other: ObjectKey) -> Bool {
    number == other.number ? uri < other.uri : number < other.number
  }
}
