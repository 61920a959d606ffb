import Foundation

/// The demanglers of the Swift and C++ runtimes. No Swift module declares them, so they are looked up by name.
enum Demangler {
  private typealias Text = UnsafeMutablePointer<CChar>
  private typealias ForSwift =
    @convention(c) (UnsafePointer<CChar>?, Int, Text?, UnsafeMutablePointer<Int>?, UInt32) -> Text?
  private typealias ForCPlusPlus =
    @convention(c) (UnsafePointer<CChar>?, Text?, UnsafeMutablePointer<Int>?, UnsafeMutablePointer<Int32>?) -> Text?

  /// Nil for a name that is not mangled, as in C and Objective-C.
  static func demangle(_ name: String) -> String? {
    let text: Text?
    if name.hasPrefix("_Z") {
      text = function("__cxa_demangle", as: ForCPlusPlus.self)?(name, nil, nil, nil)
    } else {
      text = function("swift_demangle", as: ForSwift.self)?(name, name.utf8.count, nil, nil, 0)
    }
    defer { free(text) }
    return text.map { String(cString: $0) }
  }

  private static func function<Function>(_ name: String, as type: Function.Type) -> Function? {
    guard let program = dlopen(nil, RTLD_LAZY) else { return nil }
    defer { dlclose(program) }
    return dlsym(program, name).map { unsafeBitCast($0, to: type) }
  }
}
