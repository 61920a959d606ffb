open class NSExpression: NSObject {
  enum Form {
    case keyPath(String)
    case constant(Any?)
    case evaluatedObject
  }

  let form: Form

  private init(_ form: Form) {
    self.form = form
  }

  public init(forKeyPath keyPath: String) {
    form = .keyPath(keyPath)
  }

  public init(forConstantValue obj: Any?) {
    form = .constant(obj)
  }

  /// Understands a bare key path only.
  public init(format expressionFormat: String, argumentArray arguments: [Any]) {
    guard arguments.isEmpty, expressionFormat.allSatisfy({ $0.isLetter || $0.isNumber || "_.@".contains($0) }) else {
      trap("unable to parse the format string \(expressionFormat)")
    }
    form = .keyPath(expressionFormat)
  }

  open class func expressionForEvaluatedObject() -> NSExpression {
    NSExpression(.evaluatedObject)
  }

  func values(for subject: Subject) -> [Any?] {
    switch form {
    case .keyPath(let path): return subject.values(at: path)
    case .constant(let value): return [value]
    case .evaluatedObject: return subject.values(at: nil)
    }
  }
}
