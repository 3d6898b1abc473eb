// Queues, groups, semaphores, sources and the main thread's run loop.

#import <Foundation/Foundation.h>
#include "check.h"

#define SOON dispatch_time(DISPATCH_TIME_NOW, 10 * NSEC_PER_MSEC)
#define ADD(variable, amount) __atomic_add_fetch(&variable, amount, __ATOMIC_SEQ_CST)

static void queues(void) {
    static char key;
    dispatch_queue_t serial = dispatch_queue_create("serial", DISPATCH_QUEUE_SERIAL);
    dispatch_queue_set_specific(serial, &key, &key, NULL);
    __block int next = 0;
    for (int i = 0; i < 500; i++) dispatch_async(serial, ^{ CHECK(next++ == i); });
    dispatch_sync(serial, ^{
        CHECK(next == 500 && dispatch_get_specific(&key) && !strcmp(dispatch_queue_get_label(NULL), "serial"));
    });
    CHECK(!dispatch_get_specific(&key));

    // These two can finish only by running at the same time.
    dispatch_queue_t concurrent = dispatch_queue_create("concurrent", DISPATCH_QUEUE_CONCURRENT);
    dispatch_semaphore_t meeting = dispatch_semaphore_create(0);
    dispatch_async(concurrent, ^{ dispatch_semaphore_wait(meeting, DISPATCH_TIME_FOREVER); });
    dispatch_async(concurrent, ^{ dispatch_semaphore_signal(meeting); });
    __block int done = 0;
    for (int round = 0; round < 10; round++) {
        for (int i = 0; i < 5; i++) dispatch_async(concurrent, ^{ usleep(100); CHECK(ADD(done, 1) <= round * 5 + 5); });
        dispatch_barrier_async(concurrent, ^{ CHECK(done == round * 5 + 5); });
    }
    dispatch_barrier_sync(concurrent, ^{ CHECK(done == 50); });

    // A serial target keeps the items of a concurrent queue apart.
    dispatch_queue_t funnel = dispatch_queue_create_with_target("funnel", DISPATCH_QUEUE_CONCURRENT, serial);
    __block int inside = 0;
    dispatch_suspend(funnel);
    for (int i = 0; i < 8; i++) dispatch_async(funnel, ^{ CHECK(ADD(inside, 1) == 1); usleep(200); next++; ADD(inside, -1); });
    usleep(2000);
    CHECK(next == 500);
    dispatch_resume(funnel);
    dispatch_barrier_sync(funnel, ^{ CHECK(next == 508 && dispatch_get_specific(&key)); });

    __block long sum = 0;
    static dispatch_once_t once;
    dispatch_apply(20, DISPATCH_APPLY_AUTO, ^(size_t row) {
        dispatch_once(&once, ^{ usleep(1000); sum = 1000000; });
        dispatch_apply(20, concurrent, ^(size_t column) { ADD(sum, row * 20 + column); });
    });
    dispatch_apply(0, serial, ^(size_t index) { abort(); });
    CHECK(sum == 1000000 + 399 * 200);
}

static void wake(void *semaphore) { dispatch_semaphore_signal((__bridge dispatch_semaphore_t)semaphore); }

static void waiting(void) {
    dispatch_queue_t global = dispatch_get_global_queue(QOS_CLASS_DEFAULT, 0);
    dispatch_semaphore_t semaphore = dispatch_semaphore_create(1);
    CHECK(!dispatch_semaphore_wait(semaphore, DISPATCH_TIME_NOW) && dispatch_semaphore_wait(semaphore, SOON));
    CHECK(dispatch_semaphore_wait(semaphore, dispatch_walltime(NULL, NSEC_PER_MSEC)));

    dispatch_group_t group = dispatch_group_create();
    __block int count = 0;
    uint64_t start = mach_absolute_time();
    dispatch_group_enter(group);
    for (int i = 0; i < 100; i++) dispatch_group_async(group, global, ^{ ADD(count, 1); });
    dispatch_group_notify(group, global, ^{ CHECK(count == 100); dispatch_semaphore_signal(semaphore); });
    CHECK(dispatch_group_wait(group, SOON));
    dispatch_after(SOON, global, ^{ dispatch_group_leave(group); });
    CHECK(!dispatch_group_wait(group, DISPATCH_TIME_FOREVER) && mach_absolute_time() - start >= 20 * NSEC_PER_MSEC);
    dispatch_semaphore_wait(semaphore, DISPATCH_TIME_FOREVER);

    dispatch_source_t timer = dispatch_source_create(DISPATCH_SOURCE_TYPE_TIMER, 0, 0, global);
    dispatch_source_set_timer(timer, DISPATCH_TIME_NOW, NSEC_PER_MSEC, 0);
    dispatch_source_set_event_handler(timer, ^{ if (++count == 103) dispatch_source_cancel(timer); });
    dispatch_source_set_cancel_handler(timer, ^{ dispatch_semaphore_signal(semaphore); });
    dispatch_resume(timer);
    dispatch_semaphore_wait(semaphore, DISPATCH_TIME_FOREVER);
    CHECK(count == 103);

    @autoreleasepool {
        dispatch_data_t lent = dispatch_data_create("abc", 3, NULL, ^{ dispatch_semaphore_signal(semaphore); });
        dispatch_data_t owned = dispatch_data_create(strdup("de"), 2, NULL, DISPATCH_DATA_DESTRUCTOR_FREE);
        dispatch_data_t both = dispatch_data_create_concat(dispatch_data_create_subrange(lent, 1, 9), owned);
        lent = nil;
        CHECK(dispatch_semaphore_wait(semaphore, SOON));
        SAME((NSData *)both, [NSData dataWithBytes:"bcde" length:4]);
        CHECK(dispatch_data_get_size(dispatch_data_empty) == 0);
        dispatch_set_context(both, (__bridge void *)semaphore);
        dispatch_set_finalizer_f(both, wake);
    }
    dispatch_semaphore_wait(semaphore, DISPATCH_TIME_FOREVER);
    dispatch_semaphore_wait(semaphore, DISPATCH_TIME_FOREVER);
}

int main(void) { @autoreleasepool {
    queues();
    waiting();

    NSMutableString *log = [NSMutableString string];
    dispatch_async(dispatch_get_main_queue(), ^{ [log appendString:@"a"]; });
    [log performSelector:@selector(appendString:) withObject:@"b" afterDelay:0.001];
    SAME(log, @"");
    while (log.length < 2) [NSRunLoop.currentRunLoop runMode:NSDefaultRunLoopMode beforeDate:NSDate.distantFuture];
    [NSTimer scheduledTimerWithTimeInterval:0.001 repeats:YES block:^(NSTimer *timer) {
        [log appendString:@"t"];
        if (log.length == 4) { [timer invalidate]; CFRunLoopStop(CFRunLoopGetMain()); }
    }];
    CFRunLoopRun();

    [[NSOperationQueue new] addOperationWithBlock:^{
        dispatch_sync(dispatch_get_main_queue(), ^{ CHECK(NSThread.isMainThread); [log appendString:@"s"]; });
        [log performSelectorOnMainThread:@selector(appendString:) withObject:@"p" waitUntilDone:YES];
        dispatch_async(dispatch_get_main_queue(), ^{ SAME(log, @"abttsp"); exit(finish()); });
    }];
    dispatch_main();
} }
