// C, with no Objective-C: messages by hand, dispatch, Core Foundation and the system's calls.

#include <CoreFoundation/CoreFoundation.h>
#include <mach/mach_time.h>
#include <objc/message.h>
#include <os/log.h>
#include <sys/sysctl.h>
#include "check.h"

static void increment(void *counter) { ++*(int *)counter; }

int main(int count, char **arguments) {
    id string = ((id (*)(Class, SEL))objc_msgSend)(objc_getClass("NSString"), sel_registerName("alloc"));
    string = ((id (*)(id, SEL, const char *))objc_msgSend)(string, sel_registerName("initWithUTF8String:"), "text");
    char buffer[8];
    CHECK(CFEqual(string, CFSTR("text")) && CFStringGetLength((CFStringRef)string) == 4);
    CHECK(CFStringGetCString((CFStringRef)string, buffer, 8, kCFStringEncodingUTF8) && !strcmp(buffer, "text"));
    // With an argument, the program makes a mistake.
    if (count > 1) ((id (*)(id, SEL))objc_msgSend)(string, sel_registerName(arguments[1]));
    CFRelease(string);

    static int counter;
    dispatch_queue_t queue = dispatch_queue_create("c", NULL);
    dispatch_async_f(queue, &counter, increment);
    dispatch_sync(queue, ^{ counter *= 10; });
    dispatch_release(queue);
    CHECK(counter == 10 && pthread_main_np());

    vm_address_t pages = 0;
    CHECK(vm_allocate(mach_task_self(), &pages, 100000, VM_FLAGS_ANYWHERE) == KERN_SUCCESS);
    CHECK(pages % vm_page_size == 0 && ((char *)pages)[99999] == 0);
    CHECK(vm_deallocate(mach_task_self(), pages, 100000) == KERN_SUCCESS);

    mach_timebase_info_data_t timebase;
    uint64_t start = mach_absolute_time();
    usleep(2000);
    mach_timebase_info(&timebase);
    CHECK((mach_absolute_time() - start) * timebase.numer / timebase.denom >= 2000000);
    CHECK(fabs(CFAbsoluteTimeGetCurrent() + 978307200 - time(NULL)) < 60);

    size_t size = 0;
    CHECK(!sysctlbyname("kern.osproductversion", NULL, &size, NULL, 0) && size == 5);
    CHECK(!sysctlbyname("kern.osproductversion", buffer, &size, NULL, 0) && !strcmp(buffer, "15.0"));
    CHECK(sysctlbyname("hw.memsize", buffer, &size, NULL, 0) == -1 && errno == ENOMEM);
    CHECK(sysctlbyname("no.such", buffer, &size, NULL, 0) == -1 && errno == ENOENT);
    os_log_error(OS_LOG_DEFAULT, "%{public}s %d", "logged", 1);
    return finish();
}
