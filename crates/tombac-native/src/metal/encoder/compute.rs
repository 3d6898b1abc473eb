//! The compute encoder.

use tombac_foundation::prelude::*;

use super::bindings::{binding_methods, ordering_methods, residency_methods};
use super::{Encoder, Open};
use crate::metal::Result;
use crate::metal::command_buffer::CommandBuffer;
use crate::metal::compute::{ComputePipelineState, IndirectCommandBuffer, TrackedEncoder};
use crate::metal::counters::{ComputeSampleArray, SampleBuffer};
use crate::metal::resource::{Buffer, Heap, Resource, SamplerState, Texture};
use crate::metal::sync::Fence;
use crate::metal::types::*;

#[objc("@protocol MTLComputeCommandEncoder <MTLCommandEncoder>")]
pub struct ComputeEncoder {
    pub(super) open: Open<TrackedEncoder>,
    #[objc("@property (readonly) MTLDispatchType dispatchType")]
    dispatch_type: MTLDispatchType,
}

#[objc("@interface MTLComputePassDescriptor : NSObject <NSCopying>")]
#[derive(Clone, Default)]
pub struct ComputePassDescriptor {
    #[objc("@property MTLDispatchType dispatchType")]
    dispatch_type: Property<MTLDispatchType>,
    #[objc(
        "@property (readonly) MTLComputePassSampleBufferAttachmentDescriptorArray \
         *sampleBufferAttachments"
    )]
    samples: Owned<ComputeSampleArray>,
}

#[objc]
impl ComputePassDescriptor {
    #[objc("+ (MTLComputePassDescriptor *)computePassDescriptor")]
    fn new() -> Self {
        Self::default()
    }
}

#[objc]
impl CommandBuffer {
    #[objc("- (id<MTLComputeCommandEncoder>)computeCommandEncoder")]
    fn compute_encoder(this: &Instance<Self>) -> Ref<ComputeEncoder> {
        ComputeEncoder::new(this, this.raw.new_compute_command_encoder())
    }

    #[objc(
        "- (id<MTLComputeCommandEncoder>)computeCommandEncoderWithDispatchType:\
         (MTLDispatchType)dispatchType"
    )]
    fn compute_encoder_with_type(
        this: &Instance<Self>,
        dispatch_type: MTLDispatchType,
    ) -> Result<Ref<ComputeEncoder>> {
        let raw =
            this.raw.new_compute_command_encoder_with_dispatch_type(dispatch_type.try_into()?);
        Ok(ComputeEncoder::new(this, raw))
    }

    #[objc(
        "- (id<MTLComputeCommandEncoder>)computeCommandEncoderWithDescriptor:\
         (MTLComputePassDescriptor *)descriptor"
    )]
    fn compute_encoder_with_descriptor(
        this: &Instance<Self>,
        descriptor: &ComputePassDescriptor,
    ) -> Result<Ref<ComputeEncoder>> {
        let mut pass = tombac::ComputePassDescriptor::default();
        pass.dispatch_type = descriptor.dispatch_type.get().try_into()?;
        let samples = &descriptor.samples.elements;
        samples.convert(&mut pass.sample_buffer_attachments, |it| Ok(it.to_tombac()))?;
        Ok(ComputeEncoder::new(this, this.raw.new_compute_command_encoder_with_descriptor(&pass)))
    }
}

binding_methods! { ComputeEncoder, "":
    set_buffer, set_buffer_offset, set_bytes, set_texture, set_sampler_state,
    set_sampler_state_with_lod_clamp, set_buffers, set_textures, set_samplers, set_clamped_samplers
}
residency_methods!(ComputeEncoder);
ordering_methods!(ComputeEncoder);

#[objc]
impl ComputeEncoder {
    fn new(commands: &Instance<CommandBuffer>, raw: tombac::ComputeCommandEncoder) -> Ref<Self> {
        let dispatch_type = raw.dispatch_type().into();
        Encoder::make(commands, Self { open: Open::new(TrackedEncoder::new(raw)), dispatch_type })
    }

    #[objc("- (void)setComputePipelineState:(id<MTLComputePipelineState>)state")]
    fn set_pipeline(&self, state: &ComputePipelineState) -> Result {
        self.open.record(|raw| raw.set_compute_pipeline_state(&state.raw))
    }

    #[objc("- (void)setThreadgroupMemoryLength:(NSUInteger)length atIndex:(NSUInteger)index")]
    fn set_threadgroup_memory_length(&self, length: usize, index: usize) -> Result {
        self.open.record(|raw| raw.set_threadgroup_memory_length(index, length))
    }

    #[objc("- (void)setStageInRegion:(MTLRegion)region")]
    fn set_stage_in_region(&self, region: MTLRegion) -> Result {
        self.open.record(|raw| raw.set_stage_in_region(region.into()))
    }

    #[objc(
        "- (void)dispatchThreadgroups:(MTLSize)threadgroups \
         threadsPerThreadgroup:(MTLSize)threadsPerThreadgroup"
    )]
    fn dispatch_threadgroups(&self, count: MTLSize, threadgroup: MTLSize) -> Result {
        // tinygrad dispatches no threadgroups of no threads, to make a pipeline state resident.
        if tombac::Size::from(count).is_empty() {
            return Ok(());
        }
        self.open.record(|raw| raw.dispatch_threadgroups(count, threadgroup))
    }

    #[objc(
        "- (void)dispatchThreads:(MTLSize)threads \
         threadsPerThreadgroup:(MTLSize)threadsPerThreadgroup"
    )]
    fn dispatch_threads(&self, count: MTLSize, threadgroup: MTLSize) -> Result {
        if tombac::Size::from(count).is_empty() {
            return Ok(());
        }
        self.open.record(|raw| raw.dispatch_threads(count, threadgroup))
    }

    #[objc(
        "- (void)dispatchThreadgroupsWithIndirectBuffer:(id<MTLBuffer>)buffer \
         indirectBufferOffset:(NSUInteger)offset threadsPerThreadgroup:(MTLSize)threadsPerThreadgroup"
    )]
    fn dispatch_indirect(&self, buffer: &Buffer, offset: usize, threadgroup: MTLSize) -> Result {
        self.open.record(|raw| raw.dispatch_threadgroups_indirect(&buffer.raw, offset, threadgroup))
    }

    #[objc(
        "- (void)executeCommandsInBuffer:(id<MTLIndirectCommandBuffer>)commands \
         withRange:(NSRange)range"
    )]
    fn execute(this: &Instance<Self>, commands: &IndirectCommandBuffer, range: NSRange) -> Result {
        let executed = this.open.record(|raw| commands.execute(indices(range), raw))??;
        this.part::<Encoder>().commands.indirect_dispatches.lock().extend(executed);
        Ok(())
    }

    #[objc("- (void)memoryBarrierWithScope:(MTLBarrierScope)scope")]
    fn barrier(&self, _scope: MTLBarrierScope) -> Result {
        self.open.record(|raw| raw.memory_barrier(tombac::BarrierScope::all()))
    }

    #[objc(
        "- (void)memoryBarrierWithResources:(const id<MTLResource> *)resources \
         count:(NSUInteger)count"
    )]
    fn resource_barrier(&self, #[count(count)] _resources: Vec<&Resource>, count: usize) -> Result {
        self.barrier(MTLBarrierScope::Buffers | MTLBarrierScope::Textures)
    }
}
