import CoreData

/// The same for two cells that a filter's plain `==` finds equal, and for two NaNs.
enum TallyKey: Hashable {
  /// Equal by its bytes, unlike a `String`.
  struct Text: Hashable {
    let string: String

    static func == (left: Text, right: Text) -> Bool { left.string.compareBytes(with: right.string) == .orderedSame }

    func hash(into hasher: inout Hasher) {
      var copy = string
      copy.withUTF8 { hasher.combine(bytes: UnsafeRawBufferPointer($0)) }
    }
  }

  case integer(Int64)
  case real(Double)
  case decimal(Decimal)
  case notANumber
  case text(Text)
  case object(NSManagedObjectID)

  /// Nil for nil.
  init?(_ cell: Cell) {
    switch cell {
    case .object(let id): self = .object(id)
    case .value(.bool(let flag)): self = .integer(flag ? 1 : 0)
    case .value(.integer(let number)): self = .integer(number)
    case .value(.double(let number)): self.init(number)
    case .value(.float(let number)): self.init(Double(number))
    case .value(.date(let date)): self.init(date.shownMilliseconds)
    case .value(.decimal(var number)):
      // 1.10 and 1.1 are equal, and must have one hash.
      NSDecimalCompact(&number)
      self = number.isNaN ? .notANumber : .decimal(number)
    // An attribute that holds an object of the wrong class is described.
    case .value(.string(let text)), .value(.identifier(let text)), .value(.transformable(let text)):
      self = .text(Text(string: text))
    case .value(.null), .value(.binary), .value(.composite): return nil
    }
  }

  private init(_ number: Double) {
    self = number.isNaN ? .notANumber : .real(number)
  }
}
