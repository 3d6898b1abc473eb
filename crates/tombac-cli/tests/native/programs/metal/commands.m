// Buffers, command buffers, their encoders, and what orders them.
#include "fixture.h"

static id<MTLComputePipelineState> add;
static const MTLSize one = {1, 1, 1};

static void arguments_are_bound_singly_and_in_ranges(void) {
  int first[4] = {1, 2, 3, 4}, step = 10;
  // Managed needs no synchronising, as on Apple's own GPUs.
  id<MTLBuffer> values = [device newBufferWithBytes:first length:sizeof first options:MTLResourceStorageModeManaged];
  CHECK(values.length == 16 && values.storageMode == MTLStorageModeManaged && values.device == device);
  CHECK(values.hazardTrackingMode == MTLHazardTrackingModeTracked && !values.label);
  dispatch(add, 2, ^(id<MTLComputeCommandEncoder> encoder) {
    [encoder setBuffer:values offset:0 atIndex:0];
    [encoder setBufferOffset:8 atIndex:0];
    [encoder setBytes:&step length:sizeof step atIndex:1];
  });
  CHECK(!memcmp(values.contents, (int[]){1, 2, 13, 14}, 16));
  dispatch(add, 1, ^(id<MTLComputeCommandEncoder> encoder) {
    id<MTLBuffer> buffers[3] = {values, values, nil};
    [encoder setBuffers:buffers offsets:(NSUInteger[]){4, 12, 0} withRange:NSMakeRange(0, 3)];
  });
  CHECK_EQ(ints(values)[1], 16);
  blit(^(id<MTLBlitCommandEncoder> encoder) {
    [encoder copyFromBuffer:values sourceOffset:4 toBuffer:values destinationOffset:12 size:4];
    [encoder fillBuffer:values range:NSMakeRange(1, 1) value:1];
  });
  CHECK(!memcmp(values.contents, (int[]){257, 16, 13, 16}, 16));
}

static void a_buffer_lies_in_the_programs_memory(void) {
  int *memory = (int *)aligned_alloc(16384, 16384), step = 2;
  memory[0] = 5;
  static _Atomic NSUInteger freed;
  @autoreleasepool {
    id<MTLBuffer> buffer = [device newBufferWithBytesNoCopy:memory length:16384 options:0 deallocator:^(void *pointer, NSUInteger length) {
      free(pointer);
      freed = length;
    }];
    dispatch(add, 1, ^(id<MTLComputeCommandEncoder> encoder) {
      [encoder setBuffer:buffer offset:0 atIndex:0];
      [encoder setBytes:&step length:4 atIndex:1];
    });
    CHECK(buffer.contents == memory && memory[0] == 7 && !freed);
  }
  EVENTUALLY(freed == 16384);
}

static void handlers_get_the_same_object_and_keep_it_no_longer(void) {
  static void *_Atomic heard;
  __weak id committed, abandoned;
  void *address;
  id<MTLSharedEvent> gate = [device newSharedEvent];
  @autoreleasepool {
    id<MTLCommandBuffer> commands = [queue commandBuffer], unused = [queue commandBuffer];
    committed = commands, abandoned = unused, address = (__bridge void *)commands;
    commands.label = @"named";
    [commands encodeWaitForEvent:gate value:1];
    [commands addScheduledHandler:^(id<MTLCommandBuffer> it) { CHECK(it.commandQueue == queue); }];
    [commands addCompletedHandler:^(id<MTLCommandBuffer> it) {
      CHECK([it.label isEqualToString:@"named"] && it.status == MTLCommandBufferStatusCompleted && it.GPUEndTime > 0);
      heard = (__bridge void *)it;
    }];
    [unused addCompletedHandler:^(id<MTLCommandBuffer> it) { CHECK(!"a command buffer that isn't committed has no end"); }];
    [commands commit];
  }
  CHECK(!abandoned && !heard);
  gate.signaledValue = 1;
  EVENTUALLY(heard == address && !committed);
}

