//! What a shader is given in place of a texture level that the adapter can't let it use directly.

use std::ops::Range;

use crate::gpu::{GpuBuffer, GpuTexture, GpuView, Identity};

pub(crate) enum Proxy {
    /// An `R32Uint` texture with a plane for each word of a texel, for `StorageImage::Packed`.
    Planes { texture: GpuTexture, view: GpuView, count: u32, _memory: Identity },
    /// A storage buffer for atomic operations, for `StorageImage::Words`.
    Words(GpuBuffer),
}

/// What tells one proxy of a storage from another: a level, its slices, and its planes if any.
pub(crate) type Key = (u32, Range<u32>, Option<u8>);
