// Libraries, functions, constants, pipelines and what they say of themselves.
#include "fixture.h"

static int runs(id<MTLFunction> function) {
  id<MTLBuffer> out = zeros(4);
  dispatch([device newComputePipelineStateWithFunction:function error:NULL], 1, ^(id<MTLComputeCommandEncoder> encoder) {
    [encoder setBuffer:out offset:0 atIndex:0];
  });
  return ints(out)[0];
}

static void the_device_is_one_object_and_an_m1(void) {
  CHECK(device == MTLCreateSystemDefaultDevice() && [MTLCopyAllDevices() containsObject:device]);
  CHECK(library.device == device && queue.device == device && device.name.length > 0);
  CHECK([device supportsFamily:MTLGPUFamilyApple7] && [device supportsFamily:MTLGPUFamilyMac2]);
  CHECK([device supportsFamily:MTLGPUFamilyMetal3] && [device supportsFeatureSet:MTLFeatureSet_macOS_GPUFamily2_v1]);
  CHECK(![device supportsFamily:MTLGPUFamilyApple8] && ![device supportsFamily:MTLGPUFamilyMetal4]);
  CHECK(!device.supportsRaytracing && device.recommendedMaxWorkingSetSize >= device.maxBufferLength);
  CHECK([device conformsToProtocol:@protocol(MTLDevice)]);
}

static void options_define_macros_and_the_version(void) {
  MTLCompileOptions *options = [MTLCompileOptions new];
  options.preprocessorMacros = @{@"NUMBER" : @7000, @"TEXT" : @"(1 + 1)"};
  options.languageVersion = MTLLanguageVersion2_4;
  CHECK(options.fastMathEnabled);
  options.fastMathEnabled = NO;
  CHECK_EQ(options.mathMode, MTLMathModeSafe);
  NSString *source = @"kernel void k(device int *out) { *out = NUMBER + TEXT + __METAL_VERSION__; }";
  CHECK_EQ(runs([[device newLibraryWithSource:source options:[options copy] error:NULL] newFunctionWithName:@"k"]), 7242);
}

static void failures_are_errors(void) {
  NSError *error = nil;
  CHECK(![device newLibraryWithSource:@"kernel void k() { missing(); }" options:nil error:&error]);
  CHECK([error.domain isEqualToString:MTLLibraryErrorDomain] && error.code == MTLLibraryErrorCompileFailure);
  CHECK_SAYS(error.localizedDescription, @"program_source:1:19");
  CHECK(![library newFunctionWithName:@"absent"]);
  CHECK(![library newFunctionWithName:@"constants" constantValues:[MTLFunctionConstantValues new] error:&error]);
  CHECK_SAYS(error.localizedDescription, @"has no value");
  CHECK(![device newComputePipelineStateWithFunction:nil error:&error]);
  CHECK(![device newLibraryWithURL:[NSURL fileURLWithPath:@"absent.metallib"] error:&error]);
  CHECK_SAYS(error.localizedDescription, @"absent.metallib");
  CHECK(![device newDynamicLibrary:library error:&error]);
  CHECK_SAYS(error.localizedDescription, @"Tombac doesn't have dynamic");
  CHECK(![[MTLCaptureManager sharedCaptureManager] startCaptureWithDescriptor:[MTLCaptureDescriptor new] error:&error]);
  CHECK_EQ(error.code, MTLCaptureErrorNotSupported);
}

static void constants_are_set_by_index_range_and_name(void) {
  MTLFunctionConstantValues *values = [MTLFunctionConstantValues new];
  int vectors[8] = {1, 2, 3, -1, 10, 20, 30, -1};
  short named = 500;
  bool flag = true;
  [values setConstantValues:vectors type:MTLDataTypeInt3 withRange:NSMakeRange(0, 2)];
  [values setConstantValue:&named type:MTLDataTypeShort withName:@"named"];
  [values setConstantValue:&flag type:MTLDataTypeBool atIndex:3];
  CHECK_EQ(runs([library newFunctionWithName:@"constants" constantValues:values error:NULL]), 513);

  MTLFunctionDescriptor *descriptor = [MTLFunctionDescriptor functionDescriptor];
  descriptor.name = @"constants";
  descriptor.specializedName = @"special";
  descriptor.constantValues = values;
  [values reset];
  id<MTLFunction> function = [library newFunctionWithDescriptor:descriptor error:NULL];
  CHECK([function.name isEqualToString:@"special"] && function.functionType == MTLFunctionTypeKernel);
  CHECK_EQ(runs(function), 513);
  MTLFunctionConstant *constant = [library newFunctionWithName:@"constants"].functionConstantsDictionary[@"named"];
  CHECK(constant.index == 2 && constant.type == MTLDataTypeShort && constant.required);
}

