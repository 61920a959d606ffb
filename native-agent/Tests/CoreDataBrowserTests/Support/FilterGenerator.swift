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
    let (names, isAny, samples) = path(from: entity, using: &random)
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
    let (attributes, relationships) = (entity.list("attributes").strings("name"), entity.list("relationships"))
    guard !relationships.isEmpty, attributes.isEmpty || random.oneIn(2) else {
      let attribute = attributes.isEmpty ? "none" : random.pick(attributes)
      return (
        [attribute], false,
        (rows[name] ?? []).compactMap { $0.attrs[attribute] }.filter { $0 is String || $0 is NSNumber }
      )
    }
    let relationship = random.pick(relationships)
    let (key, destination) = (relationship["name"] as? String ?? "", relationship["destination"] as? String ?? "")
    let isToMany = relationship["toMany"] as? Bool == true
    if random.oneIn(3) {
      return isToMany
        ? ([key, "@count"], false, [0, 1, 2, 5]) : ([key], false, (rows[destination] ?? []).strings("id"))
    }
    let rest = path(from: destination, using: &random)
    return ([key] + rest.names, isToMany || rest.isAny, rest.samples)
  }
}

extension Dictionary where Key == String, Value == Any {
  func jsonText() throws -> String {
    String(decoding: try JSONSerialization.data(withJSONObject: self), as: UTF8.self)
  }
}
