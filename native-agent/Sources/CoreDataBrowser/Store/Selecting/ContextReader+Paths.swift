import CoreData

// Follows a path from a realised object. The object is nil beyond an empty to-one.
extension ContextReader {
  /// The path crosses no to-many.
  func cell(at path: FilterPath, of object: NSManagedObject) -> Cell {
    var reached: NSManagedObject? = object
    for step in path.steps { reached = existing(reached?.members(of: step).ids ?? []).first }
    return cell(at: path.end, of: reached)
  }

  /// Whether any of the cells at the path passes. It reads no further than the first that does.
  func hasCell(at path: FilterPath, of object: NSManagedObject?, where passes: (Cell) -> Bool) -> Bool {
    guard let step = path.steps.first else { return passes(cell(at: path.end, of: object)) }
    let rest = FilterPath(steps: Array(path.steps.dropFirst()), end: path.end)
    let ids = object?.members(of: step).ids ?? []
    guard step.isToMany else { return hasCell(at: rest, of: existing(ids).first, where: passes) }
    // Without an inverse, a to-many keeps the members that are gone.
    if rest.isRecord { return ids.contains { passes(.object($0)) && (step.inverse != nil || !existing([$0]).isEmpty) } }
    return ids.contains { id in existing([id]).contains { hasCell(at: rest, of: $0, where: passes) } }
  }

  private func cell(at end: FilterPath.End, of object: NSManagedObject?) -> Cell {
    switch end {
    case .attribute(let attribute):
      let held = object?.heldValue(at: attribute)
      // Only its presence matters, so it is not asked to describe itself.
      let isOpaque = attribute.leaf.type == .transformable && held != nil
      return .value(isOpaque ? .transformable(description: "") : Value(held, of: attribute.leaf))
    case .toOne(let relationship):
      return object?.members(of: relationship).ids.first.map(Cell.object) ?? .null
    case .count(let relationship):
      return .value(.integer(Int64(object?.memberCount(of: relationship) ?? 0)))
    case .object:
      return object.map { .object($0.objectID) } ?? .null
    }
  }
}
