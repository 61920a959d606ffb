// swift-format-ignore-file
// Darwin's `dladdr` for Linux, under Darwin's names. Glibc's knows only exported symbols, which a program's own
// functions are not.
@_exported import Foundation

public struct Dl_info {
  public var dli_fname: UnsafePointer<CChar>!
  public var dli_fbase: UnsafeMutableRawPointer!
  public var dli_sname: UnsafePointer<CChar>!
  public var dli_saddr: UnsafeMutableRawPointer!

  public init() {}
}

/// Returns 0 if the address is in no image.
public func dladdr(_ address: UnsafeRawPointer!, _ info: UnsafeMutablePointer<Dl_info>!) -> Int32 {
  let wanted = UInt(bitPattern: address)
  guard let image = LoadedImages.shared.image(at: wanted) else { return 0 }
  let function = image.function(at: wanted)
  info.pointee.dli_fname = image.path
  info.pointee.dli_fbase = UnsafeMutableRawPointer(bitPattern: image.base)
  info.pointee.dli_sname = function?.name
  info.pointee.dli_saddr = UnsafeMutableRawPointer(bitPattern: function?.start ?? 0)
  return 1
}
