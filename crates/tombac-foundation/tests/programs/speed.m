// What the runtime's commonest operations cost, in the thread's own processor time.

#import <Foundation/Foundation.h>
#include "check.h"

@interface Counter : NSObject { @public long count; }
@end
@implementation Counter
- (void)step { count++; }
@end

id objc_retain(id);
void objc_release(id);

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return time.tv_sec * 1e9 + time.tv_nsec;
}

// The best of twenty rounds, in nanoseconds.
#define MEASURE(what, ...) ({ \
    double best = INFINITY; \
    for (int round = 0; round < 20; round++) { \
        double start = now(); \
        for (int i = 0; i < 100000; i++) { __VA_ARGS__; } \
        best = fmin(best, (now() - start) / 100000); \
    } \
    printf("%6.1f ns  %s\n", best, what); \
    best; \
})

int main(void) { @autoreleasepool {
    Counter *counter = [[Counter new] autorelease];
    NSArray *array = @[ counter ];
    double message = MEASURE("a message", [counter step]);
    MEASURE("a message to a method in Rust", [array count]);
    MEASURE("a retain and a release", objc_release(objc_retain(counter)));
    MEASURE("making and freeing an object", [[Counter new] release]);
    MEASURE("a pool with one object", @autoreleasepool { [[counter retain] autorelease]; });
    CHECK(counter->count == 2000000 && message < 5);
    return finish();
} }
