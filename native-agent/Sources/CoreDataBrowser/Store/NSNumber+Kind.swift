import Foundation

extension NSNumber {
  /// Whether it holds a Double or a Float, rather than an integer or a Decimal.
  var isFloatingPoint: Bool { !(self is NSDecimalNumber) && ["d", "f"].contains(String(cString: objCType)) }
}
