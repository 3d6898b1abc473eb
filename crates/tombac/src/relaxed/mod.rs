//! What Apple's own GPUs let a program get away with while Metal's validation is off.
//!
//! Tombac's own API keeps Metal's documented rules. Unmodified programs have come to rely on more,
//! so `tombac-metal` and the native library pass what they ask for through these functions.

pub mod metallib;

use smallvec::SmallVec;

use crate::{
    Device, PixelFormat, ResourceOptions, StorageMode, TextureDescriptor, TextureType, TextureUsage,
};

/// Managed storage is Shared, so programs often leave out `didModifyRange:` and
/// `synchronizeResource:`.
pub fn resource_options(mut asked: ResourceOptions) -> ResourceOptions {
    if asked.storage_mode == StorageMode::Managed {
        asked.storage_mode = StorageMode::Shared;
    }
    asked
}

/// The CPU can reach a Private buffer too. So one is Shared wherever the GPU's memory is the CPU's.
pub fn buffer_options(device: &Device, mut asked: ResourceOptions) -> ResourceOptions {
    let is_unified = device.has_unified_memory() || device.is_software();
    if is_unified && asked.storage_mode == StorageMode::Private {
        asked.storage_mode = StorageMode::Shared;
    }
    resource_options(asked)
}

/// Programs render to textures whose usage they never set, so such a texture allows every use.
pub fn texture_usage(asked: Option<TextureUsage>) -> TextureUsage {
    asked.unwrap_or(TextureUsage::UNKNOWN)
}

/// Pads the bytes of `setBytes:` with zeros to whole vectors. Programs pass a `uint32_t` for a
/// `size_t`, or nothing for an array that isn't read.
#[inline]
pub fn padded(bytes: &[u8]) -> SmallVec<[u8; 256]> {
    let mut padded = SmallVec::from_slice(bytes);
    padded.resize(bytes.len().max(1).next_multiple_of(16), 0);
    padded
}

/// The `__METAL_VERSION__` of an `MTLLanguageVersion`, which has the major number in its top half.
pub fn language_version(version: u32) -> u32 {
    (version >> 16) * 100 + (version & 0xffff) * 10
}

/// Whether textures of 32-bit floats can be multisampled.
pub fn supports_32bit_msaa(device: &Device) -> bool {
    let mut descriptor = TextureDescriptor::texture_2d(PixelFormat::RGBA32Float, 1, 1, false);
    descriptor.texture_type = TextureType::D2Multisample;
    descriptor.sample_count = 4;
    descriptor.storage_mode = StorageMode::Private;
    descriptor.usage = TextureUsage::RENDER_TARGET;
    device.supports_texture(&descriptor)
}

/// Whether fragment functions can read `[[barycentric_coord]]`.
pub fn supports_barycentrics(device: &Device) -> bool {
    device.wgpu_device().features().contains(wgpu::Features::SHADER_BARYCENTRICS)
}
