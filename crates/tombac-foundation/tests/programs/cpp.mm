// Objective-C++: C++ ivars and captures, objects in containers, and both kinds of exception.

#import <Foundation/Foundation.h>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>
#include "check.h"

@interface Holder : NSObject { @public std::vector<int> numbers; std::shared_ptr<int> shared; }
@property std::string title;
@end
@implementation Holder
@end

// Static constructors may already send messages.
static NSUInteger early = [[[NSMutableString alloc] initWithString:@"early"] length];

template <typename Thrower> static std::string caught(Thrower thrower) {
    try {
        @try { thrower(); } @catch (NSString *text) { return text.UTF8String; }
    } catch (const std::exception &error) { return error.what();
    } catch (const char *text) { return text;
    } catch (NSNumber *number) { return number.stringValue.UTF8String;
    } catch (...) { return "other"; }
    return "nothing";
}

int main() { @autoreleasepool {
    CHECK(early == 5);
    auto shared = std::make_shared<int>(1);
    @autoreleasepool {
        std::vector<Holder *> holders{[Holder new], [Holder new]};
        holders[0]->numbers.assign(100, 7);
        holders[0]->shared = shared;
        holders[1].title = std::string(50, 'x');
        __block std::string text = "a";
        auto copy = shared;
        NSArray *blocks = @[ ^{ text += std::to_string(*copy); } ];
        ((void (^)())blocks[0])();
        CHECK(text == "a1" && holders[1].title.size() == 50 && holders[1]->numbers.empty() && shared.use_count() > 3);
    }
    CHECK(shared.use_count() == 1);

    CHECK(caught([] { @throw @"object"; }) == "object");
    CHECK(caught([] { @throw @3; }) == "3");
    CHECK(caught([] { throw std::runtime_error("standard"); }) == "standard");
    CHECK(caught([] { throw "pointer"; }) == "pointer");
    CHECK(caught([] { (void)@[][0]; }) == "other");

    NSStringCompareOptions options = NSCaseInsensitiveSearch | NSBackwardsSearch;
    CHECK([@"aA" rangeOfString:@"a" options:options].location == 1);
    return finish();
} }
