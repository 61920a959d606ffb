#import "CDBExceptionCatcher.h"

#import <Foundation/Foundation.h>
#include <stdio.h>

static const char *utf8(NSString *text) {
  const char *bytes = [text UTF8String];
  return bytes ? bytes : "(none)";
}

bool CDBCatchException(void (*work)(void *), void *context, char *reason, size_t capacity) {
  @try {
    work(context);
    return false;
  } @catch (NSException *exception) {
    snprintf(reason, capacity, "%s: %s", utf8([exception name]), utf8([exception reason]));
  } @catch (id thrown) {
    snprintf(reason, capacity, "%s", utf8([thrown description]));
  }
  return true;
}
