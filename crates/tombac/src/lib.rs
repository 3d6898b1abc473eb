//! Metal's objects and behaviour on top of wgpu.
//!
//! Start from a [`Device`]. Names are Metal's in Rust's spelling, and each type can be searched
//! for by its `MTL` name. Objects are cheap handles that are `Clone + Send + Sync`.
//!
//! Creating an object returns a [`Result`]. A mistake while encoding fails that
//! [`CommandBuffer`] instead: nothing of it runs, and its queue goes on.
//!
//! ```
//! use tombac::{Device, StorageMode};
//!
//! let device = Device::system_default()?;
//! let buffer = device.new_buffer(5, StorageMode::Shared)?;
//!
//! let commands = device.new_command_queue().new_command_buffer();
//! let mut blit = commands.new_blit_command_encoder();
//! blit.fill_buffer(&buffer, 1..4, 7);
//! blit.end_encoding();
//! commands.commit();
//! commands.wait_until_completed()?;
//!
//! assert_eq!(buffer.to_vec::<u8>()?, [0, 7, 7, 7, 0]);
//! # Ok::<(), tombac::Error>(())
//! ```
//!
//! | To | See the example of |
//! |---|---|
//! | compile MSL | [`Library`], [`FunctionConstantValues`] |
//! | run a kernel | [`ComputePipelineState`] |
//! | draw | [`RenderCommandEncoder`], [`RenderPassDescriptor`], [`Layer`] |
//! | move data | [`Buffer`], [`Texture`], [`BlitCommandEncoder`] |
//! | order work | [`CommandQueue`], [`SharedEvent`] |
//!
//! # Compatibility
//!
//! A program that builds with this release builds with later ones. Most enums and all descriptors
//! are `#[non_exhaustive]`: end a `match` with `_`, and make a descriptor with a constructor or
//! `default()` before setting its fields. Name [`wgpu`], [`bytemuck`] and [`half`] through the
//! re-exports here, so that their versions match.

// A public type says either that it may grow or why it won't.
#![warn(clippy::exhaustive_enums, clippy::exhaustive_structs)]
#![warn(missing_debug_implementations, unnameable_types)]

// Layers, lowest first: base, format, gpu, scheduler, device, judge, resource, pipeline, record,
// replay, encoder, layer, relaxed.
mod base;
mod device;
mod encoder;
mod format;
mod gpu;
#[cfg(feature = "judge")]
#[doc(hidden)]
pub mod judge;
mod layer;
mod pipeline;
mod record;
#[doc(hidden)]
pub mod relaxed;
mod replay;
mod resource;
mod scheduler;

pub use base::counters::Counters;
pub use base::data_type::DataType;
pub use base::error::{Error, ErrorKind, Result};
pub use base::geometry::{Origin, Region, Size};
pub use device::{Device, DeviceDescriptor, FeatureSet, FeatureSupport, GpuFamily, Support};
pub use encoder::BarrierScope;
pub use encoder::argument_buffer::{ArgumentDescriptor, ArgumentEncoder, Resource, ResourceUsage};
pub use encoder::blit::texture::{BlitOption, BufferImage, TextureImage};
pub use encoder::blit::{BlitCommandEncoder, BlitPassDescriptor};
pub use encoder::command_buffer::CommandBuffer;
pub use encoder::command_queue::CommandQueue;
pub use encoder::compute::ComputeCommandEncoder;
pub use encoder::compute::descriptor::{
    ComputePassDescriptor, DispatchThreadgroupsIndirectArguments, DispatchType,
};
pub use encoder::render::{ParallelRenderCommandEncoder, RenderCommandEncoder};
pub use format::{ComponentType, PixelFormat, StoredComponent};
pub use layer::{ColorSpace, Drawable, Layer};
pub use pipeline::compute::stage_in::{
    BufferLayoutDescriptor, StageInputOutputDescriptor, StepFunction,
};
pub use pipeline::compute::{ComputePipelineDescriptor, ComputePipelineState};
pub use pipeline::library::{
    ConstantScalar, ConstantType, Function, FunctionConstant, FunctionConstantValues, FunctionType,
    Library, Varying, VertexAttribute, set_default_library_data,
};
pub use pipeline::reflection::{
    Argument, ArgumentAccess, ArgumentType, ArrayType, ComputePipelineReflection, PointerType,
    StructMember, StructType, TextureReferenceType, Type,
};
pub use pipeline::render::depth_stencil::DepthStencilState;
pub use pipeline::render::descriptor::{
    BlendFactor, BlendOperation, ColorWriteMask, CullMode, DepthBias, DepthClipMode,
    DepthStencilDescriptor, DrawIndexedPrimitivesIndirectArguments,
    DrawPrimitivesIndirectArguments, FramebufferFetchOrder, IndexType, Indices,
    MAX_COLOR_ATTACHMENTS, PrimitiveType, RenderPipelineColorAttachmentDescriptor,
    RenderPipelineDescriptor, ScissorRect, StencilDescriptor, StencilOperation, TriangleFillMode,
    VertexAttributeDescriptor, VertexBufferLayoutDescriptor, VertexDescriptor, VertexFormat,
    VertexStepFunction, Viewport, VisibilityResultMode, Winding,
};
pub use pipeline::render::{RenderPipelineReflection, RenderPipelineState, RenderPipelineVariant};
pub use record::render::pass_descriptor::{
    ClearColor, LoadAction, MultisampleDepthResolveFilter, MultisampleStencilResolveFilter,
    RenderPassAttachmentDescriptor, RenderPassColorAttachmentDescriptor,
    RenderPassDepthAttachmentDescriptor, RenderPassDescriptor,
    RenderPassStencilAttachmentDescriptor, StoreAction,
};
pub use record::timestamps::{
    MAX_SAMPLE_BUFFER_ATTACHMENTS, PassSampleBufferAttachmentDescriptor,
    RenderPassSampleBufferAttachmentDescriptor,
};
pub use resource::buffer::Buffer;
pub use resource::heap::{Heap, HeapDescriptor, HeapType, SizeAndAlign};
pub use resource::options::{CpuCacheMode, PurgeableState, ResourceOptions, StorageMode};
pub use resource::sample_buffer::{
    CounterSampleBuffer, CounterSampleBufferDescriptor, CounterSamplingPoint, CounterSet,
};
pub use resource::sampler::{
    CompareFunction, SamplerAddressMode, SamplerBorderColor, SamplerDescriptor,
    SamplerMinMagFilter, SamplerMipFilter, SamplerState,
};
pub use resource::sync::{Event, Fence, SharedEvent, SharedEventListener};
pub use resource::texture::{
    ReadWriteTextureTier, Texture, TextureDescriptor, TextureSwizzle, TextureSwizzleChannels,
    TextureType, TextureUsage, TextureViewDescriptor,
};
pub use scheduler::{CommandBufferStatus, current_media_time};
#[doc(alias = "MTLCompileOptions")]
#[doc(inline)]
pub use tombac_msl::Options as CompileOptions;
pub use tombac_msl::{Diagnostic, Diagnostics, Severity, SimdWidth, Source};

/// The release of bytemuck whose `Pod` marks the data that can be copied to the GPU.
pub use bytemuck;
/// The release of half whose types are MSL's `half` and `bfloat`.
pub use half;
/// The release of wgpu whose objects Tombac lends and wraps.
pub use wgpu;
