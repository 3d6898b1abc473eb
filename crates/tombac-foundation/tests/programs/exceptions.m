// @throw, @catch and @finally, in a program that doesn't link to the C++ library.

#import <Foundation/Foundation.h>
#include "check.h"

@interface Special : NSException
@end
@implementation Special
@end

static int deallocs;
@interface Local : NSObject
@end
@implementation Local
- (void)dealloc { deallocs++; }
@end

static NSString *catcher(id thrown) {
    NSMutableString *log = [NSMutableString string];
    @try {
        @try { Local *local = [Local new]; @synchronized(log) { if (local) @throw thrown; } }
        @catch (Special *special) { [log appendString:special.reason]; @throw; }
        @finally { [log appendString:@" finally"]; }
    }
    @catch (NSException *exception) { [log appendFormat:@" %@", exception.name]; }
    @catch (id other) { [log appendFormat:@" id %@", other]; }
    return log;
}

int main(void) { @autoreleasepool {
    SAME(catcher([Special exceptionWithName:@"S" reason:@"why" userInfo:nil]), @"why finally S");
    SAME(catcher([NSException exceptionWithName:@"E" reason:nil userInfo:nil]), @" finally E");
    SAME(catcher(@7), @" finally id 7");
    CHECK(deallocs == 3);

    THROWS(@"Mine", [NSException raise:@"Mine" format:@"%d", 1]);
    THROWS(NSRangeException, (void)@[ @1 ][1]);
    THROWS(NSRangeException, [@"abc" substringFromIndex:4]);
    THROWS(NSInvalidArgumentException, [(id)[NSObject new] count]);
    THROWS(NSInvalidArgumentException, [(id)@[] addObject:@1]);
    THROWS(NSInvalidArgumentException, id none = nil; (void)@{ @"key" : none });
    THROWS(NSInternalInconsistencyException, NSCParameterAssert(deallocs == 0));
    NSMutableArray *array = [@[ @1, @2 ] mutableCopy];
    THROWS(NSGenericException, for (id item in array) [array addObject:item]);

    // An exception passes through the library's own frames, and leaves a queue usable.
    THROWS(@"Inside", [array enumerateObjectsUsingBlock:^(id item, NSUInteger i, BOOL *stop) {
        [NSException raise:@"Inside" format:@"a block"];
    }]);
    dispatch_queue_t queue = dispatch_queue_create("work", NULL);
    THROWS(@"Sync", dispatch_sync(queue, ^{ [NSException raise:@"Sync" format:@"a queue"]; }));
    dispatch_sync(queue, ^{ CHECK(array.count == 3); });
    return finish();
} }
