// Paths, URLs, files, bundles, dates and the process.

#import <Foundation/Foundation.h>
#include "check.h"

int main(int count, char **arguments) { @autoreleasepool {
    SAME(@"/a/b.tar.gz".lastPathComponent, @"b.tar.gz");
    SAME(@"/a/b.tar.gz".pathExtension, @"gz");
    SAME(@"/a.d/.b".stringByDeletingPathExtension, @"/a.d/.b");
    SAME(@"/a/".stringByDeletingLastPathComponent, @"/");
    SAME(@"a".stringByDeletingLastPathComponent, @"");
    SAME([@"a/" stringByAppendingPathComponent:@"/b/"], @"a/b");
    SAME(@"/a/./b/../c".stringByStandardizingPath, @"/a/c");
    SAME([NSString pathWithComponents:@"/a//b".pathComponents], @"/a/b");
    SAME([NSURL fileURLWithPath:@"/no such/é.metal"].absoluteString, @"file:///no%20such/%C3%A9.metal");
    SAME([NSURL URLWithString:@"file:///no%20such/x"].URLByDeletingLastPathComponent.absoluteString, @"file:///no%20such/");

    NSFileManager *manager = NSFileManager.defaultManager;
    NSProcessInfo *process = NSProcessInfo.processInfo;
    NSString *folder = [NSTemporaryDirectory() stringByAppendingPathComponent:process.globallyUniqueString];
    NSString *inner = [folder stringByAppendingPathComponent:@"Contents/Resources"];
    NSString *file = [inner stringByAppendingPathComponent:@"kernel.metal"];
    NSError *error = nil;
    CHECK(![NSString stringWithContentsOfFile:file encoding:NSUTF8StringEncoding error:&error]);
    CHECK(error.code == NSFileReadNoSuchFileError && [error.domain isEqual:NSCocoaErrorDomain] && [error.localizedDescription containsString:file]);
    CHECK(![NSData dataWithContentsOfFile:file] && ![@"x" writeToFile:file atomically:YES encoding:NSUTF8StringEncoding error:NULL]);

    BOOL isFolder = NO;
    CHECK([manager createDirectoryAtPath:inner withIntermediateDirectories:YES attributes:nil error:NULL]);
    CHECK([@"kérnel" writeToFile:file atomically:YES encoding:NSUTF8StringEncoding error:NULL]);
    CHECK([manager fileExistsAtPath:inner isDirectory:&isFolder] && isFolder);
    SAME([manager contentsOfDirectoryAtPath:inner error:NULL], @[ @"kernel.metal" ]);
    SAME([manager attributesOfItemAtPath:file error:NULL][NSFileSize], @7);
    CHECK(![manager copyItemAtPath:file toPath:file error:&error] && error.code == NSFileWriteFileExistsError);

    NSBundle *bundle = [NSBundle bundleWithPath:folder];
    NSURL *url = [bundle URLForResource:@"kernel" withExtension:@"metal"];
    SAME([NSString stringWithContentsOfURL:url encoding:NSUTF8StringEncoding error:NULL], @"kérnel");
    CHECK([NSData dataWithContentsOfURL:url].length == 7 && ![bundle pathForResource:@"kernel" ofType:@"air"]);
    NSFileHandle *handle = [NSFileHandle fileHandleForWritingAtPath:file];
    CHECK([handle seekToEndOfFile] == 7);
    [handle writeData:[NSData dataWithBytes:"s!" length:2]];
    handle = [NSFileHandle fileHandleForReadingAtPath:file];
    [handle seekToFileOffset:6];
    SAME([handle readDataOfLength:2], [NSData dataWithBytes:"ls" length:2]);
    SAME([manager URLsForDirectory:NSCachesDirectory inDomains:NSUserDomainMask][0].path,
         [NSHomeDirectory() stringByAppendingPathComponent:@".cache"]);
    CHECK([NSUUID.UUID.UUIDString characterAtIndex:14] == '4' && ![NSUUID.UUID isEqual:NSUUID.UUID]);
    CHECK([manager removeItemAtPath:folder error:NULL] && ![manager fileExistsAtPath:file]);

    SAME(NSBundle.mainBundle.bundlePath, @(arguments[0]).stringByResolvingSymlinksInPath.stringByDeletingLastPathComponent);
    SAME(process.arguments, @[ @(arguments[0]) ]);
    SAME(process.environment[@"PATH"], @(getenv("PATH")));
    CHECK([process isOperatingSystemAtLeastVersion:(NSOperatingSystemVersion){14, 9, 0}] && process.processIdentifier == getpid());
    CHECK(![process isOperatingSystemAtLeastVersion:(NSOperatingSystemVersion){15, 0, 1}]);

    SAME([NSDate dateWithTimeIntervalSince1970:1e9].description, @"2001-09-09 01:46:40 +0000");
    NSDate *start = [NSDate date];
    [NSThread sleepForTimeInterval:0.02];
    CHECK(start.timeIntervalSinceNow < -0.019 && fabs(start.timeIntervalSince1970 - time(NULL)) < 60);
    return finish();
} }
