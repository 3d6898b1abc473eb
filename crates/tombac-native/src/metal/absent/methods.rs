//! The methods of the features that Tombac lacks, on the classes that it has.

use tombac_foundation::prelude::*;

use super::*;
use crate::metal::argument_encoder::ArgumentEncoder;
use crate::metal::command_buffer::{CommandBuffer, CommandBufferDescriptor};
use crate::metal::compute::{
    ComputePipelineDescriptor, ComputePipelineState, IndirectCommandBuffer,
};
use crate::metal::encoder::{BlitEncoder, ComputeEncoder, RenderEncoder};
use crate::metal::render::{RenderPipelineDescriptor, RenderPipelineState};
use crate::metal::resource::{Buffer, Heap, SamplerState};
use crate::metal::sync::SharedEvent;
use crate::metal::{Device, RenderPassDescriptor, Texture};

refuse! { Device, ARCHIVES, [
    "- (id<MTLBinaryArchive>)newBinaryArchiveWithDescriptor:\
     (MTLBinaryArchiveDescriptor *)descriptor \
     error:(NSError **)error",
]}
refuse! { Device, DYNAMIC_LIBRARIES, [
    "- (id<MTLDynamicLibrary>)newDynamicLibrary:(id<MTLLibrary>)library error:(NSError **)error",
    "- (id<MTLDynamicLibrary>)newDynamicLibraryWithURL:(NSURL *)url error:(NSError **)error",
    "- (id<MTLLibrary>)newLibraryWithStitchedDescriptor:\
     (MTLStitchedLibraryDescriptor *)descriptor \
     error:(NSError **)error",
]}
refuse! { Device, IO, [
    "- (id<MTLIOCommandQueue>)newIOCommandQueueWithDescriptor:\
     (MTLIOCommandQueueDescriptor *)descriptor \
     error:(NSError **)error",
]}
refuse! { Device, LOGGING, [
    "- (id<MTLLogState>)newLogStateWithDescriptor:(MTLLogStateDescriptor *)descriptor \
     error:(NSError **)error",
]}
refuse! { Device, MESH_SHADERS, [
    "- (id<MTLRenderPipelineState>)newRenderPipelineStateWithMeshDescriptor:\
     (MTLMeshRenderPipelineDescriptor *)descriptor \
     options:(MTLPipelineOption)options reflection:(MTLRenderPipelineReflection **)reflection \
     error:(NSError **)error",
]}
refuse! { Device, METAL_4, [
    "- (id<MTL4CommandQueue>)newMTL4CommandQueue",
    "- (id<MTL4CommandQueue>)newMTL4CommandQueueWithDescriptor:\
     (MTL4CommandQueueDescriptor *)descriptor \
     error:(NSError **)error",
    "- (id<MTL4Compiler>)newCompilerWithDescriptor:(MTL4CompilerDescriptor *)descriptor \
     error:(NSError **)error",
    "- (id<MTLTensor>)newTensorWithDescriptor:(MTLTensorDescriptor *)descriptor \
     error:(NSError **)error",
]}
refuse! { Device, PLACEMENT, [
    "@property (readonly) NSUInteger sparseTileSizeInBytes",
    "- (MTLSize)sparseTileSizeWithTextureType:(MTLTextureType)type \
     pixelFormat:(MTLPixelFormat)format sampleCount:(NSUInteger)sampleCount",
]}
refuse! { Device, RATE_MAPS, [
    "- (id<MTLRasterizationRateMap>)newRasterizationRateMapWithDescriptor:\
     (MTLRasterizationRateMapDescriptor *)descriptor",
]}
refuse! { Device, RAY_TRACING, [
    "- (MTLAccelerationStructureSizes)accelerationStructureSizesWithDescriptor:\
     (MTLAccelerationStructureDescriptor *)descriptor",
    "- (id<MTLAccelerationStructure>)newAccelerationStructureWithSize:(NSUInteger)size",
    "- (id<MTLAccelerationStructure>)newAccelerationStructureWithDescriptor:\
     (MTLAccelerationStructureDescriptor *)descriptor",
]}
refuse! { Device, SAMPLE_POSITIONS, [
    "- (void)getDefaultSamplePositions:(MTLSamplePosition *)positions count:(NSUInteger)count",
]}
refuse! { Device, SHARING, [
    "- (id<MTLSharedEvent>)newSharedEventWithHandle:(MTLSharedEventHandle *)handle",
    "- (id<MTLTexture>)newSharedTextureWithDescriptor:(MTLTextureDescriptor *)descriptor",
    "- (id<MTLTexture>)newSharedTextureWithHandle:(MTLSharedTextureHandle *)handle",
    "- (id<MTLTexture>)newTextureWithDescriptor:(MTLTextureDescriptor *)descriptor \
     iosurface:(IOSurfaceRef)surface plane:(NSUInteger)plane",
]}
refuse! { Device, TILE_SHADERS, [
    "- (id<MTLRenderPipelineState>)newRenderPipelineStateWithTileDescriptor:\
     (MTLTileRenderPipelineDescriptor *)descriptor \
     options:(MTLPipelineOption)options reflection:(MTLRenderPipelineReflection **)reflection \
     error:(NSError **)error",
]}

