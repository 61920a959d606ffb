import Foundation

extension WireClient {
  /// `path` follows `/api/entities/`.
  func records(_ path: String, _ parameters: [String: String] = [:]) throws -> Reply {
    let query = parameters.sorted { $0.key < $1.key }.map { "\($0)=\($1.percentEncoded)" }
    return try request("/api/entities/\(path)?" + query.joined(separator: "&"))
  }
}

/// A comparison, as JSON text.
func comparison(_ key: String, _ operation: String, _ value: Any, _ extras: JSONObject = [:]) throws -> String {
  try extras.merging(["key": key, "op": operation, "value": value]) { $1 }.jsonText()
}

/// Nested too deeply to become a predicate, so that Swift tests every record.
func hiddenFromTheStore(_ filter: String) -> String {
  String(repeating: #"{"or":["#, count: 9) + filter + String(repeating: "]}", count: 9)
}
