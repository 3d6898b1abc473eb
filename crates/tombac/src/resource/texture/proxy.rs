//! What a shader is given in place of a texture level that the adapter can't let it use directly.

use tombac_msl::runtime::StorageImage;

use crate::gpu::{GpuBuffer, GpuTexture, GpuView, Identity};

pub(crate) enum Proxy {
    /// See [`StorageImage::Planes`].
    Planes { texture: GpuTexture, view: GpuView, count: u32, _memory: Identity },
    /// See [`StorageImage::Words`].
    Words(GpuBuffer),
}

/// What tells one proxy of a storage from another: a level, its slices, and the kind.
pub(crate) type Key = (u32, std::ops::Range<u32>, StorageImage);