refuse!(Buffer, BINDLESS, ["@property (readonly) uint64_t gpuAddress"]);
refuse!(Texture, BINDLESS, ["@property (readonly) MTLResourceID gpuResourceID"]);
refuse!(SamplerState, BINDLESS, ["@property (readonly) MTLResourceID gpuResourceID"]);
refuse!(ComputePipelineState, BINDLESS, ["@property (readonly) MTLResourceID gpuResourceID"]);
refuse!(RenderPipelineState, BINDLESS, ["@property (readonly) MTLResourceID gpuResourceID"]);
refuse!(IndirectCommandBuffer, BINDLESS, ["@property (readonly) MTLResourceID gpuResourceID"]);

refuse! { Texture, SHARING, [
    "@property (readonly) IOSurfaceRef iosurface",
    "- (MTLSharedTextureHandle *)newSharedTextureHandle",
]}

refuse!(SharedEvent, SHARING, ["- (MTLSharedEventHandle *)newSharedEventHandle"]);

refuse! { Heap, PLACEMENT, [
    "- (id<MTLBuffer>)newBufferWithLength:(NSUInteger)length options:(MTLResourceOptions)options \
     offset:(NSUInteger)offset",
    "- (id<MTLTexture>)newTextureWithDescriptor:(MTLTextureDescriptor *)descriptor \
     offset:(NSUInteger)offset",
]}
refuse! { Heap, RAY_TRACING, [
    "- (id<MTLAccelerationStructure>)newAccelerationStructureWithSize:(NSUInteger)size",
]}

refuse! { CommandBuffer, RAY_TRACING, [
    "- (id<MTLAccelerationStructureCommandEncoder>)accelerationStructureCommandEncoder",
]}
refuse! { CommandBuffer, PLACEMENT, [
    "- (id<MTLResourceStateCommandEncoder>)resourceStateCommandEncoder",
]}

refuse! { ComputePipelineDescriptor, FUNCTION_POINTERS, [
    "@property NSUInteger maxCallStackDepth",
    "@property BOOL supportAddingBinaryFunctions",
]}

refuse! { ComputePipelineState, FUNCTION_POINTERS, [
    "- (id<MTLFunctionHandle>)functionHandleWithFunction:(id<MTLFunction>)function",
    "- (id<MTLVisibleFunctionTable>)newVisibleFunctionTableWithDescriptor:\
     (MTLVisibleFunctionTableDescriptor *)descriptor",
]}
refuse! { ComputePipelineState, RAY_TRACING, [
    "- (id<MTLIntersectionFunctionTable>)newIntersectionFunctionTableWithDescriptor:\
     (MTLIntersectionFunctionTableDescriptor *)descriptor",
]}
refuse! { ComputePipelineState, TILE_SHADERS, [
    "- (NSUInteger)imageblockMemoryLengthForDimensions:(MTLSize)dimensions",
]}

refuse! { RenderPipelineDescriptor, TESSELLATION, [
    "@property NSUInteger maxTessellationFactor",
    "@property (getter=isTessellationFactorScaleEnabled) BOOL tessellationFactorScaleEnabled",
    "@property MTLTessellationFactorFormat tessellationFactorFormat",
    "@property MTLTessellationControlPointIndexType tessellationControlPointIndexType",
    "@property MTLTessellationFactorStepFunction tessellationFactorStepFunction",
    "@property MTLWinding tessellationOutputWindingOrder",
    "@property MTLTessellationPartitionMode tessellationPartitionMode",
]}

refuse! { RenderPassDescriptor, SAMPLE_POSITIONS, [
    "- (void)setSamplePositions:(const MTLSamplePosition *)positions count:(NSUInteger)count",
]}
refuse! { RenderPassDescriptor, TILE_SHADERS, [
    "@property NSUInteger imageblockSampleLength",
    "@property NSUInteger threadgroupMemoryLength",
    "@property NSUInteger tileWidth",
    "@property NSUInteger tileHeight",
]}

refuse! { IndirectCommandBuffer, INDIRECT_DRAWS, [
    "- (id<MTLIndirectRenderCommand>)indirectRenderCommandAtIndex:(NSUInteger)index",
]}

refuse! { ArgumentEncoder, GPU_COMMANDS, [
    "- (void)setIndirectCommandBuffer:(id<MTLIndirectCommandBuffer>)commands \
     atIndex:(NSUInteger)index",
    "- (void)setComputePipelineState:(id<MTLComputePipelineState>)state atIndex:(NSUInteger)index",
    "- (void)setRenderPipelineState:(id<MTLRenderPipelineState>)state atIndex:(NSUInteger)index",
]}

