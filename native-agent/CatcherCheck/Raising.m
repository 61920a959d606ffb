#import "Raising.h"

#import <Foundation/Foundation.h>

void RaiseException(const char *reason) {
  NSString *text = reason ? [NSString stringWithUTF8String:reason] : nil;
  @throw [NSException exceptionWithName:NSGenericException reason:text userInfo:nil];
}

void ThrowString(void) { @throw [NSString stringWithUTF8String:"only text"]; }

void ReadUnknownKey(void) { [[NSDate date] valueForKey:[NSString stringWithUTF8String:"objectID"]]; }

void OpenAutoreleasePool(void) { [NSAutoreleasePool new]; }
