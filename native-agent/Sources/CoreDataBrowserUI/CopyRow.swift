#if canImport(SwiftUI)
  import SwiftUI

  #if os(macOS)
    import AppKit
  #else
    import UIKit
  #endif

  /// A line of text to copy or share. tvOS can do neither.
  struct CopyRow: View {
    let text: String
    let link: URL?

    var body: some View {
      HStack {
        Text(text).font(.footnote.monospaced())
        #if !os(tvOS)
          Spacer()
          // In a list, only borderless buttons can be tapped apart.
          Button("Copy") { copyText() }.buttonStyle(.borderless)
          if #available(iOS 16, macOS 13, *), let link {
            ShareLink(item: link).labelStyle(.iconOnly).buttonStyle(.borderless)
          }
        #endif
      }
    }

    @MainActor private func copyText() {
      #if os(macOS)
        NSPasteboard.general.clearContents()
        NSPasteboard.general.setString(text, forType: .string)
      #elseif !os(tvOS)
        UIPasteboard.general.string = text
      #endif
    }
  }
#endif