refuse! { BlitEncoder, GPU_COMMANDS, [
    "- (void)resetCommandsInBuffer:(id<MTLIndirectCommandBuffer>)commands \
     withRange:(NSRange)range",
    "- (void)copyIndirectCommandBuffer:(id<MTLIndirectCommandBuffer>)source \
     sourceRange:(NSRange)range destination:(id<MTLIndirectCommandBuffer>)destination \
     destinationIndex:(NSUInteger)index",
]}

refuse! { ComputeEncoder, ATTRIBUTE_STRIDES, [
    "- (void)setBuffer:(id<MTLBuffer>)buffer offset:(NSUInteger)offset \
     attributeStride:(NSUInteger)stride atIndex:(NSUInteger)index",
]}
refuse! { ComputeEncoder, FUNCTION_POINTERS, [
    "- (void)setVisibleFunctionTable:(id<MTLVisibleFunctionTable>)table \
     atBufferIndex:(NSUInteger)index",
]}
refuse! { ComputeEncoder, GPU_COMMANDS, [
    "- (void)executeCommandsInBuffer:(id<MTLIndirectCommandBuffer>)commands \
     indirectBuffer:(id<MTLBuffer>)buffer indirectBufferOffset:(NSUInteger)offset",
    "- (void)setStageInRegionWithIndirectBuffer:(id<MTLBuffer>)buffer \
     indirectBufferOffset:(NSUInteger)offset",
]}
refuse! { ComputeEncoder, RAY_TRACING, [
    "- (void)setAccelerationStructure:(id<MTLAccelerationStructure>)structure \
     atBufferIndex:(NSUInteger)index",
    "- (void)setIntersectionFunctionTable:(id<MTLIntersectionFunctionTable>)table \
     atBufferIndex:(NSUInteger)index",
]}
refuse! { ComputeEncoder, TILE_SHADERS, [
    "- (void)setImageblockWidth:(NSUInteger)width height:(NSUInteger)height",
]}

refuse! { RenderEncoder, ATTRIBUTE_STRIDES, [
    "- (void)setVertexBuffer:(id<MTLBuffer>)buffer offset:(NSUInteger)offset \
     attributeStride:(NSUInteger)stride atIndex:(NSUInteger)index",
]}
refuse! { RenderEncoder, DRAW_COUNTERS, [
    "- (void)sampleCountersInBuffer:(id<MTLCounterSampleBuffer>)samples \
     atSampleIndex:(NSUInteger)index withBarrier:(BOOL)barrier",
]}
refuse! { RenderEncoder, INDIRECT_DRAWS, [
    "- (void)executeCommandsInBuffer:(id<MTLIndirectCommandBuffer>)commands \
     withRange:(NSRange)range",
    "- (void)executeCommandsInBuffer:(id<MTLIndirectCommandBuffer>)commands \
     indirectBuffer:(id<MTLBuffer>)buffer indirectBufferOffset:(NSUInteger)offset",
]}
refuse! { RenderEncoder, MESH_SHADERS, [
    "- (void)drawMeshThreadgroups:(MTLSize)threadgroups \
     threadsPerObjectThreadgroup:(MTLSize)object threadsPerMeshThreadgroup:(MTLSize)mesh",
    "- (void)drawMeshThreads:(MTLSize)threads threadsPerObjectThreadgroup:(MTLSize)object \
     threadsPerMeshThreadgroup:(MTLSize)mesh",
]}
refuse! { RenderEncoder, RAY_TRACING, [
    "- (void)setVertexAccelerationStructure:(id<MTLAccelerationStructure>)structure \
     atBufferIndex:(NSUInteger)index",
    "- (void)setFragmentAccelerationStructure:(id<MTLAccelerationStructure>)structure \
     atBufferIndex:(NSUInteger)index",
]}
refuse! { RenderEncoder, SAMPLE_POSITIONS, [
    "- (void)setColorStoreActionOptions:(MTLStoreActionOptions)options atIndex:(NSUInteger)index",
    "- (void)setDepthStoreActionOptions:(MTLStoreActionOptions)options",
    "- (void)setStencilStoreActionOptions:(MTLStoreActionOptions)options",
]}
refuse! { RenderEncoder, TESSELLATION, [
    "- (void)setTessellationFactorBuffer:(id<MTLBuffer>)buffer offset:(NSUInteger)offset \
     instanceStride:(NSUInteger)stride",
    "- (void)setTessellationFactorScale:(float)scale",
    "- (void)drawPatches:(NSUInteger)controlPoints patchStart:(NSUInteger)start \
     patchCount:(NSUInteger)count patchIndexBuffer:(id<MTLBuffer>)buffer \
     patchIndexBufferOffset:(NSUInteger)offset instanceCount:(NSUInteger)instanceCount \
     baseInstance:(NSUInteger)baseInstance",
    "- (void)drawIndexedPatches:(NSUInteger)controlPoints patchStart:(NSUInteger)start \
     patchCount:(NSUInteger)count patchIndexBuffer:(id<MTLBuffer>)patches \
     patchIndexBufferOffset:(NSUInteger)patchOffset \
     controlPointIndexBuffer:(id<MTLBuffer>)indices \
     controlPointIndexBufferOffset:(NSUInteger)indexOffset \
     instanceCount:(NSUInteger)instanceCount baseInstance:(NSUInteger)baseInstance",
]}
refuse! { RenderEncoder, TILE_SHADERS, [
    "@property (readonly) NSUInteger tileWidth",
    "@property (readonly) NSUInteger tileHeight",
    "- (void)setThreadgroupMemoryLength:(NSUInteger)length offset:(NSUInteger)offset \
     atIndex:(NSUInteger)index",
    "- (void)dispatchThreadsPerTile:(MTLSize)threads",
]}
refuse! { RenderEncoder, VIEWPORTS, [
    "- (void)setVertexAmplificationCount:(NSUInteger)count \
     viewMappings:(const MTLVertexAmplificationViewMapping *)mappings",
]}

