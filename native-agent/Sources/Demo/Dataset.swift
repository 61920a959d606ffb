import Foundation

/// The contents of `library.json`: a model and its objects.
struct Dataset: Decodable {
  struct Entity: Decodable {
    let name: String
    let parent: String?
    let abstract: Bool?
    let className: String?
    let renamingIdentifier: String?
    let uniquenessConstraints: [[String]]?
    let indexes: [Index]?
    let attributes: [Attribute]
    let relationships: [Relationship]
  }

  struct Index: Decodable {
    struct Element: Decodable {
      let property: String
      let ascending: Bool
    }

    let name: String
    let elements: [Element]
  }

  struct Attribute: Decodable {
    let name: String
    let type: String
    let optional: Bool
    let transient: Bool?
    let externalStorage: Bool?
    let preservedOnDeletion: Bool?
    let renamingIdentifier: String?
    let derivation: String?
    let elements: [Attribute]?
    let `default`: Literal?
    let min: Double?
    let max: Double?
    let minDate: String?
    let maxDate: String?
    let minLength: Int?
    let maxLength: Int?
    let pattern: String?
    /// The one text that it must not be.
    let not: String?
  }

  struct Relationship: Decodable {
    let name: String
    let destination: String
    let inverse: String?
    let toMany: Bool
    let ordered: Bool
    let optional: Bool
    let deleteRule: String
    let minCount: Int?
    let maxCount: Int?
    let renamingIdentifier: String?
  }

  struct Object: Decodable {
    let key: String
    let entity: String
    let attrs: [String: Literal]
    /// The members' keys, on one side of each relationship.
    let relationships: [String: [String]]?
  }

  let entities: [Entity]
  let objects: [Object]

  static func library() throws -> Dataset {
    try read(from: found(Bundle.module.url(forResource: "library", withExtension: "json"), "library.json"))
  }

  static func read(from url: URL) throws -> Dataset {
    try JSONDecoder().decode(Dataset.self, from: Data(contentsOf: url))
  }
}
