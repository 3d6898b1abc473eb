// Textures, samplers, render pipelines and passes.
#include "fixture.h"

// Colours as the bytes of an RGBA8Unorm texture read.
enum : uint32_t { BLACK = 0xff000000, RED = 0xff0000ff, GREEN = 0xff00ff00, BLUE = 0xffff0000 };

static MTLTextureDescriptor *image(MTLPixelFormat format, NSUInteger width, NSUInteger height) {
  return [MTLTextureDescriptor texture2DDescriptorWithPixelFormat:format width:width height:height mipmapped:NO];
}

static uint32_t pixel(id<MTLTexture> texture, NSUInteger x, NSUInteger y) {
  uint32_t value = 0;
  [texture getBytes:&value bytesPerRow:4 * texture.width fromRegion:MTLRegionMake2D(x, y, 1, 1) mipmapLevel:0];
  return value;
}

static MTLRenderPipelineDescriptor *pipeline(NSString *vertex, NSString *fragment) {
  MTLRenderPipelineDescriptor *descriptor = [MTLRenderPipelineDescriptor new];
  descriptor.vertexFunction = [library newFunctionWithName:vertex];
  descriptor.fragmentFunction = [library newFunctionWithName:fragment];
  descriptor.colorAttachments[0].pixelFormat = MTLPixelFormatRGBA8Unorm;
  return descriptor;
}

static id<MTLRenderPipelineState> compiled(MTLRenderPipelineDescriptor *descriptor) {
  NSError *error = nil;
  id<MTLRenderPipelineState> state = [device newRenderPipelineStateWithDescriptor:descriptor error:&error];
  CHECK(state || (NSLog(@"%@", error.localizedDescription), 0));
  return state;
}

// A pass that clears a new texture of 4 by 4 pixels, whose usage is never set.
static MTLRenderPassDescriptor *new_pass(void) {
  MTLRenderPassDescriptor *pass = [MTLRenderPassDescriptor renderPassDescriptor];
  pass.colorAttachments[0].texture = [device newTextureWithDescriptor:image(MTLPixelFormatRGBA8Unorm, 4, 4)];
  pass.colorAttachments[0].loadAction = MTLLoadActionClear;
  return pass;
}

static void render(MTLRenderPassDescriptor *pass, void (^draw)(id<MTLRenderCommandEncoder>)) {
  id<MTLCommandBuffer> commands = [queue commandBuffer];
  id<MTLRenderCommandEncoder> encoder = [commands renderCommandEncoderWithDescriptor:pass];
  draw(encoder);
  [encoder endEncoding];
  finish(commands);
}

static void fill(id<MTLRenderCommandEncoder> encoder, uint32_t color, float depth) {
  [encoder setVertexBytes:&depth length:4 atIndex:0];
  [encoder setFragmentBytes:&color length:4 atIndex:0];
  [encoder drawPrimitives:MTLPrimitiveTypeTriangle vertexStart:0 vertexCount:3];
}

static void descriptors_have_metals_defaults_and_copy_deeply(void) {
  MTLRenderPassDescriptor *pass = new_pass(), *copy = [pass copy];
  CHECK(pass.colorAttachments[1].loadAction == MTLLoadActionDontCare && pass.colorAttachments[1].storeAction == MTLStoreActionStore);
  CHECK(pass.depthAttachment.loadAction == MTLLoadActionClear && pass.depthAttachment.clearDepth == 1);
  pass.colorAttachments[1] = pass.colorAttachments[0];
  pass.colorAttachments[0].loadAction = MTLLoadActionLoad;
  CHECK(copy.colorAttachments[0].loadAction == MTLLoadActionClear && pass.colorAttachments[1].loadAction == MTLLoadActionClear);
  CHECK(copy.colorAttachments[0].texture == pass.colorAttachments[1].texture);

  MTLRenderPipelineDescriptor *descriptor = pipeline(@"cover", @"flat");
  descriptor.sampleCount = 4;
  descriptor.binaryArchives = @[];
  descriptor.vertexLinkedFunctions = nil;
  CHECK(descriptor.rasterSampleCount == 4 && descriptor.colorAttachments[0].writeMask == MTLColorWriteMaskAll);
  [descriptor reset];
  CHECK(descriptor.rasterSampleCount == 1 && !descriptor.vertexFunction && descriptor.colorAttachments[0].pixelFormat == MTLPixelFormatInvalid);

  MTLTextureDescriptor *cube = [MTLTextureDescriptor textureCubeDescriptorWithPixelFormat:MTLPixelFormatR8Unorm size:20 mipmapped:YES];
  cube.storageMode = MTLStorageModePrivate;
  CHECK(cube.mipmapLevelCount == 5 && cube.usage == MTLTextureUsageShaderRead && cube.resourceOptions == MTLResourceStorageModePrivate);
}