/// Refuses the methods that bind the arguments of a stage that Tombac lacks.
macro_rules! refuse_stage {
    ($stage:literal, $reason:ident) => {
        refuse! { RenderEncoder, $reason, [
            "- (void)set" $stage "Buffer:(id<MTLBuffer>)buffer offset:(NSUInteger)offset \
             atIndex:(NSUInteger)index",
            "- (void)set" $stage "BufferOffset:(NSUInteger)offset atIndex:(NSUInteger)index",
            "- (void)set" $stage "Buffers:(const id<MTLBuffer> *)buffers \
             offsets:(const NSUInteger *)offsets withRange:(NSRange)range",
            "- (void)set" $stage "Bytes:(const void *)bytes length:(NSUInteger)length \
             atIndex:(NSUInteger)index",
            "- (void)set" $stage "Texture:(id<MTLTexture>)texture atIndex:(NSUInteger)index",
            "- (void)set" $stage "Textures:(const id<MTLTexture> *)textures withRange:(NSRange)range",
            "- (void)set" $stage "SamplerState:(id<MTLSamplerState>)sampler atIndex:(NSUInteger)index",
            "- (void)set" $stage "SamplerStates:(const id<MTLSamplerState> *)samplers \
             withRange:(NSRange)range",
        ]}
    };
}
refuse_stage!("Object", MESH_SHADERS);
refuse_stage!("Mesh", MESH_SHADERS);
refuse_stage!("Tile", TILE_SHADERS);

/// Defines properties that are always nil. Engines set every property of a descriptor, so nil and
/// an empty array are accepted, and anything else is refused.
macro_rules! always_nil {
    ($class:ident: $($declaration:literal $getter:ident, $setter:ident: $reason:ident;)*) => {
        #[objc]
        impl $class {$(
            #[objc("@property (strong) " $declaration)]
            fn $getter(&self) -> Option<Id> {
                None
            }

            #[objc(setter)]
            fn $setter(&self, value: Option<&Object>) -> Result<(), &'static str> {
                let is_empty = |it: &Object| it.convert::<Vec<Id>>().is_ok_and(|all| all.is_empty());
                if value.is_none_or(is_empty) { Ok(()) } else { Err($reason) }
            }
        )*}
    };
}

always_nil! { ComputePipelineDescriptor:
    "NSArray<id<MTLBinaryArchive>> *binaryArchives" archives, set_archives: ARCHIVES;
    "NSArray<id<MTLDynamicLibrary>> *preloadedLibraries"
        libraries, set_libraries: DYNAMIC_LIBRARIES;
    "MTLLinkedFunctions *linkedFunctions" linked, set_linked: FUNCTION_POINTERS;
}

always_nil! { RenderPipelineDescriptor:
    "NSArray<id<MTLBinaryArchive>> *binaryArchives" archives, set_archives: ARCHIVES;
    "MTLLinkedFunctions *vertexLinkedFunctions" vertex_linked, set_vertex_linked: FUNCTION_POINTERS;
    "MTLLinkedFunctions *fragmentLinkedFunctions" linked, set_linked: FUNCTION_POINTERS;
}

always_nil! { RenderPassDescriptor:
    "id<MTLRasterizationRateMap> rasterizationRateMap" rate_map, set_rate_map: RATE_MAPS;
}

always_nil! { CommandBufferDescriptor:
    "id<MTLLogState> logState" log_state, set_log_state: LOGGING;
}
