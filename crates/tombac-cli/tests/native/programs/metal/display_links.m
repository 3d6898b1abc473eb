// Both kinds of display link, with subclasses of the application and of a view controller. The
// frames are cleared to a half of red and all of blue, in a linear colour space.
#import <Cocoa/Cocoa.h>
#import <CoreVideo/CVDisplayLink.h>
#import <QuartzCore/CADisplayLink.h>
#include <mach/mach_time.h>

#include "fixture.h"

@interface Application : NSApplication
@end
@implementation Application
@end

@interface Controller : NSViewController <NSApplicationDelegate>
@property int frames;
@end

@implementation Controller
- (void)loadView {
  self.view = [[NSView alloc] initWithFrame:NSMakeRect(0, 0, 16, 8)];
  CAMetalLayer *layer = [CAMetalLayer layer];
  CGColorSpaceRef space = CGColorSpaceCreateWithName(kCGColorSpaceLinearSRGB);
  layer.colorspace = space;
  CHECK(layer.colorspace == space);
  CGColorSpaceRelease(space);
  layer.device = device;
  self.view.layer = layer;
}

- (void)viewDidAppear {
  [super viewDidAppear];
  [[self.view displayLinkWithTarget:self selector:@selector(draw:)] addToRunLoop:NSRunLoop.mainRunLoop forMode:NSRunLoopCommonModes];
}

- (void)draw:(CADisplayLink *)link {
  CHECK(link.timestamp <= CACurrentMediaTime() && link.targetTimestamp > link.timestamp);
  self.frames++;
  id<CAMetalDrawable> drawable = [(CAMetalLayer *)self.view.layer nextDrawable];
  MTLRenderPassDescriptor *pass = [MTLRenderPassDescriptor new];
  pass.colorAttachments[0].texture = drawable.texture;
  pass.colorAttachments[0].loadAction = MTLLoadActionClear;
  pass.colorAttachments[0].clearColor = MTLClearColorMake(0.5, 0, 1, 1);
  id<MTLCommandBuffer> commands = [queue commandBuffer];
  [[commands renderCommandEncoderWithDescriptor:pass] endEncoding];
  finish(commands);
  [drawable present];
}

- (void)applicationWillTerminate:(NSNotification *)notification {
  printf("linked %d\n", self.frames);
}
@end

static CVReturn tick(CVDisplayLinkRef link, const CVTimeStamp *now, const CVTimeStamp *output, CVOptionFlags flags, CVOptionFlags *out, void *count) {
  CHECK(!NSThread.isMainThread && now->hostTime <= mach_absolute_time() && output->hostTime > now->hostTime);
  ++*(_Atomic int *)count;
  return kCVReturnSuccess;
}

static void core_video_calls_until_it_is_stopped(void) {
  static _Atomic int count;
  CVDisplayLinkRef link;
  CVDisplayLinkCreateWithActiveCGDisplays(&link);
  CVDisplayLinkSetOutputCallback(link, tick, &count);
  CHECK(CVDisplayLinkStart(link) == kCVReturnSuccess && CVDisplayLinkIsRunning(link));
  EVENTUALLY(count >= 3);
  CVDisplayLinkStop(link);
  int stopped_at = count;
  usleep(50000);
  CHECK(count == stopped_at && !CVDisplayLinkIsRunning(link));
  CVDisplayLinkRelease(link);
}

int main(int argc, const char **argv) {
  @autoreleasepool {
    core_video_calls_until_it_is_stopped();
    start(@"");
    CHECK([Application sharedApplication] == NSApp && [NSApp isKindOfClass:Application.class]);
    Controller *controller = [Controller new];
    NSWindow *window = [NSWindow new];
    window.contentViewController = controller;
    NSApp.delegate = controller;
    [window makeKeyAndOrderFront:nil];
    return NSApplicationMain(argc, argv);
  }
}
