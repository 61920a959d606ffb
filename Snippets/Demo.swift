// `swift run Demo`. SwiftPM makes a program of a snippet only in the package that is being built, never in a dependency.
import CoreDataBrowserDemo

DemoApp.run()
