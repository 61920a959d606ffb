/// A route that reads from a context.
enum DataRoute {
  /// Runs on the context's queue and only copies values. What it returns runs elsewhere, and encodes them.
  typealias Reading = @Sendable (ContextReader) throws -> Encoding
  typealias Encoding = @Sendable () -> HTTPResponse

  case entities
  case records(entity: String)
  case object, export, related, value

  init?(_ segments: [String]) {
    switch segments {
    case ["api", "entities"]: self = .entities
    case ["api", "object"]: self = .object
    case ["api", "object", "export"]: self = .export
    case ["api", "object", "related"]: self = .related
    case ["api", "object", "value"]: self = .value
    case _ where segments.count == 3 && segments.starts(with: ["api", "entities"]): self = .records(entity: segments[2])
    default: return nil
    }
  }

  /// Checks the parameters, so that a bad request never reaches the context's queue.
  func reading(_ query: Query) throws -> Reading {
    guard query["filter"] == nil else { throw APIError.invalidParameter("This version does not support filter") }
    switch self {
    case .entities:
      let includingAbstract = query["abstract"] == "true"
      return Self.read {
        try $0.entities(includingAbstract: includingAbstract)
      } encode: {
        HTTPResponse(json: .array($0.map { $0.entity.json(count: $0.count) }))
      }
    case .records(let entity):
      let (wanted, preview) = try (query.recordQuery(), query.preview())
      return Self.read {
        try $0.page(ofEntity: entity, matching: wanted)
      } encode: {
        HTTPResponse(json: $0.json(window: wanted.window, preview: preview))
      }
    case .object:
      let (uri, preview) = try (query.objectURI(), query.preview())
      return Self.read {
        try $0.detail(of: uri)
      } encode: {
        HTTPResponse(json: $0.json(preview: preview))
      }
    case .export:
      let uri = try query.objectURI()
      return Self.read {
        try $0.detail(of: uri)
      } encode: {
        HTTPResponse(json: $0.json(preview: nil)).asAttachment(of: $0.record.link, suffix: ".json")
      }
    case .related:
      let (uri, name) = try (query.objectURI(), query.required("name"))
      let (window, preview) = try (query.window(), query.preview())
      return Self.read {
        try $0.page(ofRelationship: name, of: uri, window: window)
      } encode: {
        HTTPResponse(json: $0.json(window: window, preview: preview))
      }
    case .value:
      let (uri, name) = try (query.objectURI(), query.required("attr"))
      return Self.read {
        try $0.content(ofAttribute: name, of: uri)
      } encode: {
        HTTPResponse(content: $0).asAttachment(of: $0.owner, suffix: "-\(name).bin")
      }
    }
  }

  private static func read<Copy: Sendable>(
    _ copy: @escaping @Sendable (ContextReader) throws -> Copy, encode: @escaping @Sendable (Copy) -> HTTPResponse
  ) -> Reading {
    { reader in
      let copied = try copy(reader)
      return { encode(copied) }
    }
  }
}
