import CoreData

/// An optional attribute for a test's own model.
func makeAttribute(_ name: String, _ type: NSAttributeType) -> NSAttributeDescription {
  let attribute = NSAttributeDescription()
  attribute.name = name
  attribute.attributeType = type
  return attribute
}
