#if os(Linux)
  import DarwinSymbols
#else
  import Foundation
#endif

/// The image and the function that hold an address.
struct CodeLocation {
  let imagePath: String
  let imageStart: UInt
  private(set) var function: (name: String, start: UInt)?

  init?(of address: UInt) {
    var info = Dl_info()
    guard let pointer = UnsafeRawPointer(bitPattern: address), dladdr(pointer, &info) != 0, let path = info.dli_fname,
      let header = info.dli_fbase
    else { return nil }
    imagePath = String(cString: path)
    imageStart = UInt(bitPattern: header)
    guard let symbol = info.dli_sname, let symbolAddress = info.dli_saddr else { return }
    let name = String(cString: symbol)
    let start = UInt(bitPattern: symbolAddress)
    // A device hides some of the system's names. In a stripped image, the nearest name may be the header's.
    guard name != "<redacted>", imageStart < start, start <= address else { return }
    let offsets = (start - imageStart)...(address - imageStart)
    if FunctionStarts(ofImageAt: header)?.divide(offsets) != true { function = (name, start) }
  }
}
