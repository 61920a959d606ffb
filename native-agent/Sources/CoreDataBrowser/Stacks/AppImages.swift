import Foundation

/// Tells the app's program and libraries from the system's.
struct AppImages {
  /// What Xcode puts into an app's bundle, by how its name starts.
  private static let embeddedTools = ["libswift", "libclang_rt", "libXCTest", "XCTest", "XCT", "XCUI"]

  /// Of the image that the agent is linked into. As a rule that is the app's program, or its `.debug.dylib`.
  let agentPath: String?
  private let bundlePath: String

  init(
    bundle: URL = Bundle.main.bundleURL, agentPath: String? = CodeLocation(of: UInt(bitPattern: #dsohandle))?.imagePath
  ) {
    self.agentPath = agentPath
    bundlePath = bundle.resolvingSymlinksInPath().path + "/"
  }

  func contains(_ path: String) -> Bool {
    if path == agentPath { return true }
    let image = URL(fileURLWithPath: path).resolvingSymlinksInPath()
    guard !Self.embeddedTools.contains(where: image.lastPathComponent.hasPrefix) else { return false }
    // Under Xcode, an app may load its frameworks from where they were built.
    return image.path.hasPrefix(bundlePath) || image.path.contains("/Build/Products/")
  }
}
