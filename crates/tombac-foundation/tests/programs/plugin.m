// A program, and with PLUGIN the library that it opens.

#import <Foundation/Foundation.h>

@protocol Greeter
- (NSString *)greeting;
@end

@interface Host : NSObject <Greeter>
@end

#ifdef PLUGIN

@interface Guest : Host { @public long guestValue; }
@end
@implementation Guest
- (NSString *)greeting { guestValue = -1; return [[super greeting] stringByAppendingString:@" and guest"]; }
- (Protocol *)protocol { return @protocol(Greeter); }
@end

#pragma clang diagnostic ignored "-Wobjc-protocol-method-implementation"
@implementation NSObject (Plugin)
- (BOOL)isProxy { return YES; }
@end

#else

#include <dlfcn.h>
#include "check.h"

@interface NSObject (Guest)
- (Protocol *)protocol;
@end

// The library doesn't know of this ivar, so its own must move.
@implementation Host { long hostValue; }
- (NSString *)greeting { return hostValue ? @"overwritten" : @"host"; }
@end

int main(int count, char **arguments) { @autoreleasepool {
    Host *host = [Host new];
    CHECK(![host isProxy] && !NSClassFromString(@"Guest"));
    void *library = dlopen(arguments[1], RTLD_NOW);
    CHECK(library && dlclose(library) == 0);

    Host *guest = [NSClassFromString(@"Guest") new];
    SAME([guest greeting], @"host and guest");
    CHECK([host isProxy] && [guest protocol] == @protocol(Greeter));
    dispatch_sync(dispatch_queue_create("", DISPATCH_QUEUE_CONCURRENT), ^{ CHECK(guest != host); });
    return finish();
} }

#endif