static void textures_are_copied_viewed_and_laid_over_buffers(void) {
  MTLTextureDescriptor *descriptor = [MTLTextureDescriptor texture2DDescriptorWithPixelFormat:MTLPixelFormatRGBA8Unorm width:2 height:2 mipmapped:YES];
  descriptor.textureType = MTLTextureType2DArray;
  descriptor.arrayLength = 2;
  id<MTLTexture> array = [device newTextureWithDescriptor:descriptor];
  uint32_t rows[] = {0, 40, 0xdead, 80, 120};
  [array replaceRegion:MTLRegionMake2D(0, 0, 2, 2) mipmapLevel:0 slice:1 withBytes:rows bytesPerRow:12 bytesPerImage:0];
  id<MTLBuffer> buffer = zeros(1024);
  id<MTLTexture> linear = [buffer newTextureWithDescriptor:image(MTLPixelFormatRGBA8Unorm, 2, 2) offset:256 bytesPerRow:256];
  blit(^(id<MTLBlitCommandEncoder> encoder) {
    [encoder generateMipmapsForTexture:array];
    [encoder copyFromTexture:array sourceSlice:1 sourceLevel:0 sourceOrigin:MTLOriginMake(0, 1, 0) sourceSize:MTLSizeMake(2, 1, 1)
                    toBuffer:buffer destinationOffset:4 destinationBytesPerRow:8 destinationBytesPerImage:0];
    [encoder copyFromBuffer:buffer sourceOffset:8 sourceBytesPerRow:4 sourceBytesPerImage:0 sourceSize:MTLSizeMake(1, 1, 1)
                  toTexture:array destinationSlice:0 destinationLevel:0 destinationOrigin:MTLOriginMake(1, 0, 0)];
    [encoder copyFromTexture:array sourceSlice:0 sourceLevel:0 sourceOrigin:MTLOriginMake(1, 0, 0) sourceSize:MTLSizeMake(1, 1, 1)
                   toTexture:linear destinationSlice:0 destinationLevel:0 destinationOrigin:MTLOriginMake(0, 1, 0)];
  });
  CHECK(ints(buffer)[1] == 80 && ints(buffer)[128] == 120 && linear.buffer == buffer && linear.bufferOffset == 256);
  id<MTLTexture> view = [array newTextureViewWithPixelFormat:MTLPixelFormatRGBA8Unorm textureType:MTLTextureType2D levels:NSMakeRange(1, 1) slices:NSMakeRange(1, 1)];
  CHECK(view.parentTexture == array && view.parentRelativeLevel == 1 && view.width == 1);
  CHECK_EQ(pixel(view, 0, 0), 60);
}

static void indexed_instances_read_attributes_and_sample(void) {
  MTLVertexDescriptor *layout = [MTLVertexDescriptor vertexDescriptor];
  layout.attributes[0].format = MTLVertexFormatFloat2;
  layout.layouts[0].stride = 8;
  layout.attributes[1].format = MTLVertexFormatFloat;
  layout.attributes[1].bufferIndex = 1;
  layout.layouts[1].stride = 4;
  layout.layouts[1].stepFunction = MTLVertexStepFunctionPerInstance;
  MTLRenderPipelineDescriptor *descriptor = pipeline(@"placed", @"textured");
  descriptor.vertexDescriptor = layout;
  [layout reset];
  CHECK([descriptor.vertexFunction.vertexAttributes[1].name isEqualToString:@"shift"]);

  id<MTLTexture> texture = [device newTextureWithDescriptor:image(MTLPixelFormatRGBA8Unorm, 2, 1)];
  [texture replaceRegion:MTLRegionMake2D(0, 0, 2, 1) mipmapLevel:0 withBytes:(uint32_t[]){RED, BLUE} bytesPerRow:8];
  MTLSamplerDescriptor *sampling = [MTLSamplerDescriptor new];
  sampling.sAddressMode = MTLSamplerAddressModeRepeat;
  id<MTLBuffer> indices = [device newBufferWithBytes:(uint16_t[]){9, 9, 0, 1, 2, 3} length:12 options:0];
  MTLRenderPassDescriptor *pass = new_pass();
  render(pass, ^(id<MTLRenderCommandEncoder> encoder) {
    [encoder setRenderPipelineState:compiled(descriptor)];
    // After one that is skipped, the corners of the top half of the first column.
    [encoder setVertexBytes:(float[]){9, 9, -1, 0, -0.5, 0, -1, 1, -0.5, 1} length:40 atIndex:0];
    [encoder setVertexBytes:(float[]){0, 1, 1.5} length:12 atIndex:1];
    [encoder setFragmentTexture:texture atIndex:0];
    [encoder setFragmentSamplerState:[device newSamplerStateWithDescriptor:sampling] atIndex:0];
    [encoder drawIndexedPrimitives:MTLPrimitiveTypeTriangleStrip indexCount:4 indexType:MTLIndexTypeUInt16 indexBuffer:indices
                 indexBufferOffset:4 instanceCount:2 baseVertex:1 baseInstance:1];
  });
  id<MTLTexture> target = pass.colorAttachments[0].texture;
  CHECK(pixel(target, 0, 0) == BLACK && pixel(target, 2, 1) == RED && pixel(target, 3, 0) == BLUE && pixel(target, 3, 2) == BLACK);
}

