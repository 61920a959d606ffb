// swift-tools-version: 5.9
import Foundation
import PackageDescription

let checked: [SwiftSetting] = [.enableExperimentalFeature("StrictConcurrency")]

// What Linux needs in place of Apple's SDKs. No Apple build includes it.
var linuxSupport: [Target] = []
#if os(Linux)
  linuxSupport.append(.target(name: "CoreData", path: "native-agent/LinuxSupport/CoreData", swiftSettings: checked))
  if FileManager.default.fileExists(atPath: "/usr/include/dns_sd.h") {
    linuxSupport.append(.systemLibrary(name: "dnssd", path: "native-agent/LinuxSupport/dnssd"))
  }
#endif

let package = Package(
  name: "CoreDataBrowser",
  platforms: [.iOS(.v15), .tvOS(.v15), .macCatalyst(.v15), .macOS(.v12), .visionOS(.v1)],
  products: [
    .library(name: "CoreDataBrowser", targets: ["CoreDataBrowser"]),
    .library(name: "CoreDataBrowserSwiftData", targets: ["CoreDataBrowserSwiftData"]),
    .executable(name: "Demo", targets: ["CoreDataBrowserDemo"]),
  ],
  targets: linuxSupport + [
    .target(
      name: "CoreDataBrowser",
      dependencies: linuxSupport.map { .target(name: $0.name) },
      path: "native-agent/Sources/CoreDataBrowser",
      resources: [.process("Resources")],
      swiftSettings: checked
    ),
    .target(
      name: "CoreDataBrowserSwiftData",
      dependencies: ["CoreDataBrowser"],
      path: "native-agent/Sources/CoreDataBrowserSwiftData",
      swiftSettings: checked
    ),
    // Not called Demo: SwiftPM refuses a host package that has a target of the same name.
    .executableTarget(
      name: "CoreDataBrowserDemo",
      dependencies: ["CoreDataBrowser"],
      path: "native-agent/Sources/Demo",
      resources: [.copy("library.json")],
      swiftSettings: checked
    ),
    .testTarget(
      name: "CoreDataBrowserTests",
      dependencies: ["CoreDataBrowser", "CoreDataBrowserSwiftData", "CoreDataBrowserDemo"],
      path: "native-agent/Tests/CoreDataBrowserTests",
      swiftSettings: checked
    ),
  ]
)
