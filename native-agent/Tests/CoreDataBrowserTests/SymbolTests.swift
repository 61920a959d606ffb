import XCTest

@testable import CoreDataBrowser

final class SymbolTests: XCTestCase {
  func testNamesAreDemangled() {
    let expected = [
      "$s4Shop5StoreC4saveyyKF": "Shop.Store.save() throws -> ()",
      "$s4Shop5StoreC4save33_0123456789ABCDEF0123456789ABCDEFLLyyF": "Shop.Store.save() -> ()",
      "_ZN4Shop4saveEi": "Shop::save(int)", "-[NSManagedObjectContext save:]": "-[NSManagedObjectContext save:]",
      "main": "main",
    ]
    for (mangled, text) in expected { XCTAssertEqual(SymbolName(mangled: mangled).text, text) }
  }

  func testTheAppsCodeIsKnownByItsModule() {
    let own = [
      "Shop.Store.save(in: CoreData.NSManagedObjectContext) throws -> Swift.Int", "static Shop.App.main() -> ()",
      "closure #1 @Sendable () throws -> Swift.Double in Shop.Store.save() -> ()",
      "(extension in Shop):__C.NSManagedObjectContext.saveIfNeeded() -> ()",
      "(2) suspend resume partial function for Shop.Sync.run() async -> ()",
      "generic specialization <Swift.Int> of Shop.Store.save<A>(A) -> ()", "CoreDataBrowserDemo.Churn.step() -> ()",
      "-[ShopStore save]", "main",
    ]
    XCTAssertEqual(own.filter { !SymbolName(demangled: $0).isAppCode }, [])
    let others = [
      "reabstraction thunk helper from @escaping @callee_guaranteed () -> () to @escaping @callee_unowned () -> ()",
      "partial apply forwarder for closure #1 () -> () in Shop.Store.save() -> ()", "@objc Shop.Store.save() -> ()",
      "protocol witness for Shop.Saving.save() -> () in conformance Shop.Store : Shop.Saving in Shop",
      "(1) await resume partial function for partial apply forwarder for closure #1 () async -> () in Shop.run() -> ()",
      "closure #1 (Shop.Store) -> Shop.Item in CoreDataBrowser.WriteQueue.run() -> ()",
      "generic specialization <Shop.Item> of Swift.Sequence.forEach((A.Element) throws -> ()) throws -> ()",
      "(extension in CoreData):__C.NSManagedObjectContext.performAndWait<A>(() throws -> A) throws -> A",
    ]
    XCTAssertEqual(others.filter { SymbolName(demangled: $0).isAppCode }, [])
  }

  func testTheAppsImagesAreThoseOfItsBundleAndItsBuild() {
    let images = AppImages(bundle: URL(fileURLWithPath: "/Apps/Shop.app"), agentPath: nil)
    let own = [
      "/Apps/Shop.app/Shop", "/Apps/Shop.app/Shop.debug.dylib", "/Apps/Shop.app/Frameworks/Kit.framework/Kit",
      "/Derived/Build/Products/Debug/Kit.framework/Kit",
    ]
    let others = [
      "/System/Library/Frameworks/CoreData.framework/CoreData", "/Apps/Shop.app2/Shop",
      "/Apps/Shop.app/Frameworks/libswift_Concurrency.dylib",
    ]
    XCTAssertEqual((own + others).filter(images.contains), own)
  }

  func testAnAddressInNoImageHasNoLocation() {
    XCTAssertNil(CodeLocation(of: 16))
  }

  func testFunctionStartsShowWhenANameIsANeighbours() throws {
    // Functions at 0x100, 0x110 and 0x310.
    try machO(functionStarts: [0x80, 0x02, 0x10, 0x80, 0x04, 0]).withUnsafeBytes { image in
      let starts = try XCTUnwrap(FunctionStarts(ofImageAt: XCTUnwrap(image.baseAddress)))
      let spans: [ClosedRange<UInt>] = [0x100...0x10F, 0x100...0x110, 0x110...0x30F, 0x110...0x400, 0x310...0x400]
      XCTAssertEqual(spans.map(starts.divide), [false, true, false, true, false])
    }
  }

  func testFunctionStartsAreNeverReadFromOutsideTheirSegment() {
    machO(functionStarts: [0x10, 0], claimedCount: 64).withUnsafeBytes { image in
      XCTAssertNil(image.baseAddress.flatMap(FunctionStarts.init))
    }
  }

  /// As it is loaded: its tables are at 0x400 from the header, and at 0x200 in the file.
  private func machO(functionStarts: [UInt8], claimedCount: UInt32? = nil) -> [UInt8] {
    func bytes<Number: FixedWidthInteger>(_ numbers: [Number]) -> [UInt8] { numbers.withUnsafeBytes(Array.init) }
    func padded(_ start: [UInt8], to count: Int) -> [UInt8] {
      start + [UInt8](repeating: 0, count: count - start.count)
    }
    func segment(_ name: String, _ places: [UInt64]) -> [UInt8] {
      padded(bytes([0x19, 72] as [UInt32]) + padded(Array(name.utf8), to: 16) + bytes(places), to: 72)
    }
    let count = UInt32(functionStarts.count)
    let parts = [
      bytes([0xFEED_FACF, 0, 0, 2, 3, 160, 0, 0] as [UInt32]), segment("__TEXT", [0x1_0000_0000, 0x400, 0, 0x200]),
      segment("__LINKEDIT", [0x1_0000_0400, 0x100, 0x200, 8 + UInt64(count)]),
      bytes([0x26, 16, 0x208, claimedCount ?? count] as [UInt32]),
    ]
    return padded(Array(parts.joined()), to: 0x408) + functionStarts
  }
}