static void depth_stencil_and_blending_decide_a_multisampled_pass(void) {
  MTLRenderPassDescriptor *pass = new_pass();
  id<MTLTexture> target = pass.colorAttachments[0].texture;
  MTLTextureDescriptor *samples = image(MTLPixelFormatRGBA8Unorm, 4, 4);
  samples.textureType = MTLTextureType2DMultisample;
  samples.sampleCount = 4;
  samples.storageMode = MTLStorageModePrivate;
  samples.usage = MTLTextureUsageRenderTarget;
  pass.colorAttachments[0].texture = [device newTextureWithDescriptor:samples];
  pass.colorAttachments[0].resolveTexture = target;
  pass.colorAttachments[0].storeAction = MTLStoreActionUnknown;
  samples.pixelFormat = MTLPixelFormatDepth32Float_Stencil8;
  pass.depthAttachment.texture = pass.stencilAttachment.texture = [device newTextureWithDescriptor:samples];
  pass.depthAttachment.clearDepth = 0.5;
  pass.stencilAttachment.clearStencil = 3;

  MTLRenderPipelineDescriptor *descriptor = pipeline(@"cover", @"flat");
  descriptor.rasterSampleCount = 4;
  descriptor.depthAttachmentPixelFormat = descriptor.stencilAttachmentPixelFormat = samples.pixelFormat;
  descriptor.colorAttachments[0].blendingEnabled = YES;
  descriptor.colorAttachments[0].destinationRGBBlendFactor = MTLBlendFactorOne;
  MTLDepthStencilDescriptor *tests = [MTLDepthStencilDescriptor new];
  tests.depthCompareFunction = MTLCompareFunctionLess;
  tests.frontFaceStencil.stencilCompareFunction = MTLCompareFunctionEqual;
  tests.backFaceStencil = tests.frontFaceStencil;
  render(pass, ^(id<MTLRenderCommandEncoder> encoder) {
    [encoder setRenderPipelineState:compiled(descriptor)];
    [encoder setDepthStencilState:[device newDepthStencilStateWithDescriptor:tests]];
    fill(encoder, GREEN, 0.25);
    [encoder setStencilReferenceValue:3];
    fill(encoder, GREEN, 0.75);
    fill(encoder, RED, 0.25);
    [encoder setScissorRect:(MTLScissorRect){.x = 1, .y = 2, .width = 1, .height = 2}];
    fill(encoder, BLUE, 0.25);
    [encoder setColorStoreAction:MTLStoreActionMultisampleResolve atIndex:0];
  });
  CHECK(pixel(target, 2, 1) == RED && pixel(target, 1, 2) == (RED | BLUE));
}

static void parallel_encoders_draw_in_the_order_of_their_making(void) {
  MTLRenderPassDescriptor *pass = new_pass();
  id<MTLRenderPipelineState> state = compiled(pipeline(@"cover", @"flat"));
  id<MTLCommandBuffer> commands = [queue commandBuffer];
  id<MTLParallelRenderCommandEncoder> parallel = [commands parallelRenderCommandEncoderWithDescriptor:pass];
  id<MTLRenderCommandEncoder> first = [parallel renderCommandEncoder], second = [parallel renderCommandEncoder];
  [second setRenderPipelineState:state];
  [second setViewport:(MTLViewport){2, 0, 2, 4, 0, 1}];
  fill(second, GREEN, 0);
  [second endEncoding];
  [first setRenderPipelineState:state];
  fill(first, RED, 0);
  [first endEncoding];
  [parallel endEncoding];
  finish(commands);
  CHECK(pixel(pass.colorAttachments[0].texture, 1, 0) == RED && pixel(pass.colorAttachments[0].texture, 2, 3) == GREEN);
}

int main(void) {
  @autoreleasepool {
    start(MSL(
      vertex float4 cover(constant float &depth, uint i [[vertex_id]]) { return float4(i == 1 ? 3 : -1, i == 2 ? -3 : 1, depth, 1); }
      fragment float4 flat(constant uint &color) { return unpack_unorm4x8_to_float(color); }
      struct Corner { float2 position [[attribute(0)]]; float shift [[attribute(1)]]; };
      vertex float4 placed(Corner in [[stage_in]]) { return float4(in.position.x + in.shift, in.position.y, 0, 1); }
      fragment float4 textured(float4 at [[position]], texture2d<float> image, sampler how) { return image.sample(how, at.xy / 2); }
    ));
    descriptors_have_metals_defaults_and_copy_deeply();
    textures_are_copied_viewed_and_laid_over_buffers();
    indexed_instances_read_attributes_and_sample();
    depth_stencil_and_blending_decide_a_multisampled_pass();
    parallel_encoders_draw_in_the_order_of_their_making();
  }
}
