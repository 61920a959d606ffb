extension StackFrame {
  var json: JSON {
    .object([
      ("image", .stringOrNull(image)), ("symbol", .stringOrNull(symbol)), ("offset", .integer(offset)),
      ("address", .string("0x" + String(address, radix: 16))), ("isApp", .bool(isApp)),
    ])
  }
}
