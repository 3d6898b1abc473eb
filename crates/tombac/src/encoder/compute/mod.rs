//! The compute encoder.

pub(crate) mod descriptor;
pub(super) mod parking;

use std::fmt;

use bytemuck::Pod;

use super::argument_buffer::residency_methods;
use super::command_buffer::CommandBuffer;
use crate::base::error::{Result, ensure};
use crate::base::geometry::{Region, Size};
use crate::device::Device;
use crate::encoder::{BarrierScope, Recorder, command_encoder_methods};
use crate::pipeline::compute::ComputePipelineState;
use crate::pipeline::entries::MAX_BUFFERS;
use crate::record::argument::{ArgumentStore, Change};
use crate::record::compute::{Command, ComputePass, Extent};
use crate::record::list_pool::try_append;
use crate::record::timestamps::Boundaries;
use crate::resource::buffer::Buffer;
use crate::resource::sample_buffer::{CounterSampleBuffer, Sample};
use crate::resource::sampler::SamplerState;
use crate::resource::texture::Texture;
use descriptor::{ComputePassDescriptor, DispatchThreadgroupsIndirectArguments, DispatchType};

const KIND: &str = "compute encoder";

/// Records dispatches of kernels. [`ComputePipelineState`] has an example.
///
/// What is bound stays bound for the later dispatches of this encoder.
#[doc(alias = "MTLComputeCommandEncoder")]
pub struct ComputeCommandEncoder {
    pub(crate) recorder: parking::ParkOnDrop,
    dispatch_type: DispatchType,
}

impl CommandBuffer {
    /// Starts an encoder for kernels.
    #[doc(alias = "computeCommandEncoder")]
    #[inline]
    pub fn new_compute_command_encoder(&self) -> ComputeCommandEncoder {
        self.new_compute_command_encoder_with_dispatch_type(DispatchType::Serial)
    }

    /// Starts an encoder for kernels that may be allowed to overlap.
    #[doc(alias = "computeCommandEncoderWithDispatchType")]
    #[inline]
    pub fn new_compute_command_encoder_with_dispatch_type(
        &self,
        dispatch_type: DispatchType,
    ) -> ComputeCommandEncoder {
        let recorder = match self.parking().take() {
            Some(mut recorder) => {
                recorder.pass().resume();
                recorder
            }
            None => self.open_compute_recorder(),
        };
        ComputeCommandEncoder { recorder: recorder.into(), dispatch_type }
    }

    fn open_compute_recorder(&self) -> Box<Recorder<ComputePass>> {
        Box::new(Recorder::begin(self, KIND, ComputePass::new(self.device())))
    }

    /// Starts an encoder for kernels, which may take timestamps at its start and end.
    #[doc(alias = "computeCommandEncoderWithDescriptor")]
    pub fn new_compute_command_encoder_with_descriptor(
        &self,
        descriptor: &ComputePassDescriptor,
    ) -> ComputeCommandEncoder {
        let mut encoder =
            self.new_compute_command_encoder_with_dispatch_type(descriptor.dispatch_type);
        let attachments = &descriptor.sample_buffer_attachments;
        encoder.recorder.sample_at(Boundaries::of_encoder(self.device(), attachments));
        encoder
    }
}

impl ComputeCommandEncoder {
    command_encoder_methods!();
    residency_methods!();

    /// The dispatch type that it was started with.
    pub fn dispatch_type(&self) -> DispatchType {
        self.dispatch_type
    }

    /// Takes a timestamp once the dispatches so far have run, and before any later one.
    pub fn sample_counters_in_buffer(&mut self, samples: &CounterSampleBuffer, index: usize) {
        self.recorder.record("sample_counters_in_buffer", |pass, device| {
            pass.list.commands.push(Command::Sample(Sample::new(device, samples, index)?));
            Ok(())
        });
    }

    /// Chooses the kernel of later dispatches.
    #[inline]
    pub fn set_compute_pipeline_state(&mut self, pipeline: &ComputePipelineState) {
        self.recorder.record("set_compute_pipeline_state", |pass, device| {
            pass.has_members |= pipeline.0.signature.has_members();
            let list = &mut *pass.list;
            let check = || device.ensure_owns(pipeline.device(), "compute pipeline state");
            try_append(&mut list.commands, || {
                list.pipelines.add(pipeline, check).map(Command::Pipeline)
            })
        });
    }

