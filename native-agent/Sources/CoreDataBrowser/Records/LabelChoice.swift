/// A client's own label for one entity's records. Its names are not yet checked against the model.
struct LabelChoice: Sendable {
  let entity: String
  /// Nil for the key.
  let attribute: String?

  /// Reads `Book.isbn` or `Book.@key`.
  init(_ item: Substring) throws {
    let names = item.split(separator: ".", maxSplits: 1, omittingEmptySubsequences: false).map(String.init)
    guard names.count == 2, !names.contains("") else {
      throw APIError.invalidParameter("labels takes items such as Book.title or Book.@key, not \"\(item)\"")
    }
    entity = names[0]
    attribute = names[1] == "@key" ? nil : names[1]
  }

  func label(in entity: Entity) throws -> Attribute? {
    guard let attribute else { return nil }
    let path = try entity.attributePath(named: attribute)
    guard !path.isElement, path.root.canBeLabel else {
      throw APIError.invalidParameter(
        "\(entity.name).\(attribute) cannot be a label. Choose a stored String, UUID, URI, integer or Date attribute")
    }
    return path.root
  }
}
