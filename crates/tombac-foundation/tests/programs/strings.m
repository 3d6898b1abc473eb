// Strings, formats, numbers, values and data.

#import <Foundation/Foundation.h>
#include "check.h"

#define FORMAT(...) ([NSString stringWithFormat:__VA_ARGS__])

static NSString *viaList(NSString *format, ...) {
    va_list list;
    va_start(list, format);
    NSString *text = [[NSString alloc] initWithFormat:format arguments:list];
    va_end(list);
    return text;
}

static void formats(void) {
    SAME(FORMAT(@"%@|%@|%s|%c|%C|%%|%p", @"é", nil, "c", 'x', (unichar)0x3a9, (void *)16), @"é|(null)|c|x|Ω|%|0x10");
    SAME(FORMAT(@"%5d|%-5d|%05d|%+d|%#x|%lu|%zu|%lld|%hhd", -4, 4, 4, 4, 255, ULONG_MAX, (size_t)3, LLONG_MIN, (char)-1),
         @"   -4|4    |00004|+4|0xff|18446744073709551615|3|-9223372036854775808|-1");
    SAME(FORMAT(@"%f|%.2f|%8.3e|%g|%*.*f|%.2s|%-4s|", 1.5f, 2.0 / 3, 1234.5678, 1e-5, 6, 1, 2.25, "abc", "é"),
         @"1.500000|0.67|1.235e+03|1e-05|   2.2|ab|é   |");
    SAME(FORMAT(@"%2$@ %1$.1f %3$d", 0.5, @"two", 3), @"two 0.5 3");
    // More arguments of both kinds than there are registers.
#define MANY @"%d%g%d%g%d%g%d%g%d%g%d%g%d%g%d%g%d%g%d%g", 0, 0., 1, 1., 2, 2., 3, 3., 4, 4., 5, 5., 6, 6., 7, 7., 8, 8., 9, 9.
    SAME(FORMAT(MANY), @"00112233445566778899");
    SAME(viaList(MANY), @"00112233445566778899");
}

static void strings(void) {
    NSString *text = @"añ😀z";
    CHECK(text.length == 5 && [text characterAtIndex:2] == 0xd83d && strcmp(text.UTF8String, "añ😀z") == 0);
    CHECK([text lengthOfBytesUsingEncoding:NSUTF8StringEncoding] == 8 && ![text cStringUsingEncoding:NSASCIIStringEncoding]);
    CHECK([text rangeOfString:@"z"].location == 4 && [text rangeOfString:@"q"].location == NSNotFound);
    CHECK(text.hash == @("añ😀z").hash && [text hasPrefix:@"añ"] && [text hasSuffix:@"z"] && ![text containsString:@""]);
    SAME([text substringWithRange:NSMakeRange(1, 3)], @"ñ😀");
    SAME([[NSString alloc] initWithData:[text dataUsingEncoding:NSUTF16StringEncoding] encoding:NSUTF16StringEncoding], text);
    SAME([NSString stringWithCString:"\x8e\xff" encoding:NSMacOSRomanStringEncoding], @"éˇ");
    CHECK(strcmp([@"aé" cStringUsingEncoding:NSMacOSRomanStringEncoding], "a\x8e") == 0);
    char small[4];
    CHECK([@"abc" getCString:small maxLength:4 encoding:NSUTF8StringEncoding] && strcmp(small, "abc") == 0);
    CHECK(![@"abcd" getCString:small maxLength:4 encoding:NSUTF8StringEncoding]);

    SAME([@"a,,b" componentsSeparatedByString:@","], @[ @"a", @"", @"b" ]);
    SAME([@"aaaa" stringByReplacingOccurrencesOfString:@"aa" withString:@"b"], @"bb");
    SAME([@" \tx y\n" stringByTrimmingCharactersInSet:NSCharacterSet.whitespaceAndNewlineCharacterSet], @"x y");
    SAME([@"ab" stringByPaddingToLength:5 withString:@".-" startingAtIndex:0], @"ab.-.");
    SAME(@"one tWO".capitalizedString, @"One Two");
    CHECK([@"a9" compare:@"a10"] == NSOrderedDescending && [@"a9" compare:@"a10" options:NSNumericSearch] == NSOrderedAscending);
    CHECK([@"Ab" caseInsensitiveCompare:@"aB"] == NSOrderedSame);
    CHECK(@" -12x".intValue == -12 && @"99999999999".intValue == INT_MAX && @"1.5e2e".doubleValue == 150 && @"x".floatValue == 0);
    CHECK(@"YES".boolValue && @"02".boolValue && !@"no".boolValue);

    NSMutableString *growing = [NSMutableString stringWithFormat:@"%d", 1];
    NSString *before = [growing copy];
    [growing appendFormat:@"-%@-", growing];
    [growing insertString:@"ü" atIndex:1];
    [growing deleteCharactersInRange:NSMakeRange(0, 1)];
    CHECK([growing replaceOccurrencesOfString:@"-" withString:@"+" options:0 range:NSMakeRange(2, 2)] == 1);
    SAME(growing, @"ü-1+");
    SAME(before, @"1");
    CHECK(![before isKindOfClass:[NSMutableString class]] && [NSString new].length == 0);

    NSScanner *scanner = [NSScanner scannerWithString:@"Apple M2 Max 1.5"];
    NSString *word;
    int generation;
    double scale;
    CHECK([scanner scanUpToCharactersFromSet:NSCharacterSet.decimalDigitCharacterSet intoString:&word] && [scanner scanInt:&generation]);
    CHECK(![scanner scanDouble:&scale] && [scanner scanString:@"max" intoString:NULL] && [scanner scanDouble:&scale]);
    CHECK([word isEqualToString:@"Apple M"] && generation == 2 && scale == 1.5 && scanner.atEnd);
}