    /// Binds a buffer from `offset` on to `[[buffer(index)]]`, or with `None` unbinds it. The
    /// offset needs only the alignment of the type that the argument points to.
    #[inline]
    pub fn set_buffer<'a>(
        &mut self,
        index: usize,
        buffer: impl Into<Option<&'a Buffer>>,
        offset: usize,
    ) {
        self.change("set_buffer", |store, device| {
            Change::buffer(store, device, index, buffer.into(), offset)
        });
    }

    /// Binds buffers, each with its offset, from `first_index` on.
    pub fn set_buffers<'a, B: Into<Option<&'a Buffer>>>(
        &mut self,
        first_index: usize,
        buffers: impl IntoIterator<Item = (B, usize)>,
    ) {
        for (place, (buffer, offset)) in buffers.into_iter().enumerate() {
            self.set_buffer(first_index.saturating_add(place), buffer, offset);
        }
    }

    /// Changes the offset of the buffer that is bound at `index`.
    #[inline]
    pub fn set_buffer_offset(&mut self, index: usize, offset: usize) {
        self.change("set_buffer_offset", |_, _| Change::buffer_offset(index, offset));
    }

    /// Binds a copy of `data`, of up to 32 KiB, to `[[buffer(index)]]` for the kernel to read.
    #[inline]
    pub fn set_bytes<T: Pod>(&mut self, index: usize, data: &[T]) {
        self.change("set_bytes", |store, _| {
            Change::bytes(store, index, bytemuck::cast_slice(data))
        });
    }

    /// Binds a texture to `[[texture(index)]]`, or with `None` unbinds it.
    #[inline]
    pub fn set_texture<'a>(&mut self, index: usize, texture: impl Into<Option<&'a Texture>>) {
        self.change("set_texture", |store, device| {
            Change::texture(store, device, index, texture.into())
        });
    }

    /// Binds textures from `first_index` on.
    pub fn set_textures<'a>(
        &mut self,
        first_index: usize,
        textures: impl IntoIterator<Item = impl Into<Option<&'a Texture>>>,
    ) {
        for (place, texture) in textures.into_iter().enumerate() {
            self.set_texture(first_index.saturating_add(place), texture);
        }
    }

    /// Binds a sampler to `[[sampler(index)]]`, or with `None` unbinds it.
    pub fn set_sampler_state<'a>(
        &mut self,
        index: usize,
        sampler: impl Into<Option<&'a SamplerState>>,
    ) {
        self.change("set_sampler_state", |store, device| {
            Change::sampler(store, device, index, sampler.into())
        });
    }

    /// Binds samplers from `first_index` on.
    pub fn set_sampler_states<'a>(
        &mut self,
        first_index: usize,
        samplers: impl IntoIterator<Item = impl Into<Option<&'a SamplerState>>>,
    ) {
        for (place, sampler) in samplers.into_iter().enumerate() {
            self.set_sampler_state(first_index.saturating_add(place), sampler);
        }
    }

    /// Binds a sampler with other LOD clamps than its own.
    pub fn set_sampler_state_with_lod_clamp(
        &mut self,
        index: usize,
        sampler: &SamplerState,
        lod_min_clamp: f32,
        lod_max_clamp: f32,
    ) {
        self.change("set_sampler_state_with_lod_clamp", |store, device| {
            let clamped = sampler.with_lod_clamp(lod_min_clamp, lod_max_clamp)?;
            Change::sampler(store, device, index, Some(&clamped))
        });
    }

    /// Gives `[[threadgroup(index)]]` a length in bytes, which is rounded up to a multiple of 16.
    pub fn set_threadgroup_memory_length(&mut self, index: usize, length: usize) {
        self.push("set_threadgroup_memory_length", |_, device| {
            let limit = device.max_threadgroup_memory_length();
            ensure!(index < MAX_BUFFERS, "the threadgroup index({index}) must be < {MAX_BUFFERS}");
            ensure!(
                length <= limit,
                "length({length}) must be <= {limit}, the device's max_threadgroup_memory_length"
            );
            Ok(Command::ThreadgroupMemory { index: index as u8, length: length as u32 })
        });
    }

    /// Sets what `[[grid_origin]]` and `[[grid_size]]` say. A kernel's attributes count from that
    /// origin. Until it is set, the region is the whole grid.
    pub fn set_stage_in_region(&mut self, region: Region) {
        self.push("set_stage_in_region", |_, _| {
            let origin = Size::new(region.origin.x, region.origin.y, region.origin.z);
            Ok(Command::StageInRegion([extents("origin", origin)?, extents("size", region.size)?]))
        });
    }

    /// Runs the kernel in a grid of whole threadgroups. An empty grid runs nothing.
    #[inline]
    pub fn dispatch_threadgroups(
        &mut self,
        threadgroups_per_grid: impl Into<Size>,
        threads_per_threadgroup: impl Into<Size>,
    ) {
        self.dispatch("dispatch_threadgroups", threads_per_threadgroup.into(), |_| {
            extents("threadgroups_per_grid", threadgroups_per_grid.into()).map(Extent::Threadgroups)
        });
    }

    /// Runs the kernel once for each thread of a grid. The threadgroups at its far edges are
    /// smaller where the grid isn't a multiple of their size.
    #[inline]
    pub fn dispatch_threads(
        &mut self,
        threads_per_grid: impl Into<Size>,
        threads_per_threadgroup: impl Into<Size>,
    ) {
        self.dispatch("dispatch_threads", threads_per_threadgroup.into(), |_| {
            extents("threads_per_grid", threads_per_grid.into()).map(Extent::Threads)
        });
    }

    /// Runs the kernel in as many threadgroups as the [`DispatchThreadgroupsIndirectArguments`] at
    /// `offset` say when the GPU gets there.
    #[doc(alias = "dispatchThreadgroupsWithIndirectBuffer")]
    pub fn dispatch_threadgroups_indirect(
        &mut self,
        buffer: &Buffer,
        offset: usize,
        threads_per_threadgroup: impl Into<Size>,
    ) {
        self.dispatch("dispatch_threadgroups_indirect", threads_per_threadgroup.into(), |device| {
            device.ensure_owns(buffer.device(), "indirect buffer")?;
            ensure!(offset.is_multiple_of(4), "offset({offset}) must be a multiple of 4");
            buffer.ensure_span(
                "offset",
                offset,
                size_of::<DispatchThreadgroupsIndirectArguments>(),
            )?;
            Ok(Extent::Indirect(buffer.clone(), offset as u64))
        });
    }

    /// Makes later dispatches see what earlier ones wrote, as here they always do.
    #[doc(alias = "memoryBarrierWithScope", alias = "memoryBarrierWithResources")]
    pub fn memory_barrier(&mut self, _scope: BarrierScope) {}

    #[inline(always)]
    fn push(
        &mut self,
        call: &str,
        make: impl FnOnce(&mut ArgumentStore, &Device) -> Result<Command>,
    ) {
        self.recorder.record(call, |pass, device| {
            let list = &mut *pass.list;
            try_append(&mut list.commands, || make(&mut list.arguments, device))
        });
    }

    #[inline(always)]
    fn change(
        &mut self,
        call: &str,
        make: impl FnOnce(&mut ArgumentStore, &Device) -> Result<Change>,
    ) {
        self.push(call, |store, device| make(store, device).map(Command::Argument));
    }

    #[inline(always)]
    fn dispatch(&mut self, call: &str, size: Size, extent: impl FnOnce(&Device) -> Result<Extent>) {
        self.push(call, |_, device| {
            let threads_per_threadgroup = extents("threads_per_threadgroup", size)?;
            Ok(Command::Dispatch { extent: extent(device)?, threads_per_threadgroup })
        });
    }
}

impl fmt::Debug for ComputeCommandEncoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ComputeCommandEncoder")
            .field("label", &self.label())
            .finish_non_exhaustive()
    }
}

/// The extents of the argument `name`, which a kernel sees as `uint`s.
#[inline]
fn extents(name: &str, size: Size) -> Result<[u32; 3]> {
    let extents = <[usize; 3]>::from(size);
    ensure!(
        extents.iter().all(|&extent| u32::try_from(extent).is_ok()),
        "{name}({size}) must be <= {} along each axis",
        u32::MAX
    );
    Ok(extents.map(|extent| extent as u32))
}