static void events_order_queues_and_tell_listeners(void) {
  id<MTLEvent> event = [device newEvent];
  id<MTLSharedEvent> shared = [device newSharedEvent];
  static _Atomic uint64_t told;
  MTLSharedEventListener *listener = [[MTLSharedEventListener alloc] initWithDispatchQueue:dispatch_queue_create("listener", NULL)];
  [shared notifyListener:listener atValue:3 block:^(id<MTLSharedEvent> it, uint64_t value) { told = it == shared ? value : 1; }];
  id<MTLCommandBuffer> later = [[device newCommandQueue] commandBuffer], earlier = [queue commandBuffer];
  [later encodeWaitForEvent:event value:1];
  [later encodeSignalEvent:shared value:3];
  [later commit];
  CHECK(![shared waitUntilSignaledValue:3 timeoutMS:10]);
  [earlier encodeSignalEvent:event value:1];
  [earlier commit];
  CHECK([shared waitUntilSignaledValue:3 timeoutMS:60000]);
  EVENTUALLY(told == 3);
}

static void a_mistake_fails_its_command_buffer(void) {
  id<MTLCommandBuffer> commands = [queue commandBuffer];
  id<MTLComputeCommandEncoder> encoder = [commands computeCommandEncoder];
  encoder.label = @"forgetful";
  [encoder setComputePipelineState:add];
  [encoder dispatchThreadgroups:one threadsPerThreadgroup:one];
  [encoder endEncoding];
  [commands commit];
  [commands waitUntilCompleted];
  CHECK(commands.status == MTLCommandBufferStatusError && [commands.error.domain isEqualToString:MTLCommandBufferErrorDomain]);
  CHECK_SAYS(commands.error.localizedDescription, @"forgetful");
}

static void heaps_and_residency_sets_count_their_resources(void) {
  MTLHeapDescriptor *descriptor = [MTLHeapDescriptor new];
  CHECK_EQ(descriptor.storageMode, MTLStorageModePrivate);
  descriptor.storageMode = MTLStorageModeShared;
  descriptor.size = [device heapBufferSizeAndAlignWithLength:70000 options:0].size;
  id<MTLHeap> heap = [device newHeapWithDescriptor:descriptor];
  id<MTLBuffer> buffer = [heap newBufferWithLength:70000 options:0];
  CHECK(buffer.heap == heap && heap.usedSize >= 70000 && ![heap newBufferWithLength:70000 options:0]);
  CHECK_EQ(buffer.hazardTrackingMode, MTLHazardTrackingModeUntracked);
  [buffer makeAliasable];
  CHECK([buffer isAliasable] && [heap newBufferWithLength:70000 options:0]);

  id<MTLResidencySet> set = [device newResidencySetWithDescriptor:[MTLResidencySetDescriptor new] error:NULL];
  id<MTLAllocation> allocations[3] = {buffer, heap, buffer};
  [set addAllocations:allocations count:3];
  [set commit];
  [queue addResidencySet:set];
  CHECK(set.allocationCount == 2 && set.allocatedSize == buffer.allocatedSize + heap.size);
  [set removeAllocation:heap];
  CHECK([set containsAllocation:buffer] && ![set containsAllocation:heap] && set.allAllocations[0] == buffer);
}

static void an_argument_encoder_fills_a_struct(void) {
  id<MTLArgumentEncoder> arguments = [[library newFunctionWithName:@"indirectly"] newArgumentEncoderWithBufferIndex:0];
  id<MTLBuffer> table = zeros(arguments.encodedLength), out = zeros(8);
  [arguments setArgumentBuffer:table offset:0];
  [arguments setBuffer:out offset:4 atIndex:0];
  *(int *)[arguments constantDataAtIndex:1] = 42;
  dispatch(kernel(@"indirectly"), 1, ^(id<MTLComputeCommandEncoder> encoder) {
    [encoder setBuffer:table offset:0 atIndex:0];
    [encoder useResource:out usage:MTLResourceUsageWrite];
  });
  CHECK_EQ(ints(out)[1], 42);
}

static void indirect_commands_run_in_order_and_spare_the_encoders_state(void) {
  MTLIndirectCommandBufferDescriptor *descriptor = [MTLIndirectCommandBufferDescriptor new];
  descriptor.commandTypes = MTLIndirectCommandTypeConcurrentDispatch;
  id<MTLIndirectCommandBuffer> list = [device newIndirectCommandBufferWithDescriptor:descriptor maxCommandCount:3 options:0];
  id<MTLBuffer> values = [device newBufferWithBytes:(int[]){1, 10, 100, 1000} length:16 options:0];
  for (NSUInteger index = 0; index < 2; index++) {
    id<MTLIndirectComputeCommand> command = [list indirectComputeCommandAtIndex:index];
    [command setComputePipelineState:add];
    [command setKernelBuffer:values offset:4 * index + 4 atIndex:0];
    [command setKernelBuffer:values offset:4 * index atIndex:1];
    [command concurrentDispatchThreadgroups:one threadsPerThreadgroup:one];
    [command setBarrier];
  }
  void (^run)(void) = ^{
    dispatch(add, 1, ^(id<MTLComputeCommandEncoder> encoder) {
      [encoder setBuffer:values offset:12 atIndex:0];
      [encoder setBytes:(int[]){5} length:4 atIndex:1];
      [encoder executeCommandsInBuffer:list withRange:NSMakeRange(0, 3)];
    });
  };
  run();
  CHECK(!memcmp(values.contents, (int[]){1, 11, 111, 1005}, 16));
  [list resetWithRange:NSMakeRange(1, 1)];
  run();
  CHECK(!memcmp(values.contents, (int[]){1, 12, 111, 1010}, 16));
}

