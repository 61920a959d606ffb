/// A path to read for each record. It crosses no to-many.
struct Column: Sendable {
  let path: FilterPath
  /// Set if only the records of this sub-entity have it. It is nil for the others.
  var subentity: String?
}

extension FilterPath {
  /// The property that a fetch of dictionaries can return for it. What one returns for a composite is not documented.
  var fetchableName: String? {
    guard steps.isEmpty else { return nil }
    switch end {
    case .attribute(let attribute):
      return attribute.isElement || type == .binary || type == .transformable ? nil : attribute.root.name
    case .toOne(let relationship): return relationship.name
    case .count, .object: return nil
    }
  }
}

extension Column {
  init(_ attribute: AttributePath, subentity: String? = nil) {
    self.init(path: FilterPath(end: .attribute(attribute)), subentity: subentity)
  }
}
