// Makes the mistake that its argument names. Each must end the program with a clear message.
#include "fixture.h"

int main(int argc, char **argv) {
  @autoreleasepool {
    start(MSL(kernel void nothing() {}));
    id<MTLComputeCommandEncoder> encoder = [[queue commandBuffer] computeCommandEncoder];
    MTLIndirectCommandBufferDescriptor *descriptor = [MTLIndirectCommandBufferDescriptor new];
    NSDictionary<NSString *, void (^)(void)> *mistakes = @{
      @"absent method" : ^{ (void)zeros(4).gpuAddress; },
      @"absent class" : ^{ (void)[MTLPrimitiveAccelerationStructureDescriptor descriptor]; },
      @"absent property" : ^{ [MTLRenderPipelineDescriptor new].binaryArchives = @[ (id)device ]; },
      @"wrong class" : ^{ [encoder setBuffer:(id<MTLBuffer>)queue offset:0 atIndex:0]; },
      @"nil" : ^{ [encoder setComputePipelineState:nil]; },
      @"ended" : ^{ [encoder endEncoding]; [encoder setBuffer:nil offset:0 atIndex:0]; },
      @"index" : ^{ (void)[MTLRenderPassDescriptor new].colorAttachments[8]; },
      @"enumeration" : ^{
        MTLTextureDescriptor *texture = [MTLTextureDescriptor new];
        texture.pixelFormat = (MTLPixelFormat)9999;
        (void)[device newTextureWithDescriptor:texture];
      },
      @"region" : ^{
        [[device newTextureWithDescriptor:[MTLTextureDescriptor new]] replaceRegion:MTLRegionMake2D(0, 0, 9, 9) mipmapLevel:0 withBytes:"abc" bytesPerRow:36];
      },
      @"indirect draws" : ^{
        descriptor.commandTypes = MTLIndirectCommandTypeDraw;
        (void)[device newIndirectCommandBufferWithDescriptor:descriptor maxCommandCount:1 options:0];
      },
      @"late command" : ^{
        id<MTLIndirectCommandBuffer> list = [device newIndirectCommandBufferWithDescriptor:descriptor maxCommandCount:1 options:0];
        [encoder executeCommandsInBuffer:list withRange:NSMakeRange(0, 1)];
        [[list indirectComputeCommandAtIndex:0] setComputePipelineState:kernel(@"nothing")];
      },
    };
    mistakes[@(argv[1])]();
  }
}
