import CoreData
import CoreDataBrowser

/// A stand-alone app that serves the sample library.
public enum DemoApp {
  public static func run() {
    let arguments: Arguments
    do {
      arguments = try Arguments(Array(CommandLine.arguments.dropFirst()))
    } catch {
      fail("\(error.localizedDescription)\n\(Arguments.usage)", status: 2)
    }
    if arguments.wantsHelp { return print(Arguments.usage) }
    // Avahi otherwise scolds every program that uses Apple's interface to it.
    setenv("AVAHI_COMPAT_NOWARN", "1", 0)
    let folder: TemporaryFolder
    do {
      folder = try makeStoreFolder()
      try serve(arguments, from: folder.url)
    } catch {
      fail(error.localizedDescription, status: 1)
    }
    // A run loop with nothing scheduled returns at once.
    _ = Timer.scheduledTimer(withTimeInterval: 86400, repeats: true) { _ in }
    withExtendedLifetime(folder) { RunLoop.main.run() }
  }

  static func fail(_ message: String, status: Int32) -> Never {
    FileHandle.standardError.write(Data("\(message)\n".utf8))
    exit(status)
  }

  /// The demo only ever ends by a signal, so each launch removes the stores of those that have ended.
  private static func makeStoreFolder() throws -> TemporaryFolder {
    let folders = TemporaryFolder.Family(in: FileManager.default.temporaryDirectory, prefix: "CoreDataBrowserDemo-")
    folders.removeLeftovers()
    return try TemporaryFolder.make(in: folders)
  }

  private static func serve(_ arguments: Arguments, from folder: URL) throws {
    let dataset = try arguments.datasetURL.map(Dataset.read) ?? Dataset.library()
    let container = try dataset.makeContainer(
      at: folder.appendingPathComponent("Library.sqlite"),
      identifier: arguments.options.stateDirectory.map(storeIdentifier), tracksHistory: arguments.tracksHistory)
    let contexts: [CoreDataBrowserServer.Context] = [
      .init(name: "Library", context: container.viewContext),
      .init(name: "Main Store & Sync", context: container.newBackgroundContext()),
    ]
    try CoreDataBrowserServer(contexts: contexts, options: arguments.options).start()
    if arguments.churns { Churn(container.viewContext).run(every: 0.5) }
    guard arguments.takesCommands else { return }
    let outsider = try container.newOutsideContext()
    Puppet(library: container.viewContext, importer: container.newBackgroundContext(), outsider: outsider)
      .obeyStandardInput()
  }

  /// Each launch makes a new store. With the same UUID, its records keep their IDs, as a real app's do.
  private static func storeIdentifier(keptIn folder: URL) throws -> String {
    let file = folder.appendingPathComponent("store.txt")
    if let kept = try? String(contentsOf: file, encoding: .utf8), UUID(uuidString: kept) != nil { return kept }
    let identifier = UUID().uuidString
    try FileManager.default.createDirectory(at: folder, withIntermediateDirectories: true)
    try Data(identifier.utf8).write(to: file)
    return identifier
  }
}
