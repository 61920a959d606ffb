// Raises real Objective-C exceptions under the agent's own net, with Swift frames in between.
struct Refused: Error {}

func outcome(of work: @escaping () throws -> Int) -> String {
  do {
    return "returned \(try ExceptionNet().run(.fetch, work))"
  } catch let raised as ExceptionNet.Raised {
    return "raised \(raised.reason)"
  } catch {
    return "threw \(error)"
  }
}

func outcome(ofRaising raise: @escaping () -> Void) -> String {
  outcome { [1, 2].map { _ in raise() }.count }
}

func expect(_ found: String, _ isRight: (String) -> Bool) {
  precondition(isRight(found), "Unexpected: \(found)")
}

OpenAutoreleasePool()
expect(outcome { 7 }) { $0 == "returned 7" }
expect(outcome { throw Refused() }) { $0 == "threw Refused()" }
expect(outcome(ofRaising: { RaiseException("Zürich 100%s") })) { $0 == "raised NSGenericException: Zürich 100%s" }
expect(outcome(ofRaising: { RaiseException(nil) })) { $0.hasPrefix("raised NSGenericException: ") }
expect(outcome(ofRaising: ThrowString)) { $0 == "raised only text" }
expect(outcome(ofRaising: ReadUnknownKey)) { $0.hasPrefix("raised NSUnknownKeyException: ") }

let long = String(repeating: "é", count: 5000)
expect(outcome(ofRaising: { RaiseException(long) })) { (1000...2100).contains($0.utf8.count) }
// An inner net catches, and the outer one sees an ordinary error.
expect(outcome { try ExceptionNet().run(.count) { [1].map { _ in RaiseException("inner") }.count } }) {
  $0 == "raised NSGenericException: inner"
}
for _ in 0..<1000 { expect(outcome(ofRaising: ThrowString)) { $0 == "raised only text" } }
expect(outcome { 8 }) { $0 == "returned 8" }
print("The net catches Objective-C exceptions.")
