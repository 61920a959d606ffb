import CoreData
import XCTest

@testable import CoreDataBrowser

final class DefinitionTests: WritingTestCase {
  func testAnEntityGivesItsClassAndConstraints() throws {
    XCTAssertEqual(
      try definition("Loan").text,
      #"{"name":"Loan","className":"LibraryLoan","renamingIdentifier":null,"uniquenessConstraints":[["book","dueAt"]],"#
        + #""indexes":[],"properties":[{"name":"dueAt","validation":[]},{"name":"book","validation":[]}]}"#)
  }

  func testIndexesComeByNameWithTheirDirections() throws {
    let start = [
      #"{"name":"Book","className":null,"renamingIdentifier":"Volume","uniquenessConstraints":[],"indexes":["#,
      #"{"name":"byAuthorAndDate","elements":[{"property":"author","ascending":true},"#,
      #"{"property":"publishedAt","ascending":false}]},"#,
      #"{"name":"byTitle","elements":[{"property":"title","ascending":true}]}],"#,
    ].joined()
    XCTAssertEqual(String(try definition("Book").text.prefix(start.count)), start)
  }

  func testPropertiesGiveTheirRulesAndOptions() throws {
    let expected = [
      "Book": [
        #"{"name":"copies","default":1,"validation":[{"rule":"min","value":0}]}"#,
        #"{"name":"price","validation":[{"rule":"min","value":"0"}]}"#,
        #"{"name":"title","validation":[{"rule":"minLength","value":1},{"rule":"maxLength","value":200}]}"#,
        #""renamingIdentifier":"callNumber","validation":[{"rule":"pattern","value":"[A-Z]-[0-9]{3}"}]}"#,
        #"{"name":"keywords","validation":[],"transformer":"NSSecureUnarchiveFromData"}"#,
        #"{"name":"uuid","validation":[],"preservedOnDeletion":true}"#,
      ],
      "Translator": [
        #""inheritedFrom":"Contributor","validation":[{"rule":"max","value":"2100-01-01T00:00:00.000Z"}]}"#,
        #"{"name":"language","validation":[{"rule":"other","value":"SELF != \"unknown\""}]}"#, #""indexes":[]"#,
      ],
      "Contributor": [#"{"name":"website","validation":[]}"#, #""indexes":[{"name":"byName""#],
      "ReadingList": [#""subjects","validation":[{"rule":"minCount","value":1},{"rule":"maxCount","value":50}]}"#],
      "Cover": [#""validation":[],"externalStorage":true}"#],
    ]
    for (entity, fragments) in expected {
      let text = try definition(entity).text
      for fragment in fragments { XCTAssertTrue(text.contains(fragment), "\(fragment) in \(text)") }
    }
  }

  func testAnUnknownEntityAndAWriteAreRefused() throws {
    XCTAssertEqual(try definition("Nope").outcome, "404 unknown_entity")
    XCTAssertEqual(try send("POST", "entities/Book/definition", "{}").outcome, "405 method_not_allowed")
  }

  func testASubentityListsOnlyItsOwnConstraintsAndNamesWhoDeclaresEachProperty() {
    let family = ["Root", "Middle", "Leaf"].map { name -> NSEntityDescription in
      let entity = NSEntityDescription()
      entity.name = name
      entity.properties = [makeAttribute(name.lowercased(), .stringAttributeType)]
      return entity
    }
    family[0].subentities = [family[1]]
    family[1].subentities = [family[2]]
    family[0].uniquenessConstraints = [family[0].properties.map { $0 as Any }]
    family[2].uniquenessConstraints = [["leaf"]]
    let definitions = family.map { EntityDefinition($0) }
    XCTAssertEqual(definitions.map(\.uniquenessConstraints), [[["root"]], [], [["leaf"]]])
    XCTAssertEqual(definitions[2].properties.map(\.inheritedFrom), [nil, "Middle", "Root"])
  }

  func testABoundIsWrittenAsItsAttributesTypeIs() {
    let expected: [(NSAttributeType, Any, String)] = [
      (.integer64AttributeType, NSNumber(value: Int64.max), "9223372036854775807"),
      (.integer16AttributeType, NSNumber(value: 0.5), "0.5"), (.floatAttributeType, NSNumber(value: 1.33), "1.33"),
      (.decimalAttributeType, NSNumber(value: 0.1), #""0.1""#),
      (.decimalAttributeType, NSDecimalNumber(string: "1234567890.0123456789"), #""1234567890.0123456789""#),
      (.dateAttributeType, Date(timeIntervalSinceReferenceDate: 0), #""2001-01-01T00:00:00.000Z""#),
    ]
    for (type, bound, text) in expected {
      XCTAssertEqual(definedRules([makeValidation(.lessThanOrEqualTo, bound)], on: type), ["max \(text)"])
    }
  }

  func testRulesAreOrderedAndOneThatIsNotUnderstoodIsNeverGuessed() {
    let predicates = [
      makeValidation(.greaterThan, 1, keyPath: "length"), makeValidation(.matches, "a", options: .caseInsensitive),
      makeValidation(.greaterThanOrEqualTo, "a"), makeBlockValidation(), makeValidation(.matches, "b"),
      makeValidation(.lessThanOrEqualTo, 9, keyPath: "length"),
      makeValidation(.greaterThanOrEqualTo, 2, keyPath: "length"),
    ]
    let expected = [
      "minLength 2", "maxLength 9", #"pattern "b""#, #"other "length > 1""#, #"other "SELF MATCHES[c] \"a\"""#,
      #"other "SELF >= \"a\"""#, #"other "unknown""#,
    ]
    XCTAssertEqual(definedRules(predicates, on: .stringAttributeType), expected)
  }

  func testAWriteThatBreaksTheConstraintIsRefused() throws {
    func lend(until date: String) throws -> String {
      let body = #"{"attrs":{"dueAt":\#(date)},"relationships":{"book":["~/Book/p1"]}}"#
      return try send("POST", "entities/Loan", body).outcome
    }
    let date = #""2030-01-01T00:00:00.000Z""#
    XCTAssertEqual(try [date, date, "null", "null"].map(lend), ["201", "400 validation_failed", "201", "201"])
  }

  private func definition(_ entity: String) throws -> Reply {
    try send("GET", "entities/\(entity)/definition")
  }
}
