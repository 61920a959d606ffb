extension JSON {
  var string: String? {
    guard case .string(let text) = self else { return nil }
    return text
  }

  /// A number's digits, whether or not they came in quotes.
  var numberText: String? {
    if case .number(let digits) = self { return digits }
    return string.flatMap { JSONParser.isNumber($0) ? $0 : nil }
  }

  /// Nil unless this is an object in which no name repeats.
  var distinctMembers: [Member]? {
    guard case .object(let members) = self, Set(members.map { $0.name }).count == members.count else { return nil }
    return members
  }

  var compositeElements: [Member]? {
    self["type"]?.string == "composite" ? self["value"]?.distinctMembers : nil
  }

  subscript(name: String) -> JSON? {
    guard case .object(let members) = self else { return nil }
    return members.first { $0.name == name }?.value
  }
}
