import Foundation

extension Date {
  private static let wirePattern =
    #"\A[0-9]{4}-[0-9]{2}-[0-9]{2}(T[0-9]{2}:[0-9]{2}(:[0-9]{2}(\.[0-9]+)?)?(Z|[+-][0-9]{2}:[0-9]{2}))?\z"#

  /// Reads `2024-01-31`, which is midnight in UTC, or `2024-01-31T09:30[:15[.250]]` with `Z` or an offset. The calendar
  /// is proleptic Gregorian, and a fraction is cut to `fractionDigits`.
  init?(wireText text: String, fractionDigits: Int = 3) {
    guard text.range(of: Self.wirePattern, options: .regularExpression) != nil else { return nil }
    func numbers(_ part: Substring) -> [Int] { part.split { !$0.isNumber }.compactMap { Int($0) } + [0, 0, 0] }
    let time = text.dropFirst(11).prefix { !"Z+-".contains($0) }
    let zoneText = text.dropFirst(11 + time.count)
    let (date, clock, zone) = (numbers(text.prefix(10)), numbers(time.prefix(8)), numbers(zoneText))
    guard let days = Self.daysSince2001(year: date[0], month: date[1], day: date[2]),
      clock[0] < 24, clock[1] < 60, clock[2] < 60, zone[0] < 24, zone[1] < 60
    else { return nil }
    let offset = (zone[0] * 60 + zone[1]) * (zoneText.first == "-" ? -1 : 1)
    let minutes = clock[0] * 60 + clock[1] - offset
    let seconds = Double(days) * 86400 + Double(minutes * 60 + clock[2])
    let fraction = Double("0.\(time.dropFirst(9).prefix(fractionDigits))0") ?? 0
    self.init(timeIntervalSinceReferenceDate: seconds + fraction)
  }

  private static func daysSince2001(year: Int, month: Int, day: Int) -> Int? {
    func daysBefore(_ year: Int) -> Int {
      let leapDays = (year + 3) / 4 - (year + 99) / 100
      return 365 * year + leapDays + (year + 399) / 400
    }
    let february = daysBefore(year + 1) - daysBefore(year) - 337
    let lengths = [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
    guard (1...12).contains(month), (1...lengths[month - 1]).contains(day) else { return nil }
    let dayOfYear = lengths.prefix(month - 1).reduce(day - 1, +)
    return daysBefore(year) - daysBefore(2001) + dayOfYear
  }
}
