import CoreData

extension Error {
  /// In the words of the system, Foundation or SQLite, also where Core Data wraps them.
  var isLackOfSpace: Bool {
    let sqliteFull = 13
    let systemCodes = [ENOSPC, EDQUOT].map { Int($0) }
    if let failure = self as? SystemCallError { return systemCodes.contains(Int(failure.code)) }
    let error = self as NSError
    switch (error.domain, error.code) {
    case (NSCocoaErrorDomain, CocoaError.fileWriteOutOfSpace.rawValue), (NSSQLiteErrorDomain, sqliteFull): return true
    case (NSPOSIXErrorDomain, let code): return systemCodes.contains(code)
    default:
      return error.userInfo[NSSQLiteErrorDomain] as? Int == sqliteFull
        || (error.userInfo[NSUnderlyingErrorKey] as? Error)?.isLackOfSpace == true
    }
  }
}
