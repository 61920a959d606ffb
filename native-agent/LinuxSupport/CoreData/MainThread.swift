private let mainThreadKey: pthread_key_t = {
  var key = pthread_key_t()
  pthread_key_create(&key, nil)
  return key
}()

/// On Linux, `Thread.isMainThread` makes two system calls, which would swamp the agent's own cost in a benchmark.
var isOnMainThread: Bool {
  if pthread_getspecific(mainThreadKey) != nil { return true }
  guard Thread.isMainThread else { return false }
  pthread_setspecific(mainThreadKey, UnsafeRawPointer(bitPattern: 1))
  return true
}
