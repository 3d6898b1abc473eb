// A cube in a window. Drag to turn it, press Space to spin it, and Escape to quit.
//
//   tombac exec -- clang -fobjc-arc window.m -framework Cocoa -framework Metal -framework MetalKit -o window
//   ./window
//
// With no display, it draws three frames and writes the last to frame.png.
#import <Cocoa/Cocoa.h>
#import <MetalKit/MetalKit.h>
#import <simd/simd.h>

// The same as `View` in cube.metal.
typedef struct {
  simd_float2 angles;
  float aspect;
} ViewUniforms;

@interface CubeView : MTKView <MTKViewDelegate>
@end

@implementation CubeView {
  id<MTLCommandQueue> _queue;
  id<MTLRenderPipelineState> _pipeline;
  id<MTLDepthStencilState> _depthTest;
  ViewUniforms _uniforms;
  BOOL _spins;
}

- (instancetype)initWithFrame:(CGRect)frame device:(id<MTLDevice>)device {
  if (!(self = [super initWithFrame:frame device:device])) return nil;
  self.delegate = self;
  self.depthStencilPixelFormat = MTLPixelFormatDepth32Float;
  self.sampleCount = 4;
  self.clearColor = MTLClearColorMake(0.2, 0.2, 0.2, 1);
  _uniforms.angles = (simd_float2){-0.6, 0.5};
  _queue = [device newCommandQueue];

  id<MTLLibrary> library = [device newDefaultLibrary];
  MTLRenderPipelineDescriptor *pipeline = [MTLRenderPipelineDescriptor new];
  pipeline.vertexFunction = [library newFunctionWithName:@"cube_vertex"];
  pipeline.fragmentFunction = [library newFunctionWithName:@"cube_fragment"];
  pipeline.colorAttachments[0].pixelFormat = self.colorPixelFormat;
  pipeline.depthAttachmentPixelFormat = self.depthStencilPixelFormat;
  pipeline.rasterSampleCount = self.sampleCount;
  NSError *error = nil;
  if (!(_pipeline = [device newRenderPipelineStateWithDescriptor:pipeline error:&error])) {
    NSLog(@"there is no pipeline: %@", error.localizedDescription);
    exit(1);
  }

  MTLDepthStencilDescriptor *depthTest = [MTLDepthStencilDescriptor new];
  depthTest.depthCompareFunction = MTLCompareFunctionLess;
  depthTest.depthWriteEnabled = YES;
  _depthTest = [device newDepthStencilStateWithDescriptor:depthTest];
  return self;
}

- (void)mtkView:(MTKView *)view drawableSizeWillChange:(CGSize)size {
  _uniforms.aspect = size.width / size.height;
}

- (void)drawInMTKView:(MTKView *)view {
  MTLRenderPassDescriptor *pass = view.currentRenderPassDescriptor;
  if (!pass) return;
  if (_spins) _uniforms.angles.x += 0.02;

  id<MTLCommandBuffer> commands = [_queue commandBuffer];
  id<MTLRenderCommandEncoder> encoder = [commands renderCommandEncoderWithDescriptor:pass];
  [encoder setRenderPipelineState:_pipeline];
  [encoder setDepthStencilState:_depthTest];
  [encoder setVertexBytes:&_uniforms length:sizeof _uniforms atIndex:0];
  [encoder drawPrimitives:MTLPrimitiveTypeTriangleStrip vertexStart:0 vertexCount:4 instanceCount:6];
  [encoder endEncoding];
  [commands presentDrawable:view.currentDrawable];
  [commands commit];
}

- (BOOL)acceptsFirstResponder {
  return YES;
}

- (void)keyDown:(NSEvent *)event {
  if ([event.characters isEqualToString:@" "]) _spins = !_spins;
  if ([event.characters isEqualToString:@"\e"]) [self.window close];
}

- (void)mouseDragged:(NSEvent *)event {
  _uniforms.angles += (simd_float2){event.deltaX, event.deltaY} / 100;
}
@end

@interface AppDelegate : NSObject <NSApplicationDelegate>
@property (strong) NSWindow *window;
@end

@implementation AppDelegate
- (void)applicationDidFinishLaunching:(NSNotification *)notification {
  NSRect frame = NSMakeRect(0, 0, 480, 360);
  NSWindowStyleMask style = NSWindowStyleMaskTitled | NSWindowStyleMaskClosable | NSWindowStyleMaskResizable;
  self.window = [[NSWindow alloc] initWithContentRect:frame styleMask:style backing:NSBackingStoreBuffered defer:NO];
  self.window.title = @"Cube";
  self.window.releasedWhenClosed = NO;
  self.window.contentView = [[CubeView alloc] initWithFrame:frame device:MTLCreateSystemDefaultDevice()];
  [self.window makeKeyAndOrderFront:nil];
}

- (BOOL)applicationShouldTerminateAfterLastWindowClosed:(NSApplication *)sender {
  return YES;
}
@end

int main(void) {
  @autoreleasepool {
    NS_VALID_UNTIL_END_OF_SCOPE AppDelegate *delegate = [AppDelegate new];
    [NSApplication sharedApplication].delegate = delegate;
    [NSApp setActivationPolicy:NSApplicationActivationPolicyRegular];
    [NSApp run];
  }
}
