// Adds two arrays on the GPU, and checks the sums.
//
//   tombac exec -- clang -fobjc-arc compute.m -framework Metal -framework Foundation -o compute
//   ./compute
#import <Metal/Metal.h>

static NSString *const source = @"kernel void add(device const float *a, device const float *b,"
                                 "                device float *sum, uint i [[thread_position_in_grid]]) {"
                                 "    sum[i] = a[i] + b[i];"
                                 "}";

int main(void) {
  @autoreleasepool {
    id<MTLDevice> device = MTLCreateSystemDefaultDevice();
    NSError *error = nil;
    id<MTLLibrary> library = [device newLibraryWithSource:source options:nil error:&error];
    id<MTLComputePipelineState> pipeline =
        library ? [device newComputePipelineStateWithFunction:[library newFunctionWithName:@"add"] error:&error] : nil;
    if (!pipeline) {
      NSLog(@"there is no pipeline: %@", error.localizedDescription);
      return 1;
    }

    const NSUInteger count = 1000, length = count * sizeof(float);
    id<MTLBuffer> a = [device newBufferWithLength:length options:MTLResourceStorageModeShared];
    id<MTLBuffer> b = [device newBufferWithLength:length options:MTLResourceStorageModeShared];
    id<MTLBuffer> sum = [device newBufferWithLength:length options:MTLResourceStorageModeShared];
    for (NSUInteger i = 0; i < count; i++) {
      ((float *)a.contents)[i] = i;
      ((float *)b.contents)[i] = 2 * i;
    }

    id<MTLCommandBuffer> commands = [[device newCommandQueue] commandBuffer];
    id<MTLComputeCommandEncoder> encoder = [commands computeCommandEncoder];
    [encoder setComputePipelineState:pipeline];
    [encoder setBuffer:a offset:0 atIndex:0];
    [encoder setBuffer:b offset:0 atIndex:1];
    [encoder setBuffer:sum offset:0 atIndex:2];
    [encoder dispatchThreads:MTLSizeMake(count, 1, 1) threadsPerThreadgroup:MTLSizeMake(64, 1, 1)];
    [encoder endEncoding];
    [commands commit];
    [commands waitUntilCompleted];

    NSUInteger right = 0;
    for (NSUInteger i = 0; i < count; i++) right += ((float *)sum.contents)[i] == 3 * i;
    printf("%lu of %lu sums are right on %s\n", right, count, device.name.UTF8String);
    return right == count ? 0 : 1;
  }
}
