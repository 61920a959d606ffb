open class NSExpression: NSObject {
  public enum ExpressionType: UInt, Sendable {
    case constantValue = 0
    case evaluatedObject = 1
    case keyPath = 3
  }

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

  open var expressionType: ExpressionType {
    switch form {
    case .keyPath: return .keyPath
    case .constant: return .constantValue
    case .evaluatedObject: return .evaluatedObject
    }
  }

  open var keyPath: String {
    guard case .keyPath(let path) = form else { trap("the expression has no key path") }
    return path
  }

  open var constantValue: Any? {
    guard case .constant(let value) = form else { trap("the expression has no constant value") }
    return value
  }

  func values(for subject: Subject) -> [Any?] {
    switch form {
    case .keyPath(let path): return subject.values(at: path)
    case .constant(let value): return [value]
    case .evaluatedObject: return subject.values(at: nil)
    }
  }
}
