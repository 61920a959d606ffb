#if canImport(SwiftUI)
  import CoreDataBrowser
  import SwiftUI

  /// Shows a server's state, URLs, pairing code and latest requests on the device, and starts and stops it.
  ///
  ///     #if DEBUG
  ///       NavigationLink("Core Data Browser") { CoreDataBrowserView(server: server) }
  ///     #endif
  public struct CoreDataBrowserView: View {
    private let server: CoreDataBrowserServer
    @State private var startFailure: String?

    /// Keep `server` in a property that outlives the view, since SwiftUI makes views again and again.
    public init(server: CoreDataBrowserServer) {
      self.server = server
    }

    public var body: some View {
      // Asking twice a second leaves the app's own `onStateChange` and `onRequest` alone.
      TimelineView(.periodic(from: Date(), by: 0.5)) { timeline in
        let status = ServerStatus(of: server, startFailure: startFailure, at: timeline.date)
        List {
          Section("Server") {
            Text(status.headline)
            if let explanation = status.explanation { Text(explanation).font(.footnote) }
            Button(status.actionTitle) { startFailure = status.toggle(server) }
          }
          if !status.urls.isEmpty {
            Section("Paste into the extension") {
              ForEach(status.urls, id: \.self) { CopyRow(text: $0.absoluteString, link: $0) }
            }
          }
          if let code = status.pairingCode {
            Section("Pairing code") { CopyRow(text: code, link: nil) }
          }
          Section("Latest requests") {
            if status.requests.isEmpty { Text("None yet") }
            ForEach(status.requests) { request in
              VStack(alignment: .leading) {
                Text(request.title).font(.footnote.monospaced())
                Text(request.detail).font(.caption).foregroundColor(request.hasFailed ? .red : .secondary)
              }
            }
          }
        }
      }
    }
  }
#endif
