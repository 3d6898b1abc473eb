// Makes the mistake that its argument names.

#import <Foundation/Foundation.h>

int main(int count, char **arguments) { @autoreleasepool {
    dispatch_queue_t queue = dispatch_queue_create("work", NULL);
    NSDictionary<NSString *, void (^)(void)> *mistakes = @{
        @"selector" : ^{ [(id)[NSObject new] length]; },
        @"refused" : ^{ [[NSObject new] valueForKey:@"x"]; },
        @"index" : ^{ [@[ @1 ] objectAtIndex:2]; },
        @"class" : ^{ [@"" stringByAppendingString:(id)@1]; },
        @"assertion" : ^{ NSCAssert(count > 5, @"%d is too many", 3); },
        @"queue" : ^{ dispatch_async(queue, ^{ [NSException raise:@"Oops" format:@"on a queue"]; }); dispatch_main(); },
        @"sync" : ^{ dispatch_sync(queue, ^{ dispatch_sync(queue, ^{}); }); },
        @"lock" : ^{ NSLock *lock = [NSLock new]; [lock lock]; [lock lock]; },
        @"format" : ^{ NSString *format = @"%n"; NSLog(format, &count); },
    };
    mistakes[@(arguments[1])]();
} }
