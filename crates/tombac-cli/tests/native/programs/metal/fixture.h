// What the tests of Metal's classes share.
#import <Metal/Metal.h>

#include <unistd.h>

#include "check.h"

static id<MTLDevice> device;
static id<MTLCommandQueue> queue;
static id<MTLLibrary> library;

#define MSL(...) @"#include <metal_stdlib>\nusing namespace metal;\n" #__VA_ARGS__
#define CHECK_SAYS(text, part) CHECK([(text) containsString:(part)] || (NSLog(@"it says: %@", (text)), 0))

static inline void start(NSString *source) {
  device = MTLCreateSystemDefaultDevice();
  queue = [device newCommandQueue];
  NSError *error = nil;
  library = [device newLibraryWithSource:source options:nil error:&error];
  if (!library) NSLog(@"%@", error.localizedDescription);
  CHECK(library);
}

static inline id<MTLComputePipelineState> kernel(NSString *name) {
  id<MTLComputePipelineState> state = [device newComputePipelineStateWithFunction:[library newFunctionWithName:name] error:NULL];
  CHECK(state);
  return state;
}

static inline id<MTLBuffer> zeros(NSUInteger length) {
  return [device newBufferWithLength:length options:MTLResourceStorageModeShared];
}

static inline int *ints(id<MTLBuffer> buffer) { return (int *)buffer.contents; }

static inline void finish(id<MTLCommandBuffer> commands) {
  [commands commit];
  [commands waitUntilCompleted];
  CHECK_EQ(commands.status, MTLCommandBufferStatusCompleted);
}

// Runs `threads` threads of a kernel, with what `bind` sets.
static inline void dispatch(id<MTLComputePipelineState> state, NSUInteger threads, void (^bind)(id<MTLComputeCommandEncoder>)) {
  id<MTLCommandBuffer> commands = [queue commandBuffer];
  id<MTLComputeCommandEncoder> encoder = [commands computeCommandEncoder];
  [encoder setComputePipelineState:state];
  bind(encoder);
  [encoder dispatchThreads:MTLSizeMake(threads, 1, 1) threadsPerThreadgroup:MTLSizeMake(threads, 1, 1)];
  [encoder endEncoding];
  finish(commands);
}

static inline void blit(void (^encode)(id<MTLBlitCommandEncoder>)) {
  id<MTLCommandBuffer> commands = [queue commandBuffer];
  id<MTLBlitCommandEncoder> encoder = [commands blitCommandEncoder];
  encode(encoder);
  [encoder endEncoding];
  finish(commands);
}

// Waits for what another thread does.
#define EVENTUALLY(...) \
  for (int tries = 0; !(__VA_ARGS__); tries++) { CHECK(tries < 60000 && #__VA_ARGS__); usleep(1000); }
