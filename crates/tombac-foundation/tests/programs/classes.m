// Classes, categories, protocols, ivars and properties, and the order of +load and +initialize.

#import <Foundation/Foundation.h>
#import <objc/runtime.h>
#include "check.h"

static char events[32];
static void note(const char *event) { strcat(events, event); }

@protocol Named <NSObject>
- (NSString *)name;
@optional
+ (int)version;
@end
@protocol Pet <Named>
@end
@protocol Unused
@end

@interface Animal : NSObject <Named>
@property (copy) NSString *name;
@property CGRect bounds;
@property (weak) id owner;
@property (nonatomic, getter=isTame) BOOL tame;
@end
@interface Dog : Animal { @public char tag; double weight; }
@property (nonatomic) NSArray *tricks;
@end
@interface Puppy : Dog
@end

// The subclass comes first, so clang lays it out without knowing Animal's private ivars.
@implementation Dog
+ (void)load { note("d"); }
- (NSString *)sound { return @"woof"; }
@end
@implementation Puppy
+ (void)initialize { note("P"); }
@end
@implementation Animal { char padding[41]; }
+ (void)load { note("a"); }
+ (void)initialize { note(self == [Animal class] ? "A" : "D"); }
- (void)fill { memset(padding, 0xff, sizeof padding); }
@end

@interface Dog (Tricks) <Pet>
@end
@implementation Dog (Tricks)
+ (void)load { note("c"); }
+ (int)version { return 2; }
@end
@implementation NSString (Shouting)
- (NSString *)shout { return [self.uppercaseString stringByAppendingString:@"!"]; }
@end

int main(void) { @autoreleasepool {
    CHECK(strcmp(events, "adc") == 0);
    Dog *dog = [Puppy new];
    CHECK(strcmp(events, "adcADP") == 0);

    NSMutableString *name = [@"Rex" mutableCopy];
    dog->tag = 7;
    dog->weight = 3.5;
    dog.name = name;
    dog.tricks = @[ @"sit" ];
    dog.bounds = CGRectMake(1, 2, 3, 4);
    dog.owner = name;
    [dog fill];
    [name appendString:@"y"];
    SAME(dog.name, @"Rex");
    SAME(dog.tricks, @[ @"sit" ]);
    CHECK(dog->tag == 7 && dog->weight == 3.5 && dog.bounds.size.height == 4 && dog.owner == name);
    CHECK(ivar_getOffset(class_getInstanceVariable([Dog class], "tag")) >= (ptrdiff_t)class_getInstanceSize([Animal class]) - 7);

    SAME([@"hey" shout], @"HEY!");
    CHECK([Puppy version] == 2 && [dog isKindOfClass:[Animal class]] && ![dog isMemberOfClass:[Dog class]]);
    CHECK([dog superclass] == [Dog class] && [Dog superclass] == [Animal class] && [Dog isSubclassOfClass:[NSObject class]]);
    CHECK([dog conformsToProtocol:@protocol(Pet)] && [Dog conformsToProtocol:@protocol(NSObject)]);
    CHECK(![Animal conformsToProtocol:@protocol(Pet)] && ![dog conformsToProtocol:@protocol(Unused)]);
    CHECK(objc_getProtocol("Pet") == @protocol(Pet) && [@"" conformsToProtocol:@protocol(NSCopying)]);
    CHECK(protocol_getMethodDescription(@protocol(Pet), @selector(version), NO, NO).name == @selector(version));
    CHECK([Dog instancesRespondToSelector:@selector(sound)] && ![Dog respondsToSelector:@selector(sound)]);
    CHECK(NSClassFromString(@"Puppy") == [dog class] && NSClassFromString(@"Cat") == Nil);
    CHECK([dog.description hasPrefix:@"<Puppy: 0x"]);
    SAME([Dog description], @"Dog");

    objc_property_t tame = class_getProperty([Puppy class], "tame");
    char *getter = property_copyAttributeValue(tame, "G");
    CHECK(strcmp(getter, "isTame") == 0);
    free(getter);
    CHECK([dog methodSignatureForSelector:@selector(setBounds:)].numberOfArguments == 3);

    // The runtime follows ARC's record of which ivars own their objects.
    @autoreleasepool {
        id passing = [NSObject new];
        object_setIvar(dog, class_getInstanceVariable([Dog class], "_owner"), passing);
        object_setIvar(dog, class_getInstanceVariable([Dog class], "_tricks"), [NSArray arrayWithObject:@"roll"]);
        CHECK(dog.owner == passing);
    }
    CHECK(dog.owner == nil);
    SAME(dog.tricks, @[ @"roll" ]);

    Class made = objc_allocateClassPair([Dog class], "Made", 0);
    CHECK(class_addIvar(made, "count", sizeof(int), 2, "i") && !class_addIvar(made, "count", 4, 2, "i"));
    class_addMethod(made, @selector(sound), imp_implementationWithBlock(^(id me) { return @"yip"; }), "@@:");
    CHECK(objc_getClass("Made") == Nil);
    objc_registerClassPair(made);
    CHECK(objc_getClass("Made") == made && objc_allocateClassPair(made, "Made", 0) == Nil);
    SAME([(Dog *)[made new] sound], @"yip");
    return finish();
} }
