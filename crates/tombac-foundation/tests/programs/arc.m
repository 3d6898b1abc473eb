// ARC: pools, the return-value handshake, weak and associated references, and blocks.

#import <Foundation/Foundation.h>
#import <objc/runtime.h>
#include "check.h"

static int alive;

@interface Counted : NSObject
@property id next;
@property (copy) int (^callback)(void);
@end

static __weak Counted *dying;

@implementation Counted
- (instancetype)init { alive++; return [super init]; }
- (void)dealloc { CHECK(dying != self); alive--; }
+ (instancetype)counted { return [self new]; }
@end

static int (^counter(int start))(void) {
    __block int value = start;
    Counted *kept = [Counted new];
    return ^{ return kept ? value++ : -1; };
}

int main(void) {
    @autoreleasepool {
        // A result that its caller takes never enters the pool.
        for (int i = 0; i < 3; i++) { Counted *once = [Counted counted]; CHECK(once && alive == 1); }
        [Counted counted];
        CHECK(alive == 0);

        __autoreleasing Counted *outer = [Counted new];
        @autoreleasepool { __autoreleasing Counted *inner = [Counted new]; CHECK(inner != outer && alive == 2); }
        CHECK(alive == 1);
    }
    CHECK(alive == 0);

    @autoreleasepool {
        Counted *head = [Counted new];
        head.next = [Counted new];
        dying = head;
        __weak Counted *second = head.next, *copy = second;
        CHECK(alive == 2 && copy == head.next);
        head.next = nil;
    }
    CHECK(alive == 0 && dying == nil);

    static char key, other;
    @autoreleasepool {
        NSObject *host = [NSObject new];
        NSMutableString *text = [@"a" mutableCopy];
        objc_setAssociatedObject(host, &key, [Counted new], OBJC_ASSOCIATION_RETAIN);
        objc_setAssociatedObject(host, &key, [Counted new], OBJC_ASSOCIATION_RETAIN_NONATOMIC);
        objc_setAssociatedObject(host, &other, text, OBJC_ASSOCIATION_COPY);
        [text appendString:@"b"];
        CHECK(alive == 1 && [objc_getAssociatedObject(host, &key) isKindOfClass:[Counted class]]);
        SAME(objc_getAssociatedObject(host, &other), @"a");
    }
    CHECK(alive == 0);

    __weak id weakBlock;
    @autoreleasepool {
        int (^first)(void) = counter(10), (^second)(void) = counter(20);
        NSArray *blocks = @[ first, [second copy] ];
        weakBlock = first;
        CHECK(first() == 10 && ((int (^)(void))blocks[0])() == 11 && second() == 20 && alive == 2 && weakBlock);

        // Two blocks and their scope share one variable, which moves to the heap.
        __block Counted *shared = [Counted new];
        __block long total = 1;
        Counted *holder = [Counted new];
        holder.callback = ^{ shared = nil; return (int)(total *= 3); };
        void (^add)(void) = [^{ total += holder.callback(); } copy];
        total++;
        add();
        CHECK(total == 12 && shared == nil && alive == 3);
    }
    CHECK(alive == 0 && weakBlock == nil);

    @autoreleasepool {
        CFTypeRef bridged = CFBridgingRetain([Counted new]);
        CHECK(CFGetRetainCount(CFRetain(bridged)) == 2);
        CFRelease(bridged);
        CHECK(alive == 1 && CFBridgingRelease(bridged) != nil);
    }

    @autoreleasepool {
        // A collection lends its elements, and doesn't put them in the pool.
        NSMutableArray *array = [NSMutableArray new];
        [array addObject:[Counted new]];
        CHECK(array[0] == array.lastObject);
        [array removeAllObjects];
        CHECK(alive == 0);
    }
    return finish();
}
