import Foundation
import XCTest

typealias JSONObject = [String: Any]

/// A response as a client sees it.
struct Reply {
  let status: Int
  /// By lower-cased name.
  let fields: [String: String]
  let body: Data

  var text: String { String(decoding: body, as: UTF8.self) }
  var json: JSONObject { (try? JSONSerialization.jsonObject(with: body)) as? JSONObject ?? [:] }
  var list: [JSONObject] { (try? JSONSerialization.jsonObject(with: body)) as? [JSONObject] ?? [] }
  var rows: [JSONObject] { json.list("rows") }
  var total: Int? { json["total"] as? Int }

  /// Such as `200` or `404 not_found`.
  var outcome: String { "\(status)" + ((json["code"] as? String).map { " \($0)" } ?? "") }
}

extension Dictionary where Key == String, Value == Any {
  func list(_ key: String) -> [JSONObject] { self[key] as? [JSONObject] ?? [] }
  func object(_ key: String) -> JSONObject { self[key] as? JSONObject ?? [:] }
  var attrs: JSONObject { object("attrs") }
}

extension Array where Element == JSONObject {
  func strings(_ key: String) -> [String] { compactMap { $0[key] as? String } }
  func named(_ name: String) throws -> JSONObject { try XCTUnwrap(first { $0["name"] as? String == name }) }

  /// The numbers at the end of the rows' IDs.
  var keys: [Int] { strings("id").compactMap { Int($0.components(separatedBy: "/p").last ?? "") } }
}

extension String {
  var percentEncoded: String { utf8.map { String(format: "%%%02X", $0) }.joined() }
}
