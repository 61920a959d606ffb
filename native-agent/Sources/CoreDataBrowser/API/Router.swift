import Foundation

/// The protocol's routes.
struct Router: Sendable {
  typealias Reply = @Sendable (HTTPResponse) -> Void

  private static let capabilities = ["read", "related", "value", "preview", "searchAll", "abstract", "filter", "links"]

  /// The first is the default. Never empty.
  let contexts: [ServedContext]
  let app: AppInfo
  let isReadOnly: Bool
  let deadline: Deadline
  /// For the routes that ask a coordinator, which may be busy, but no context.
  private let storeQueue = DispatchQueue(label: "CoreDataBrowser.stores", autoreleaseFrequency: .workItem)

  func respond(to head: RequestHead, reply: @escaping Reply) {
    do {
      try requireReading(head.method)
      try route(head.path, query: Query(head.query), reply: reply)
    } catch {
      reply(APIError(error).response())
    }
  }

  private func requireReading(_ method: String) throws {
    switch method {
    case "GET", "HEAD": return
    case "PATCH", "POST", "PUT", "DELETE":
      throw APIError.readOnly(isReadOnly ? "The agent is read-only" : "This version of the agent cannot write")
    default: throw APIError.methodNotAllowed(method)
    }
  }

  private func route(_ path: String, query: Query, reply: @escaping Reply) throws {
    let segments = path.utf8.split(separator: UInt8(ascii: "/")).map { String(percentDecoding: $0) }
    switch segments {
    case ["api", "health"]:
      let context = try context(for: query)
      answerFromStores(reply) { health(of: context) }
    case ["api", "contexts"]:
      answerFromStores(reply) { contextList() }
    default:
      guard let route = DataRoute(segments) else { throw APIError.unknownRoute(path) }
      try route.respond(to: query, from: context(for: query), within: deadline, reply: reply)
    }
  }

  private func context(for query: Query) throws -> ServedContext {
    let name = query["ctx"]
    guard let context = contexts.first(where: { name == nil || $0.name == name }) else {
      throw APIError.unknownContext(name ?? "")
    }
    return context
  }

  private func answerFromStores(_ reply: @escaping Reply, with body: @escaping @Sendable () -> JSON) {
    let work = deadline.guarding({ HTTPResponse(json: body()) }, completion: { reply(HTTPResponse($0)) })
    storeQueue.async(execute: work)
  }

  private func health(of context: ServedContext) -> JSON {
    .object([
      ("ok", .bool(true)),
      ("store", .stringOrNull(context.storeURL?.absoluteString)),
      ("readOnly", .bool(isReadOnly)),
      ("capabilities", .array(Self.capabilities.map { .string($0) })),
      ("protocol", .integer(AppInfo.protocolVersion)),
      ("app", .object([("id", .string(app.id)), ("name", .string(app.name)), ("device", .string(app.device))])),
    ])
  }

  private func contextList() -> JSON {
    .array(
      contexts.enumerated().map { index, context in
        .object([
          ("name", .string(context.name)),
          ("store", .stringOrNull(context.storeURL?.absoluteString)),
          ("isDefault", .bool(index == 0)),
        ])
      })
  }
}
