#include <stdbool.h>
#include <stddef.h>

/// Calls `work(context)`. If that raises an Objective-C exception, this returns true, and leaves the exception's name
/// and reason in `reason` as UTF-8, cut to fit `capacity` with its final NUL.
///
/// It takes a function, since Swift traps when an exception unwinds a block that was not to escape.
bool CDBCatchException(void (*_Nonnull work)(void *_Nonnull), void *_Nonnull context, char *_Nonnull reason,
                       size_t capacity);
