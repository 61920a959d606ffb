import CoreData

/// Some of an object's properties at one moment, by name. It stays on the context's queue.
typealias Snapshot = [String: PropertyState]

/// A relationship holds objects rather than IDs, because an ID changes when it becomes permanent.
enum PropertyState {
  /// Copying and comparing more members than this is not worth the app's time.
  static let mostMembers = 500

  case attribute(Value)
  case toOne(NSManagedObject?)
  /// Each part is nil where it would be costly to know.
  case toMany(count: Int?, members: [NSManagedObject]?, isOrdered: Bool)

  init(_ held: Any?, of attribute: Attribute) {
    self = .attribute(Value(held, of: attribute, readingJSON: true))
  }

  init(_ held: Any?, of relationship: Relationship) {
    guard relationship.isToMany else {
      self = .toOne(held as? NSManagedObject)
      return
    }
    let (list, set) = (held as? NSOrderedSet, held as? NSSet)
    let count = list?.count ?? set?.count ?? 0
    let members: [Any]? = count <= Self.mostMembers ? list?.array ?? set?.allObjects ?? [] : nil
    self = .toMany(
      count: count, members: members?.compactMap { $0 as? NSManagedObject }, isOrdered: relationship.isOrdered)
  }

  var isEmpty: Bool {
    switch self {
    case .attribute(.null), .toOne(nil), .toMany(0?, _, _): return true
    default: return false
    }
  }

  var members: [NSManagedObject]? {
    guard case .toMany(_, let members, _) = self else { return nil }
    return members
  }

  /// A to-one's target, or a to-many's members as far as they are known.
  var relatives: [NSManagedObject] {
    if case .toOne(let target?) = self { return [target] }
    return members ?? []
  }

  /// Nil if the two states cannot tell.
  func isSame(as other: PropertyState) -> Bool? {
    switch (self, other) {
    case (.attribute(let left), .attribute(let right)): return left.isSame(as: right)
    case (.toOne(let left), .toOne(let right)): return left === right
    case (.toMany(_, let left?, let isOrdered), .toMany(_, let right?, _)):
      return isOrdered ? left == right : Set(left) == Set(right)
    case (.toMany(let left?, _, _), .toMany(let right?, _, _)): return left == right ? nil : false
    default: return nil
    }
  }
}

// None of these fires an object's fault, which could raise, or a to-many's, which could be large.
extension ContextReader {
  /// What the object holds now. Without `keys`, every stored property that is not derived.
  func currentState(of object: NSManagedObject, keys: Set<String>? = nil) -> Snapshot {
    guard object.isReadable else { return [:] }
    let (attributes, relationships) = storedProperties(of: object, named: keys)
    var state = Snapshot()
    for attribute in attributes {
      state[attribute.name] = PropertyState(object.heldValue(forKey: attribute.name), of: attribute)
    }
    for relationship in relationships {
      if !relationship.isToMany || !object.hasFault(forRelationshipNamed: relationship.name) {
        state[relationship.name] = PropertyState(object.heldValue(forKey: relationship.name), of: relationship)
      } else if keys != nil {
        state[relationship.name] = .unknownMembers
      }
    }
    return state
  }

  /// What the object held when it was last fetched or saved. Without `keys`, its attributes and to-ones.
  func savedState(of object: NSManagedObject, keys: Set<String>? = nil) -> Snapshot {
    guard object.isReadable, keys?.isEmpty != true else { return [:] }
    var (attributes, relationships) = storedProperties(of: object, named: keys)
    var state = Snapshot()
    relationships.removeAll { relationship in
      guard relationship.isToMany else { return false }
      guard keys != nil else { return true }
      state[relationship.name] = .unknownMembers
      return !object.holdsFewMembers(of: relationship)
    }
    let held = object.committedValues(forKeys: attributes.map(\.name) + relationships.map(\.name))
    for attribute in attributes { state[attribute.name] = PropertyState(held[attribute.name], of: attribute) }
    for relationship in relationships {
      state[relationship.name] = PropertyState(held[relationship.name], of: relationship)
    }
    return state
  }

  /// A derived value is left out, because it is out of date until the object is read again.
  private func storedProperties(of object: NSManagedObject, named keys: Set<String>?) -> ([Attribute], [Relationship]) {
    let entity = schema(of: object.entity)
    return (
      entity.attributes.filter { !$0.isTransient && !$0.isDerived && keys?.contains($0.name) != false },
      entity.relationships.filter { !$0.isTransient && keys?.contains($0.name) != false }
    )
  }
}

extension PropertyState {
  fileprivate static var unknownMembers: Self { .toMany(count: nil, members: nil, isOrdered: false) }
}

extension NSManagedObject {
  /// The stored properties that were set since the last save.
  var keysSinceSave: Set<String> { isReadable ? Set(changedValues().keys) : [] }

  fileprivate func holdsFewMembers(of relationship: Relationship) -> Bool {
    guard !hasFault(forRelationshipNamed: relationship.name) else { return false }
    let held = heldValue(forKey: relationship.name)
    return ((held as? NSOrderedSet)?.count ?? (held as? NSSet)?.count ?? 0) <= PropertyState.mostMembers
  }
}
