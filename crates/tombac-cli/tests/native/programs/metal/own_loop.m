// A window as game engines make one: a plain view with a Metal layer, and a loop of its own. It
// prints the events that reach the view, and clears frame N to a red of 10 N.
#import <Cocoa/Cocoa.h>
#import <QuartzCore/CAMetalLayer.h>

static BOOL is_open = YES;

@interface GameView : NSView <NSWindowDelegate>
@end

@implementation GameView
- (CALayer *)makeBackingLayer { return [CAMetalLayer layer]; }
- (BOOL)acceptsFirstResponder { return YES; }
- (BOOL)isFlipped { return YES; }
- (void)keyDown:(NSEvent *)event {
  BOOL has_shift = (event.modifierFlags & NSEventModifierFlagShift) != 0;
  printf("key %d %x %d\n", event.keyCode, [event.characters characterAtIndex:0], has_shift);
}
- (void)report:(const char *)what of:(NSEvent *)event {
  NSPoint at = [self convertPoint:event.locationInWindow fromView:nil];
  printf("%s %g %g in window %g\n", what, at.x, at.y, event.locationInWindow.y);
}
- (void)mouseDown:(NSEvent *)event { [self report:"down" of:event]; }
- (void)mouseDragged:(NSEvent *)event { [self report:"dragged" of:event]; }
- (void)rightMouseUp:(NSEvent *)event { [self report:"right up" of:event]; }
- (void)scrollWheel:(NSEvent *)event { printf("scrolled %s\n", event.scrollingDeltaY > 0 ? "up" : "down"); }
- (void)windowDidResize:(NSNotification *)notification { printf("size %g %g\n", self.bounds.size.width, self.bounds.size.height); }
- (void)windowWillClose:(NSNotification *)notification { is_open = NO; }
@end

int main(void) {
  setvbuf(stdout, NULL, _IOLBF, 0);
  @autoreleasepool {
    NSWindow *window = [[NSWindow alloc] initWithContentRect:NSMakeRect(0, 0, 64, 48) styleMask:NSWindowStyleMaskTitled | NSWindowStyleMaskResizable
                                                     backing:NSBackingStoreBuffered defer:NO];
    GameView *view = [GameView new];
    view.wantsLayer = YES;
    window.title = @"Own loop";
    window.contentView = view;
    window.delegate = view;
    NSApp.mainMenu = [NSMenu new];
    [NSApp.mainMenu addItemWithTitle:@"Close" action:@selector(performClose:) keyEquivalent:@"w"];
    [window makeKeyAndOrderFront:nil];
    [NSApp finishLaunching];
    [NSCursor.crosshairCursor set];

    CAMetalLayer *layer = (CAMetalLayer *)view.layer;
    layer.device = MTLCreateSystemDefaultDevice();
    id<MTLCommandQueue> queue = [layer.device newCommandQueue];
    for (int frame = 1; is_open; frame++) @autoreleasepool {
      id<CAMetalDrawable> drawable = [layer nextDrawable];
      MTLRenderPassDescriptor *pass = [MTLRenderPassDescriptor renderPassDescriptor];
      pass.colorAttachments[0].texture = drawable.texture;
      pass.colorAttachments[0].loadAction = MTLLoadActionClear;
      pass.colorAttachments[0].clearColor = MTLClearColorMake(frame * 10 / 255.0, 1, 0, 0);
      if (drawable) {
        id<MTLCommandBuffer> commands = [queue commandBuffer];
        [[commands renderCommandEncoderWithDescriptor:pass] endEncoding];
        [commands presentDrawable:drawable];
        [commands commit];
      }
      NSEvent *event;
      NSDate *soon = [NSDate dateWithTimeIntervalSinceNow:0.02];
      while ((event = [NSApp nextEventMatchingMask:NSEventMaskAny untilDate:soon inMode:NSDefaultRunLoopMode dequeue:YES])) [NSApp sendEvent:event];
    }
    printf("closed\n");
  }
}
