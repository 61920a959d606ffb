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

  /// The attribute's first `limit` bytes, under a type that no browser renders or runs.
  init(content: AttributeContent, limit: Int) {
    let json = content.value.json
    var text: Data?
    if case .string(let string) = json { text = string.firstBytes(limit) }
    if case .composite(let fields) = content.value { text = JSON(fields).encoded }
    let bytes = content.bytes ?? text ?? json.encoded
    self.init(fields: ["Content-Type": "application/octet-stream"], body: bytes.prefix(limit))
  }

  /// Names the download after a record, as in `Book-p3.json`.
  func asAttachment(of link: RecordLink, suffix: String) -> HTTPResponse {
    let name = "\(link.entity)-\(link.key)\(suffix)".utf8.map { byte in
      byte.isAlphanumeric || "._-".utf8.contains(byte) ? byte : UInt8(ascii: "_")
    }
    return adding(["Content-Disposition": "attachment; filename=\"\(String(decoding: name, as: UTF8.self))\""])
  }
}

extension String {
  fileprivate func firstBytes(_ limit: Int) -> Data {
    // A whole string is copied at once, and a part of one byte by byte.
    limit < utf8.count ? Data(utf8.prefix(limit)) : Data(utf8)
  }
}
