/// What a predicate or a sort descriptor is evaluated against.
enum Subject {
  case object(NSManagedObjectID, Row)
  case value(Any)

  func value(at keyPath: String?) -> Any? {
    switch (self, keyPath) {
    case (.object(let id, _), nil), (.object(let id, _), "objectID"): return id
    case (.object(_, let row), let key?): return row.attributes[key]
    case (.value(let value), nil): return value
    case (.value(let text as String), "length"): return NSNumber(value: text.utf16.count)
    case (.value, let key?): trap("the value is not key value coding-compliant for the key \(key)")
    }
  }
}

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

  func value(for subject: Subject) -> Any? {
    switch form {
    case .keyPath(let path): return subject.value(at: path)
    case .constant(let value): return value
    case .evaluatedObject: return subject.value(at: nil)
    }
  }
}
