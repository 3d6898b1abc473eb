// Every way of passing arguments and results, on a cache miss, on a hit, to super and to nil.

#import <Foundation/Foundation.h>
#import <objc/message.h>
#include "check.h"

typedef struct { long a, b, c, d, e; } Large;
typedef struct { double x, y, z, w; } Doubles;
typedef struct { int whole; float part; } Mixed;
typedef float Vector __attribute__((ext_vector_type(4)));

@interface Base : NSObject
@end
@implementation Base
- (Large)large:(long)a :(long)b { return (Large){a, b, a + b, a - b, a * b}; }
- (Doubles)doubles:(Doubles)d { return (Doubles){d.w, d.z, d.y, d.x}; }
- (Mixed)mixed:(Mixed)m { return (Mixed){m.whole + 1, m.part * 2}; }
- (NSRange)range { return NSMakeRange(3, 4); }
- (Vector)vector:(Vector)v { return v.wzyx; }
- (long double)precise:(long double)x { return x / 2; }
- (float)single { return 1.5f; }
- (double)many:(int)a :(int)b :(int)c :(int)d :(int)e :(int)f :(int)g :(double)h :(double)i :(double)j
              :(double)k :(double)l :(double)m :(double)n :(double)o :(double)p {
    return a + 2 * b + 3 * c + 4 * d + 5 * e + 6 * f + 7 * g + h + 2 * i + 3 * j + 4 * k + 5 * l + 6 * m + 7 * n + 8 * o + 9 * p;
}
- (double)sum:(int)count, ... {
    va_list list;
    va_start(list, count);
    double sum = 0;
    while (count--) sum += va_arg(list, double);
    va_end(list);
    return sum;
}
+ (int)generation { return 1; }
@end

@interface Derived : Base
@end
@implementation Derived
- (Large)large:(long)a :(long)b { Large l = [super large:a:b]; l.e += 100; return l; }
- (float)single { return [super single] + 1; }
+ (int)generation { return [super generation] + 1; }
@end

@interface Lazy : NSObject
@property Base *helper;
@end
@interface Lazy (Resolved)
- (int)twice:(int)x;
@end
@implementation Lazy
+ (BOOL)resolveInstanceMethod:(SEL)selector {
    if (selector != @selector(twice:)) return NO;
    return class_addMethod(self, selector, imp_implementationWithBlock(^(id me, int x) { return 2 * x; }), "i@:i");
}
- (id)forwardingTargetForSelector:(SEL)selector { return self.helper; }
@end

static long numbered(id self, SEL selector) { return atol(sel_getName(selector) + 1); }

int main(void) { @autoreleasepool {
    Base *base = [Base new], *derived = [Derived new], *none = nil;
    Lazy *lazy = [Lazy new];
    lazy.helper = derived;
    for (int round = 0; round < 2; round++) {
        Large large = [base large:7:3];
        CHECK(large.a == 7 && large.b == 3 && large.c == 10 && large.d == 4 && large.e == 21);
        CHECK([derived large:7:3].e == 121 && [derived single] == 2.5f && [Derived generation] == 2);
        Doubles doubles = [base doubles:(Doubles){1, 2, 3, 4}];
        CHECK(doubles.x == 4 && doubles.y == 3 && doubles.z == 2 && doubles.w == 1);
        Mixed mixed = [base mixed:(Mixed){1, 0.25f}];
        CHECK(mixed.whole == 2 && mixed.part == 0.5f && [base range].length == 4);
        Vector vector = [base vector:(Vector){1, 2, 3, 4}];
        CHECK(vector.x == 4 && vector.w == 1 && [base precise:3] == 1.5L);
        CHECK([base many:1:2:3:4:5:6:7:1:2:3:4:5:6:7:8:9] == 140 + 285);
        CHECK([base sum:10, 1., 2., 3., 4., 5., 6., 7., 8., 9., 10.] == 55);

        CHECK([lazy twice:21] == 42 && [lazy respondsToSelector:@selector(twice:)]);
        CHECK([(Base *)lazy large:2:5].e == 110 && [(Base *)lazy single] == 2.5f);
    }

    CHECK([none single] == 0 && [none range].location == 0 && [none range].length == 0);
    CHECK([none large:1:2].e == 0 && [none doubles:(Doubles){1, 2, 3, 4}].w == 0 && [none description] == nil);
    CHECK([none precise:3] == 0);

    // Enough selectors to outgrow the cache several times, and to collide in it.
    SEL selectors[300];
    for (long i = 0; i < 300; i++) {
        selectors[i] = NSSelectorFromString([NSString stringWithFormat:@"n%ld", i]);
        CHECK(class_addMethod([Base class], selectors[i], (IMP)numbered, "q@:"));
    }
    for (long i = 0; i < 900; i++) CHECK(((long (*)(id, SEL))objc_msgSend)(derived, selectors[i % 300]) == i % 300);

    // A changed method reaches the caches of subclasses.
    Method single = class_getInstanceMethod([Base class], @selector(single));
    IMP old = method_setImplementation(single, imp_implementationWithBlock(^(id me) { return 10.f; }));
    CHECK([base single] == 10 && [derived single] == 11);
    CHECK(imp_removeBlock(method_setImplementation(single, old)) && [derived single] == 2.5f);
    IMP block = imp_implementationWithBlock(^(id me, long a, long b) { return (Large){a, b, 0, 0, me == base}; });
    class_replaceMethod([Base class], @selector(large::), block, "");
    CHECK([base large:8:9].b == 9 && [base large:8:9].e == 1 && [derived large:8:9].e == 100);

    struct objc_super above = {derived, [Base class]};
    CHECK(((float (*)(struct objc_super *, SEL))objc_msgSendSuper)(&above, @selector(single)) == 1.5f);
    CHECK(((float (*)(id, Method))method_invoke)(derived, single) == 1.5f);
    SAME([@"ab" performSelector:@selector(stringByAppendingString:) withObject:@"c"], @"abc");
    return finish();
} }
