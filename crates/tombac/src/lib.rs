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

mod allocate;
mod argument;
mod argument_buffer;
mod auxiliary;
mod background;
mod buffer;
mod cache;
mod command;
mod compute;
mod counters;
mod data_type;
mod device;
mod encoder;
mod enumeration;
mod error;
mod format;
mod geometry;
mod gpu;
mod handle;
mod heap;
#[cfg(feature = "judge")]
#[doc(hidden)]
pub mod judge;
mod label;
mod layer;
mod library;
mod reflection;
mod render;
mod replay;
mod resource;
mod sampler;
mod scheduler;
mod spare;
mod sync;
mod texture;
mod timestamp;

pub use argument_buffer::{ArgumentDescriptor, ArgumentEncoder, Resource, ResourceUsage};
pub use buffer::Buffer;
pub use command::{CommandBuffer, CommandQueue};
pub use compute::{
    BufferLayoutDescriptor, ComputeCommandEncoder, ComputePassDescriptor,
    ComputePipelineDescriptor, ComputePipelineState, DispatchThreadgroupsIndirectArguments,
    DispatchType, StageInputOutputDescriptor, StepFunction,
};
pub use counters::Counters;
pub use data_type::DataType;
pub use device::{Device, DeviceDescriptor, FeatureSet, FeatureSupport, GpuFamily, Support};
pub use encoder::BarrierScope;
pub use encoder::blit::{BlitCommandEncoder, BlitPassDescriptor};
pub use error::{Error, ErrorKind, Result};
pub use format::{ComponentType, PixelFormat, StoredComponent};
pub use geometry::{Origin, Region, Size};
pub use heap::{Heap, HeapDescriptor, HeapType, SizeAndAlign};
pub use layer::{Drawable, Layer};
pub use library::{
    ConstantScalar, ConstantType, Function, FunctionConstant, FunctionConstantValues, FunctionType,
    Library, Varying, VertexAttribute, set_default_library_data,
};
pub use reflection::{
    Argument, ArgumentAccess, ArgumentType, ArrayType, ComputePipelineReflection, PointerType,
    StructMember, StructType, TextureReferenceType, Type,
};
pub use render::descriptor::*;
pub use render::{
    DepthStencilState, ParallelRenderCommandEncoder, RenderCommandEncoder,
    RenderPipelineReflection, RenderPipelineState, RenderPipelineVariant,
};
pub use resource::{CpuCacheMode, PurgeableState, ResourceOptions, StorageMode};
pub use sampler::{
    CompareFunction, SamplerAddressMode, SamplerBorderColor, SamplerDescriptor,
    SamplerMinMagFilter, SamplerMipFilter, SamplerState,
};
pub use scheduler::{CommandBufferStatus, current_media_time};
pub use sync::{Event, Fence, SharedEvent, SharedEventListener};
pub use texture::{
    BlitOption, BufferImage, ReadWriteTextureTier, Texture, TextureDescriptor, TextureImage,
    TextureSwizzle, TextureSwizzleChannels, TextureType, TextureUsage, TextureViewDescriptor,
};
pub use timestamp::{
    CounterSampleBuffer, CounterSampleBufferDescriptor, CounterSamplingPoint, CounterSet,
    MAX_SAMPLE_BUFFER_ATTACHMENTS, PassSampleBufferAttachmentDescriptor,
    RenderPassSampleBufferAttachmentDescriptor,
};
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