static void a_pass_takes_timestamps(void) {
  MTLCounterSampleBufferDescriptor *descriptor = [MTLCounterSampleBufferDescriptor new];
  descriptor.counterSet = device.counterSets[0];
  descriptor.sampleCount = 2;
  CHECK([descriptor.counterSet.name isEqualToString:MTLCommonCounterSetTimestamp]);
  id<MTLCounterSampleBuffer> samples = [device newCounterSampleBufferWithDescriptor:descriptor error:NULL];
  MTLComputePassDescriptor *pass = [MTLComputePassDescriptor computePassDescriptor];
  pass.sampleBufferAttachments[0].sampleBuffer = samples;
  pass.sampleBufferAttachments[0].endOfEncoderSampleIndex = 1;
  MTLTimestamp before, after, gpu;
  [device sampleTimestamps:&before gpuTimestamp:&gpu];
  id<MTLCommandBuffer> commands = [queue commandBuffer];
  [[commands computeCommandEncoderWithDescriptor:pass] endEncoding];
  finish(commands);
  [device sampleTimestamps:&after gpuTimestamp:&gpu];
  NSData *data = [samples resolveCounterRange:NSMakeRange(0, 2)];
  const MTLCounterResultTimestamp *times = (const MTLCounterResultTimestamp *)data.bytes;
  CHECK(times[0].timestamp == 0 && before <= times[1].timestamp && times[1].timestamp <= after);
}

static void a_kernel_reads_attributes(void) {
  MTLComputePipelineDescriptor *descriptor = [MTLComputePipelineDescriptor new];
  descriptor.computeFunction = [library newFunctionWithName:@"staged"];
  descriptor.stageInputDescriptor.attributes[0].format = MTLAttributeFormatShort;
  descriptor.stageInputDescriptor.attributes[0].bufferIndex = 1;
  descriptor.stageInputDescriptor.layouts[1].stride = 4;
  descriptor.stageInputDescriptor.layouts[1].stepFunction = MTLStepFunctionThreadPositionInGridX;
  id<MTLBuffer> out = zeros(8);
  dispatch([device newComputePipelineStateWithDescriptor:descriptor options:0 reflection:nil error:NULL], 2, ^(id<MTLComputeCommandEncoder> encoder) {
    [encoder setBuffer:out offset:0 atIndex:0];
    [encoder setBytes:(short[]){-3, 0, 9, 0} length:8 atIndex:1];
  });
  CHECK(ints(out)[0] == -3 && ints(out)[1] == 9);
}

int main(void) {
  @autoreleasepool {
    start(MSL(
      kernel void add(device int *values, device const int &step, uint i [[thread_position_in_grid]]) { values[i] += step; }
      struct Table { device int *out [[id(0)]]; int value [[id(1)]]; };
      kernel void indirectly(constant Table &table) { *table.out = table.value; }
      struct In { int value [[attribute(0)]]; };
      kernel void staged(In in [[stage_in]], device int *out [[buffer(0)]], uint i [[thread_position_in_grid]]) { out[i] = in.value; }
    ));
    add = kernel(@"add");
    arguments_are_bound_singly_and_in_ranges();
    a_buffer_lies_in_the_programs_memory();
    handlers_get_the_same_object_and_keep_it_no_longer();
    events_order_queues_and_tell_listeners();
    a_mistake_fails_its_command_buffer();
    heaps_and_residency_sets_count_their_resources();
    an_argument_encoder_fills_a_struct();
    indirect_commands_run_in_order_and_spare_the_encoders_state();
    a_pass_takes_timestamps();
    a_kernel_reads_attributes();
  }
}
