// Counting by hand, and a class that overrides the counting methods.

#import <Foundation/Foundation.h>
#include "check.h"

static int retains, releases, deallocs;

@interface Watched : NSObject
@property (retain) id child;
@end
@implementation Watched
- (instancetype)retain { retains++; return [super retain]; }
- (oneway void)release { releases++; [super release]; }
- (id)copyWithZone:(NSZone *)zone { return [super retain]; }
- (void)dealloc {
    // This must not start a second -dealloc.
    [[self retain] release];
    deallocs++;
    [_child release];
    [super dealloc];
}
@end

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    Watched *watched = [Watched new];
    NSArray *array = [[NSArray alloc] initWithObjects:watched, nil];
    CHECK(watched.retainCount == 2 && array.retainCount == 1 && retains == releases + 1);
    [array release];
    CHECK(watched.retainCount == 1 && retains == releases);

    int before = retains;
    [[watched copy] release];
    CHECK(retains == before && [NSValue new] == nil);

    __block id unowned = watched;
    NSUInteger (^block)(void) = Block_copy(^{ return [watched retainCount] + (unowned ? 0 : 9); });
    CHECK(block() == 2 && Block_copy(block) == block);
    Block_release(block);
    [block release];
    CHECK(watched.retainCount == 1);

    watched.child = [[Watched new] autorelease];
    [watched autorelease];
    // Draining a pool drains those inside it.
    @autoreleasepool { [[Watched new] autorelease]; }
    CHECK(deallocs == 1);
    NSString *formatted = [[NSString stringWithFormat:@"%d", 5] retain], *copy = [formatted copy];
    NSMutableString *owned = [[NSMutableString alloc] initWithString:formatted];
    CHECK(owned.retainCount == 1 && [[NSString alloc] initWithUTF8String:"\xff"] == nil);
    [pool drain];
    CHECK(deallocs == 3 && copy == formatted && formatted.retainCount == 2);
    [copy release];
    [formatted release];
    [owned release];

    // Literals and classes have no count.
    for (int i = 0; i < 3; i++) { [@"text" release]; [(id)[Watched class] release]; }
    CHECK(@"text".length == 4);
    return finish();
}
