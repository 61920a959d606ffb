void RaiseException(const char *_Nullable reason);
void ThrowString(void);
/// Has Foundation itself raise, as Core Data does for a key that it does not know.
void ReadUnknownKey(void);
void OpenAutoreleasePool(void);
