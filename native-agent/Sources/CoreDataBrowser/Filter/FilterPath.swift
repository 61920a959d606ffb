/// A filter's key, resolved against the model.
struct FilterPath: Sendable {
  enum End: Sendable {
    case attribute(Attribute)
    case toOne(Relationship)
    case count(of: Relationship)
  }

  private static let mostComponents = 8

  /// The relationships crossed before the end. At most one is a to-many.
  let steps: [Relationship]
  let end: End

  var crossesToMany: Bool { steps.contains { $0.isToMany } }

  /// In the model's own spelling.
  var text: String {
    let start = steps.map { $0.name + "." }.joined()
    switch end {
    case .attribute(let attribute): return start + attribute.name
    case .toOne(let relationship): return start + relationship.name
    case .count(let relationship): return start + relationship.name + ".@count"
    }
  }

  /// The type of the constants that it is compared with.
  var type: AttributeType {
    switch end {
    case .attribute(let attribute): return attribute.type
    case .toOne: return .objectID
    case .count: return .int64
    }
  }
}

extension FilterPath {
  init(_ clause: Clause, in root: Entity, entityNamed: (String) -> Entity?) throws {
    func fault(_ reason: String) -> APIError { .invalidFilter("Cannot filter by \(clause.key): \(reason)") }
    let names = clause.key.split(separator: ".", omittingEmptySubsequences: false).map(String.init)
    guard names.count <= Self.mostComponents else { throw fault("it has more than \(Self.mostComponents) parts") }

    func follow(_ names: ArraySlice<String>, from entity: Entity, after steps: [Relationship]) throws -> FilterPath {
      let (name, rest) = (names.first ?? "", names.dropFirst())
      if let attribute = try? entity.attribute(named: name) {
        guard !attribute.isTransient, ![.composite, .objectID, .undefined].contains(attribute.type) else {
          throw fault("\(name) is transient or a composite")
        }
        guard rest.isEmpty else { throw fault("nothing can follow the attribute \(name)") }
        return FilterPath(steps: steps, end: .attribute(attribute))
      }
      guard let relationship = try? entity.relationship(named: name), !relationship.isTransient,
        let destination = entityNamed(relationship.destination)
      else { throw fault("\(entity.name) has no persistent property \(name)") }
      if relationship.isToMany {
        guard !steps.contains(where: \.isToMany) else { throw fault("it crosses more than one to-many") }
        guard !rest.isEmpty else { throw fault("@count or a property must follow the to-many \(name)") }
        if rest.elementsEqual(["@count"]) { return FilterPath(steps: steps, end: .count(of: relationship)) }
      }
      if rest.isEmpty { return FilterPath(steps: steps, end: .toOne(relationship)) }
      return try follow(rest, from: destination, after: steps + [relationship])
    }

    self = try follow(names[...], from: root, after: [])
    guard crossesToMany == clause.isAny else {
      throw fault(clause.isAny ? "any needs a path through a to-many" : "a path through a to-many needs any")
    }
  }
}
