import Foundation

/// A reason not to start that no retry can cure.
enum StartRefusal: LocalizedError, Equatable {
  case releaseBuild
  case noContexts

  #if DEBUG
    static let isDebugBuild = true
  #else
    static let isDebugBuild = false
  #endif

  static func check(
    _ options: CoreDataBrowserServer.Options, contextCount: Int, isDebugBuild: Bool = StartRefusal.isDebugBuild
  )
    throws
  {
    guard isDebugBuild || options.allowsReleaseBuilds else { throw releaseBuild }
    guard contextCount > 0 else { throw noContexts }
  }

  var errorDescription: String? {
    switch self {
    case .releaseBuild:
      return "CoreDataBrowser starts only in debug builds. To start it in this one, set Options.allowsReleaseBuilds."
    case .noContexts:
      return "CoreDataBrowser was given no context to serve."
    }
  }
}
