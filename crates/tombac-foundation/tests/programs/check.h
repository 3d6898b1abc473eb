// What the programs here check their results with.

#include <stdio.h>
#include <stdlib.h>

static int checks;

#define CHECK(...) do { \
    __atomic_fetch_add(&checks, 1, __ATOMIC_RELAXED); \
    if (!(__VA_ARGS__)) { fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #__VA_ARGS__); exit(1); } \
} while (0)

// The object must equal the last argument.
#define SAME(object, ...) do { \
    id found_ = (object); \
    if (![found_ isEqual:(__VA_ARGS__)]) NSLog(@"found %@", found_); \
    CHECK([found_ isEqual:(__VA_ARGS__)]); \
} while (0)

// The statement must throw an exception with this name.
#define THROWS(expected, ...) do { \
    NSString *name_ = nil; \
    @try { __VA_ARGS__; } @catch (NSException *exception_) { name_ = exception_.name; } \
    SAME(name_, expected); \
} while (0)

static int finish(void) {
    printf("%d checks passed\n", checks);
    return checks == 0;
}
