// Threads that race on caches, +initialize, counts, weak references, properties and locks.

#import <Foundation/Foundation.h>
#import <objc/message.h>
#import <os/lock.h>
#include "check.h"

enum { THREADS = 6, ROUNDS = 1500 };
static int alive, initializations, ready;

@interface Slow : NSObject
@end
@implementation Slow
+ (void)initialize { initializations++; [self isReady]; usleep(20000); ready = 1; }
+ (int)isReady { return ready; }
@end

@interface Shared : NSObject { @public int magic; }
@property Shared *strong;
@property (weak) Shared *weak;
@property CGRect rect;
@end
@implementation Shared
- (instancetype)init { __atomic_fetch_add(&alive, 1, __ATOMIC_RELAXED); magic = 42; return [super init]; }
- (void)dealloc { magic = 0; __atomic_fetch_sub(&alive, 1, __ATOMIC_RELAXED); }
@end

static SEL echo(id self, SEL selector) { return selector; }

static void onThreads(void (^work)(int index)) {
    NSConditionLock *finished = [[NSConditionLock alloc] initWithCondition:0];
    for (int index = 0; index < THREADS; index++) {
        [NSThread detachNewThreadWithBlock:^{
            @autoreleasepool { CHECK(!NSThread.isMainThread); work(index); }
            [finished lock];
            [finished unlockWithCondition:finished.condition + 1];
        }];
    }
    [finished lockWhenCondition:THREADS];
    [finished unlock];
}

int main(void) { @autoreleasepool {
    onThreads(^(int index) { CHECK([Slow isReady]); });
    CHECK(initializations == 1);

    Shared *hub = [Shared new];
    onThreads(^(int index) {
        for (int i = 0; i < ROUNDS; i++) @autoreleasepool {
            // One thread adds a method while the others read the cache that it grows.
            char name[16];
            snprintf(name, sizeof name, "echo%d", (i * 7 + index) % 200);
            SEL selector = sel_registerName(name);
            class_addMethod([Shared class], selector, (IMP)echo, ":@:");
            CHECK(((SEL (*)(id, SEL))objc_msgSend)(hub, selector) == selector);

            // The weak reference's object dies on one thread while another reads it.
            { Shared *passing = [Shared new]; hub.weak = passing; }
            hub.strong = [Shared new];
            hub.rect = CGRectMake(i, i, i, i);
            Shared *weak = hub.weak, *strong = hub.strong;
            CGRect rect = hub.rect;
            CHECK((!weak || weak->magic == 42) && strong->magic == 42 && rect.origin.x == rect.size.height);
        }
    });
    hub.strong = nil;
    CHECK(alive == 1);

    static long counts[4];
    static os_unfair_lock unfair = OS_UNFAIR_LOCK_INIT;
    NSLock *lock = [NSLock new];
    NSRecursiveLock *recursive = [NSRecursiveLock new];
    onThreads(^(int index) {
        for (int i = 0; i < ROUNDS; i++) {
#define SLOWLY_COUNT(which) { long old = counts[which]; if (i % 100 == 0) usleep(1); counts[which] = old + 1; }
            @synchronized(hub) { @synchronized(hub) SLOWLY_COUNT(0) }
            [lock lock]; SLOWLY_COUNT(1) [lock unlock];
            [recursive lock]; [recursive lock]; [recursive unlock]; SLOWLY_COUNT(2) [recursive unlock];
            os_unfair_lock_lock(&unfair); SLOWLY_COUNT(3) os_unfair_lock_unlock(&unfair);
        }
    });
    for (int i = 0; i < 4; i++) CHECK(counts[i] == THREADS * ROUNDS);

    [lock lock];
    CHECK(![lock tryLock]);
    onThreads(^(int index) { CHECK(![lock lockBeforeDate:[NSDate dateWithTimeIntervalSinceNow:0.01]]); });
    [lock unlock];
    NSCondition *condition = [NSCondition new];
    [condition lock];
    CHECK(![condition waitUntilDate:[NSDate dateWithTimeIntervalSinceNow:0.01]]);
    [condition unlock];
    CHECK(NSThread.isMainThread && NSThread.currentThread == NSThread.mainThread);
    return finish();
} }
