import Foundation

/// The contents of `library.json`: a model and its objects.
struct Dataset: Decodable {
  struct Entity: Decodable {
    let name: String
    let parent: String?
    let abstract: Bool?
    let attributes: [Attribute]
    let relationships: [Relationship]
  }

  struct Attribute: Decodable {
    let name: String
    let type: String
    let optional: Bool
    let transient: Bool?
    let externalStorage: Bool?
    let derivation: String?
    let elements: [Attribute]?
    let `default`: Literal?
    let min: Double?
    let max: Double?
    let minLength: Int?
    let maxLength: Int?
    let pattern: String?
  }

  struct Relationship: Decodable {
    let name: String
    let destination: String
    let inverse: String?
    let toMany: Bool
    let ordered: Bool
    let optional: Bool
    let deleteRule: String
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
