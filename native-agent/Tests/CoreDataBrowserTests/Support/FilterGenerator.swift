import Foundation

@testable import CoreDataBrowserDemo

/// Makes filters from a server's own model and values. Most are valid.
struct FilterGenerator {
  private static let operators = [
    "==", "==", "!=", "!=", "<", "<=", ">", ">=", "between", "in", "contains", "beginsWith", "endsWith", "like",
  ]

  private let entities: [JSONObject]
  private var rows: [String: [JSONObject]] = [:]

  init(_ client: WireClient) throws {
    entities = try client.request("/api/entities?abstract=true").list
    for name in entities.strings("name") { rows[name] = try client.request("/api/entities/\(name)").rows }
  }

  /// Some of the constants come from `oddTexts`.
  func filter(for entity: String, oddTexts: [String], depth: Int = 0, using random: inout SeededGenerator) -> JSONObject
  {
    func part() -> JSONObject { filter(for: entity, oddTexts: oddTexts, depth: depth + 1, using: &random) }
    switch depth == 2 ? 0 : random.number(0...5) {
    case 3: return ["not": part()]
    case 4: return ["and": (0..<random.number(0...2)).map { _ in part() }]
    case 5: return ["or": (0..<random.number(0...2)).map { _ in part() }]
    default: return comparison(for: entity, oddTexts: oddTexts, using: &random)
    }
  }

  private func comparison(for entity: String, oddTexts: [String], using random: inout SeededGenerator) -> JSONObject {
    let (names, isAny, samples) =
      random.oneIn(12) ? (["@self"], false, ids(of: entity)) : path(from: entity, using: &random)
    let isText = samples.first is String
    let operation = random.pick(Array(Self.operators.prefix(isText ? 14 : 10)))
    func constant() -> Any {
      if samples.isEmpty || random.oneIn(8) { return NSNull() }
      return random.oneIn(12) ? random.pick(oddTexts) : random.pick(samples)
    }
    var clause: JSONObject = ["key": names.joined(separator: "."), "op": operation, "any": isAny]
    clause["value"] = ["in", "between"].contains(operation) ? [constant(), constant()] : constant()
    if isText, random.oneIn(5) { clause["options"] = random.pick(["c", "d", "cd"]) }
    return clause
  }

  private func path(from name: String, using random: inout SeededGenerator) -> (
    names: [String], isAny: Bool, samples: [Any]
  ) {
    let entity = entities.first { $0["name"] as? String == name } ?? [:]
    let (attributes, relationships) = (entity.list("attributes"), entity.list("relationships"))
    guard !relationships.isEmpty, attributes.isEmpty || random.oneIn(2) else {
      let (names, samples) = attribute(among: attributes, in: (rows[name] ?? []).map(\.attrs), using: &random)
      return (names, false, samples)
    }
    let relationship = random.pick(relationships)
    let (key, destination) = (relationship["name"] as? String ?? "", relationship["destination"] as? String ?? "")
    let isToMany = relationship["toMany"] as? Bool == true
    if random.oneIn(3) {
      return isToMany && random.oneIn(2)
        ? ([key, "@count"], false, [0, 1, 2, 5]) : ([key], isToMany, ids(of: destination))
    }
    let rest = path(from: destination, using: &random)
    return ([key] + rest.names, isToMany || rest.isAny, rest.samples)
  }

  /// Down to an element, if it is a composite.
  private func attribute(among attributes: [JSONObject], in values: [JSONObject], using random: inout SeededGenerator)
    -> (names: [String], samples: [Any])
  {
    let chosen = attributes.isEmpty ? [:] : random.pick(attributes)
    let name = chosen["name"] as? String ?? "none"
    guard chosen["elements"] != nil else {
      return ([name], values.compactMap { $0[name] }.filter { $0 is String || $0 is NSNumber })
    }
    let inner = attribute(
      among: chosen.list("elements"), in: values.map { $0.object(name).object("value") }, using: &random)
    return ([name] + inner.names, inner.samples)
  }

  private func ids(of entity: String) -> [Any] { (rows[entity] ?? []).strings("id") }
}

extension Dictionary where Key == String, Value == Any {
  func jsonText() throws -> String {
    String(decoding: try JSONSerialization.data(withJSONObject: self), as: UTF8.self)
  }
}