static void handlers_get_what_is_compiled_or_why_not(void) {
  dispatch_semaphore_t done = dispatch_semaphore_create(0);
  [device newLibraryWithSource:@"kernel void k(device int *out) { *out = 4; }" options:nil completionHandler:^(id<MTLLibrary> made, NSError *error) {
    CHECK(made && !error);
    [device newComputePipelineStateWithFunction:[made newFunctionWithName:@"k"] options:MTLPipelineOptionBindingInfo
                              completionHandler:^(id<MTLComputePipelineState> state, MTLComputePipelineReflection *reflection, NSError *error) {
      CHECK(state && !error && [reflection.bindings[0].name isEqualToString:@"out"]);
      dispatch_semaphore_signal(done);
    }];
  }];
  [library newFunctionWithName:@"absent" constantValues:[MTLFunctionConstantValues new] completionHandler:^(id<MTLFunction> made, NSError *error) {
    CHECK(!made && error.code == MTLLibraryErrorFunctionNotFound);
    dispatch_semaphore_signal(done);
  }];
  for (int i = 0; i < 2; i++) dispatch_semaphore_wait(done, DISPATCH_TIME_FOREVER);
}

static void reflection_reaches_the_members_of_structs(void) {
  MTLAutoreleasedComputePipelineReflection reflection = nil;
  id<MTLComputePipelineState> state = [device newComputePipelineStateWithFunction:[library newFunctionWithName:@"reflected"]
                                                                          options:MTLPipelineOptionBufferTypeInfo reflection:&reflection error:NULL];
  CHECK_EQ(state.threadExecutionWidth, 32);
  MTLArgument *light = reflection.arguments[0];
  CHECK(light.index == 3 && light.type == MTLArgumentTypeBuffer && light.active && light.bufferDataSize == 32);
  MTLStructMember *ranges = [light.bufferStructType memberByName:@"ranges"];
  CHECK(ranges.offset == 16 && ranges.dataType == MTLDataTypeArray);
  CHECK(ranges.arrayType.arrayLength == 3 && ranges.arrayType.elementType == MTLDataTypeFloat);
  CHECK(light.bufferPointerType.dataType == MTLDataTypePointer && !light.bufferPointerType.elementIsArgumentBuffer);
  id<MTLTextureBinding> image = (id<MTLTextureBinding>)reflection.bindings[1];
  CHECK([image conformsToProtocol:@protocol(MTLTextureBinding)] && image.type == MTLBindingTypeTexture);
  CHECK(image.textureType == MTLTextureType3D && image.access == MTLBindingAccessReadOnly && image.used);
}

void *MTLCodeGenServiceCreate(const char *);
void MTLCodeGenServiceBuildRequest(void *, void *, int, const void *, size_t, void (^)(int, const void *, size_t, const char *));

static void the_compiler_service_makes_a_library(void) {
  struct { uint64_t source_length, flags_length; char source[80], flags[32]; } request = {
      80, 32, "kernel void k(device int *out) { *out = __METAL_VERSION__; }", "-fno-fast-math -std=metal3.1"};
  __block int result = 0;
  MTLCodeGenServiceBuildRequest(MTLCodeGenServiceCreate("test"), NULL, 13, &request, sizeof request, ^(int failed, const void *reply, size_t length, const char *message) {
    const uint32_t *lengths = (const uint32_t *)reply + 2;
    const char *start = (const char *)reply + lengths[0] + lengths[1], *end = (const char *)reply + length;
    CHECK(!failed && !memcmp(start, "MTLB", 4) && !memcmp(end - 4, "ENDT", 4));
    dispatch_data_t data = dispatch_data_create(start, end - start, NULL, DISPATCH_DATA_DESTRUCTOR_DEFAULT);
    result = runs([[device newLibraryWithData:data error:NULL] newFunctionWithName:@"k"]);
  });
  CHECK_EQ(result, 310);
  request.source[0] = '?';
  MTLCodeGenServiceBuildRequest(NULL, NULL, 13, &request, sizeof request, ^(int failed, const void *reply, size_t length, const char *message) {
    result = failed && strstr(message, "error");
  });
  CHECK_EQ(result, 1);
}

int main(void) {
  @autoreleasepool {
    start(MSL(
      constant int3 first [[function_constant(0)]];
      constant int3 second [[function_constant(1)]];
      constant short named [[function_constant(2)]];
      constant bool flag [[function_constant(3)]];
      kernel void constants(device int *out) { *out = flag ? first.z + second.x + named : 0; }
      struct Light { float3 color; float ranges[3]; };
      kernel void reflected(device Light &light [[buffer(3)]], texture3d<float> image) { light.ranges[1] = image.read(uint3(0)).x; }
    ));
    the_device_is_one_object_and_an_m1();
    options_define_macros_and_the_version();
    failures_are_errors();
    constants_are_set_by_index_range_and_name();
    handlers_get_what_is_compiled_or_why_not();
    reflection_reaches_the_members_of_structs();
    the_compiler_service_makes_a_library();
  }
}