static void numbers(void) {
    SAME(@1, @1.0);
    SAME(@YES, @1);
    CHECK(@(2).hash == @(2.f).hash && ![@(-1) isEqual:@(ULONG_MAX)] && ![@1 isEqual:@"1"] && [@2 compare:@2.5] == NSOrderedAscending);
    CHECK(@(-2.7).intValue == -2 && @(300).unsignedCharValue == 44 && @(ULLONG_MAX).unsignedLongLongValue == ULLONG_MAX && @(0.5).boolValue);
    SAME(FORMAT(@"%@ %@ %@ %@ %@", @0.1f, @0.1, @3.0, @(LLONG_MIN), @NO), @"0.1 0.1 3 -9223372036854775808 0");
    CHECK(strcmp(@(1.f).objCType, "f") == 0);

    struct Padded { char tag; double values[2]; } in = {1, {2, 3}}, out;
    [[NSValue valueWithBytes:&in objCType:@encode(struct Padded)] getValue:&out size:sizeof out];
    CHECK(out.tag == 1 && out.values[1] == 3 && [NSValue valueWithPointer:&in].pointerValue == &in);
    SAME([NSValue valueWithRange:NSMakeRange(1, 2)], [NSValue valueWithRange:NSMakeRange(1, 2)]);
    CHECK([NSValue valueWithSize:NSMakeSize(3, 4)].sizeValue.height == 4);
}

static void data(void) {
    NSMutableData *data = [NSMutableData dataWithLength:2];
    ((char *)data.mutableBytes)[1] = 'a';
    [data appendData:data];
    [data replaceBytesInRange:NSMakeRange(0, 1) withBytes:"xy" length:2];
    SAME(data, [NSData dataWithBytes:"xya\0a" length:5]);
    SAME([data subdataWithRange:NSMakeRange(1, 2)].description, @"{length = 2, bytes = 0x7961}");
    SAME([data base64EncodedStringWithOptions:0], @"eHlhAGE=");
    SAME([[NSData alloc] initWithBase64EncodedString:@"eHlhAGE=" options:0], data);

    __block int returned = 0;
    char lent[2] = "a";
    @autoreleasepool {
        NSData *view = [[NSData alloc] initWithBytesNoCopy:lent length:2 deallocator:^(void *bytes, NSUInteger length) { returned++; }];
        CHECK(view.bytes == lent && [NSData dataWithBytesNoCopy:malloc(8) length:8].length == 8 && !returned);
    }
    CHECK(returned == 1);
}

int main(void) { @autoreleasepool {
    formats();
    strings();
    numbers();
    data();
    return finish();
} }
