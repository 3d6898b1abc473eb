// Metal has no buffer of no bytes, so libraries of tensors bind one of one byte.
#import "fixture.h"

int main(void) {
  start(MSL(kernel void sum(device const int *values, constant uint &count, device int *total) {
    *total = 7;
    for (uint i = 0; i < count; i++) *total += values[i];
  }));
  id<MTLBuffer> empty = zeros(1), total = zeros(4);
  CHECK(empty.length == 1 && zeros(0) == nil);

  id<MTLCommandBuffer> commands = [queue commandBuffer];
  id<MTLComputeCommandEncoder> encoder = [commands computeCommandEncoder];
  [encoder setComputePipelineState:kernel(@"sum")];
  [encoder setBuffer:empty offset:0 atIndex:0];
  [encoder setBytes:&(uint32_t){0} length:4 atIndex:1];
  [encoder setBuffer:total offset:0 atIndex:2];
  [encoder dispatchThreads:MTLSizeMake(1, 1, 1) threadsPerThreadgroup:MTLSizeMake(1, 1, 1)];
  [encoder endEncoding];
  finish(commands);
  CHECK_EQ(ints(total)[0], 7);
}
