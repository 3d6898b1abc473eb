// Arrays, dictionaries and sets, with errors and notifications.

#import <Foundation/Foundation.h>
#include "check.h"

// Its hash is poor, so that keys collide.
@interface Key : NSObject <NSCopying>
@property int value;
@end
@implementation Key
+ (instancetype)key:(int)value { Key *key = [self new]; key.value = value; return key; }
- (id)copyWithZone:(NSZone *)zone { return [Key key:self.value]; }
- (NSUInteger)hash { return self.value % 2; }
- (BOOL)isEqual:(Key *)other { return self.value == other.value; }
- (void)hear:(NSNotification *)notification { self.value += [notification.userInfo[@"by"] intValue]; }
@end

static void arrays(void) {
    NSMutableArray<NSNumber *> *array = [NSMutableArray array];
    for (int i = 0; i < 40; i++) array[i] = @((i * 7) % 40);
    int sum = 0;
    for (NSNumber *number in array) sum += number.intValue;
    NSArray *snapshot = [array copy];
    [array sortUsingSelector:@selector(compare:)];
    CHECK(sum == 780 && [snapshot[1] isEqual:@7] && [array indexOfObject:@39] == 39 && ![array containsObject:@40]);
    [array removeObjectsInRange:NSMakeRange(3, 37)];
    [array insertObject:@1 atIndex:0];
    SAME(array, @[ @1, @0, @1, @2 ]);
    [array removeObject:@1];
    [array exchangeObjectAtIndex:0 withObjectAtIndex:1];
    SAME(array, [NSArray arrayWithObjects:@2, @0, nil]);
    SAME(array.reverseObjectEnumerator.allObjects, @[ @0, @2 ]);
    for (id item in array.objectEnumerator) sum += [item intValue];
    NSArray *pair = @[@"a", @"b"];
    __unsafe_unretained id both[3] = {nil};
    [pair getObjects:both];
    CHECK(both[0] == pair[0] && both[1] == pair[1] && both[2] == nil);
    CHECK(sum == 782 && @[].firstObject == nil && [@{} mutableCopy] != nil && @{}.count == 0);

    NSArray *sorted = [@[ @"bb", @"c", @"aa", @"a" ] sortedArrayUsingComparator:^(NSString *a, NSString *b) {
        return [@(a.length) compare:@(b.length)];
    }];
    SAME([sorted componentsJoinedByString:@" "], @"c a bb aa");
    __block NSUInteger last;
    [sorted enumerateObjectsUsingBlock:^(NSString *item, NSUInteger index, BOOL *stop) { last = index; *stop = item.length == 2; }];
    CHECK(last == 2);
    SAME((@[ @1, @"a b", NSNull.null ].description), @"(\n    1,\n    \"a b\",\n    \"<null>\"\n)");
}

static void dictionaries(void) {
    NSMutableDictionary<Key *, NSNumber *> *map = [NSMutableDictionary new];
    Key *key = [Key new];
    for (key.value = 0; key.value < 30; key.value++) map[key] = @(key.value * 2);
    map[[Key key:3]] = nil;
    [map removeObjectForKey:[Key key:4]];
    int sum = 0;
    for (Key *each in map) sum += map[each].intValue - each.value;
    CHECK(map.count == 28 && sum == 435 - 7 && map[[Key key:3]] == nil && map.allValues.count == 28);

    NSDictionary *literal = @{ @"b" : @[ @1 ], @"a" : @"x", @2 : @3 };
    SAME(literal, [NSDictionary dictionaryWithObjectsAndKeys:@3.0, @2.0, @"x", @"a", @[ @1 ], @"b", nil]);
    SAME((@{ @"b" : @2, @"a" : @"x y" }.description), @"{\n    a = \"x y\";\n    b = 2;\n}");
    NSMutableDictionary *copy = [literal mutableCopy];
    [copy addEntriesFromDictionary:@{ @"a" : @"y" }];
    CHECK([copy[@"a"] isEqual:@"y"] && [literal[@"a"] isEqual:@"x"] && ![copy isEqual:literal]);

    NSMutableSet *set = [NSMutableSet setWithObjects:@1, @2, @1.0, nil];
    [set addObject:@"s"];
    [set minusSet:[NSSet setWithObject:@2]];
    SAME(set, [NSSet setWithArray:@[ @"s", @1 ]]);
    for (id member in set) CHECK([set containsObject:member]);
}

static void json(void) {
    NSData *text = [@"{\"a\":[1,-2.5,true,null],\"b\":\"é\"}" dataUsingEncoding:NSUTF8StringEncoding];
    NSDictionary *read = [NSJSONSerialization JSONObjectWithData:text options:0 error:NULL];
    SAME(read, @{ @"b" : @"é", @"a" : @[ @1, @-2.5, @YES, NSNull.null ] });
    SAME([NSJSONSerialization dataWithJSONObject:read options:NSJSONWritingSortedKeys error:NULL], text);
    NSError *error;
    CHECK(![NSJSONSerialization JSONObjectWithData:[text subdataWithRange:NSMakeRange(0, 5)] options:0 error:&error]);
    CHECK(error.code == 3840 && ![NSJSONSerialization isValidJSONObject:@[ @(NAN) ]] && ![NSJSONSerialization isValidJSONObject:@{ @1 : @1 }]);
}

int main(void) { @autoreleasepool {
    arrays();
    dictionaries();
    json();

    NSError *error = [NSError errorWithDomain:@"Mine" code:3 userInfo:@{ NSLocalizedDescriptionKey : @"bad" }];
    SAME(error.localizedDescription, @"bad");
    SAME(error.description, @"Error Domain=Mine Code=3 \"bad\" UserInfo={NSLocalizedDescription=bad}");
    CHECK([[NSError errorWithDomain:@"Mine" code:3 userInfo:nil].localizedDescription hasSuffix:@"(Mine error 3.)"]);

    NSNotificationCenter *center = NSNotificationCenter.defaultCenter;
    Key *listener = [Key new];
    __block int heard = 0;
    [center addObserver:listener selector:@selector(hear:) name:@"grow" object:nil];
    id token = [center addObserverForName:nil object:error queue:NSOperationQueue.mainQueue usingBlock:^(NSNotification *n) { heard++; }];
    [center postNotificationName:@"grow" object:nil userInfo:@{ @"by" : @2 }];
    [center postNotificationName:@"other" object:error];
    [center removeObserver:listener];
    [center removeObserver:token];
    [center postNotificationName:@"grow" object:error userInfo:@{ @"by" : @2 }];
    CHECK(listener.value == 2 && heard == 1);
    return finish();
} }
