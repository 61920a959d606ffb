import Foundation

extension HTTPResponse {
  /// The answer to an opening handshake (RFC 6455 section 4.2). It agrees to `subprotocol` if that is offered.
  static func upgrading(_ head: RequestHead, subprotocol: String, to session: WebSocketSession) throws -> HTTPResponse {
    func lists(_ token: String, in name: String) -> Bool { head.list(name).contains { $0.lowercased() == token } }
    guard head.method == "GET", head.keepsConnection, lists("websocket", in: "upgrade"),
      lists("upgrade", in: "connection"), head.fields["sec-websocket-version"] == "13"
    else { throw HTTPFailure.upgradeRequired }
    guard let key = head.fields["sec-websocket-key"], Data(base64Encoded: key)?.count == 16 else {
      throw HTTPFailure.malformed("Sec-WebSocket-Key must be 16 bytes in base64")
    }
    let proof = SHA1.digest(Array((key + "258EAFA5-E914-47DA-95CA-C5AB0DC85B11").utf8))
    var fields = [
      "Upgrade": "websocket", "Connection": "Upgrade", "Sec-WebSocket-Accept": Data(proof).base64EncodedString(),
    ]
    if head.list("sec-websocket-protocol").contains(subprotocol) { fields["Sec-WebSocket-Protocol"] = subprotocol }
    return HTTPResponse(status: 101, fields: fields, session: session)
  }
}
