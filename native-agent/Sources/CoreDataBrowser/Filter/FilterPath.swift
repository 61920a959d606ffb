/// A filter's key, resolved against the model.
struct FilterPath: Sendable {
  enum End: Sendable {
    case attribute(AttributePath)
    case toOne(Relationship)
    case count(of: Relationship)
    /// The object that the steps lead to: the record itself, or each member of a to-many.
    case object
  }

  /// A composite's elements do not count.
  private static let mostNames = 8

  /// The relationships crossed before the end. At most one is a to-many.
  var steps: [Relationship] = []
  let end: End

  var crossesToMany: Bool { steps.contains { $0.isToMany } }

  var endsInObject: Bool {
    guard case .object = end else { return false }
    return true
  }

  /// Whether it is `@self`.
  var isRecord: Bool { steps.isEmpty && endsInObject }

  /// In the model's own spelling.
  var text: String {
    var names = steps.map(\.name)
    switch end {
    case .attribute(let attribute): names.append(attribute.text)
    case .toOne(let relationship): names.append(relationship.name)
    case .count(let relationship): names += [relationship.name, "@count"]
    case .object: break
    }
    return names.joined(separator: ".")
  }

  /// The type of the constants that it is compared with.
  var type: AttributeType {
    switch end {
    case .attribute(let attribute): return attribute.leaf.type
    case .toOne, .object: return .objectID
    case .count: return .int64
    }
  }
}

extension FilterPath {
  init(_ clause: Clause, in root: Entity, entityNamed: (String) -> Entity?) throws {
    func fault(_ reason: String) -> APIError { .invalidFilter("Cannot filter by \(clause.key): \(reason)") }
    try self.init(key: clause.key, in: root, entityNamed: entityNamed, fault: fault)
    guard crossesToMany == clause.isAny else {
      throw fault(clause.isAny ? "any needs a path through a to-many" : "a path through a to-many needs any, or @count")
    }
  }

  /// A key at which each record has one value that can be compared with others.
  init(counting key: String, in root: Entity, entityNamed: (String) -> Entity?) throws {
    func fault(_ reason: String) -> APIError { .invalidParameter("Cannot count the values of \(key): \(reason)") }
    try self.init(key: key, in: root, entityNamed: entityNamed, fault: fault)
    guard !crossesToMany else { throw fault("only @count can follow a to-many") }
    guard !isRecord else { throw fault("every record has its own") }
    guard type != .binary, type != .transformable else { throw fault("it is \(type.rawValue)") }
  }

  private init(key: String, in root: Entity, entityNamed: (String) -> Entity?, fault: (String) -> APIError) throws {
    func follow(_ names: ArraySlice<String>, from entity: Entity, after steps: [Relationship]) throws -> FilterPath {
      let name = names.first ?? ""
      let rest = names.dropFirst()
      guard steps.count < Self.mostNames else { throw fault("it has more than \(Self.mostNames) parts") }
      if let attribute = try? entity.attribute(named: name) {
        guard let named = AttributePath(attribute).following(rest) else {
          throw fault("\(name) has no element \(rest.joined(separator: "."))")
        }
        let path = try named.singleValue(orThrow: fault)
        guard !path.isTransient, ![.objectID, .undefined].contains(path.leaf.type) else {
          throw fault("\(path.text) is transient")
        }
        return FilterPath(steps: steps, end: .attribute(path))
      }
      guard let relationship = try? entity.relationship(named: name), !relationship.isTransient,
        let destination = entityNamed(relationship.destination)
      else { throw fault("\(entity.name) has no persistent property \(name)") }
      if relationship.isToMany {
        guard !steps.contains(where: \.isToMany) else { throw fault("it crosses more than one to-many") }
        if rest.isEmpty { return FilterPath(steps: steps + [relationship], end: .object) }
        if rest.elementsEqual(["@count"]), steps.count + 1 < Self.mostNames {
          return FilterPath(steps: steps, end: .count(of: relationship))
        }
      }
      if rest.isEmpty { return FilterPath(steps: steps, end: .toOne(relationship)) }
      return try follow(rest, from: destination, after: steps + [relationship])
    }

    self = key == "@self" ? FilterPath(end: .object) : try follow(key.keyNames[...], from: root, after: [])
  }
}
