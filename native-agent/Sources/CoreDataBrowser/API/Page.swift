import Foundation

/// The interface, as static files from the package's resource bundle.
enum Page {
  private final class BundleAnchor {}

  struct File {
    let name: String
    let type: String
  }

  static func file(at path: String) -> File? {
    switch path {
    case "/", "/index.html", "/lab", "/lab.html": return File(name: "lab.html", type: "text/html")
    case "/lab.js": return File(name: "lab.js", type: "text/javascript")
    case "/lab.css": return File(name: "lab.css", type: "text/css")
    default: return nil
    }
  }

  /// `host` is the request's, which the site policy has checked.
  static func response(for file: File, at host: String, searching folders: [URL] = resourceFolders) -> HTTPResponse {
    let contents = folders.lazy.compactMap { try? Data(contentsOf: $0.appendingPathComponent(file.name)) }
    guard let body = contents.first(where: { _ in true }) else {
      return APIError.internal("The app lacks the agent's resource bundle. The extension works without it").response()
    }
    let fields = [
      "Content-Type": "\(file.type); charset=utf-8", "Content-Security-Policy": policy(at: host),
      "Referrer-Policy": "no-referrer",
    ]
    return HTTPResponse(fields: fields, body: body)
  }

  /// Older Safari does not count the page's own WebSocket as `'self'`. A policy cannot name an IPv6 address.
  private static func policy(at host: String) -> String {
    let socket = host.hasPrefix("[") ? "" : " ws://\(host)"
    return "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob: data:; "
      + "connect-src 'self'\(socket); base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
  }

  /// Where Xcode and SwiftPM put the files. `Bundle.module` knows too, but stops the app if they are missing.
  private static var resourceFolders: [URL] {
    let code = Bundle(for: BundleAnchor.self)
    let parents: [URL?] = [
      Bundle.main.resourceURL, code.resourceURL, Bundle.main.bundleURL, code.bundleURL.deletingLastPathComponent(),
    ]
    return parents.compactMap { $0 }.flatMap { parent in
      ["bundle", "bundle/Contents/Resources", "resources"].map {
        parent.appendingPathComponent("CoreDataBrowser_CoreDataBrowser.\($0)")
      }
    }
  }
}
