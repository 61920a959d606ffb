import Foundation

extension HTTPResponse {
  init(status: Int = 200, json: JSON) {
    self.init(status: status, fields: ["Content-Type": "application/json; charset=utf-8"], body: json.encoded)
  }

  init(_ result: Result<HTTPResponse, Error>) {
    switch result {
    case .success(let response): self = response
    case .failure(let error): self = APIError(error).response()
    }
  }

  /// The attribute's bytes, under a type that no browser renders or runs.
  init(content: AttributeContent) {
    let json = content.value.json
    var text: Data?
    if case .string(let string) = json { text = Data(string.utf8) }
    if case .composite(let fields) = content.value { text = JSON(fields).encoded }
    self.init(fields: ["Content-Type": "application/octet-stream"], body: content.bytes ?? text ?? json.encoded)
  }

  /// Names the download after a record, as in `Book-p3.json`.
  func asAttachment(of link: RecordLink, suffix: String) -> HTTPResponse {
    let name = "\(link.entity)-\(link.key)\(suffix)".utf8.map { byte in
      byte.isAlphanumeric || "._-".utf8.contains(byte) ? byte : UInt8(ascii: "_")
    }
    return adding(["Content-Disposition": "attachment; filename=\"\(String(decoding: name, as: UTF8.self))\""])
  }
}
