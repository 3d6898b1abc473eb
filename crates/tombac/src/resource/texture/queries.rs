//! What a device can do with textures.

use super::{TextureDescriptor, TextureType, TextureUsage};
use crate::base::enumeration::metal_enum;
use crate::device::Device;
use crate::format::PixelFormat;

metal_enum! {
    /// Which formats a shader can both read and write.
    #[doc(alias = "MTLReadWriteTextureTier")]
    #[non_exhaustive]
    pub enum ReadWriteTextureTier {
        /// None.
        None = 0,
        /// Those of one 32-bit component.
        Tier1 = 1,
        /// Also those of one or four components of 8, 16 or 32 bits.
        Tier2 = 2,
    }
}

impl Device {
    /// Whether colour and depth textures can have this many samples in a pixel.
    pub fn supports_texture_sample_count(&self, sample_count: usize) -> bool {
        let texture_type =
            if sample_count == 1 { TextureType::D2 } else { TextureType::D2Multisample };
        [PixelFormat::BGRA8Unorm, PixelFormat::Depth32Float].into_iter().all(|pixel_format| {
            self.supports_texture(&TextureDescriptor {
                texture_type,
                pixel_format,
                sample_count,
                usage: TextureUsage::RENDER_TARGET,
                ..TextureDescriptor::default()
            })
        })
    }

    /// Whether [`Self::new_texture`] accepts the descriptor, given enough memory.
    pub fn supports_texture(&self, descriptor: &TextureDescriptor) -> bool {
        descriptor.check(self.gpu()).and_then(|()| descriptor.stored_format(self.gpu())).is_ok()
    }

    /// Whether such a texture is stored in its own format, and so is neither widened nor decoded.
    pub fn stores_texture_natively(&self, descriptor: &TextureDescriptor) -> bool {
        descriptor.check(self.gpu()).is_ok()
            && descriptor.stored_format(self.gpu()).is_ok_and(|it| it == descriptor.pixel_format)
    }

    /// Always the highest tier: every writable format can be read too.
    pub fn read_write_texture_support(&self) -> ReadWriteTextureTier {
        ReadWriteTextureTier::Tier2
    }

    /// Always true. Where the adapter can't filter 32-bit floats, shaders do.
    pub fn supports_32bit_float_filtering(&self) -> bool {
        true
    }

    /// Always true. Where the adapter can't sample BC formats, they are decoded.
    pub fn supports_bc_texture_compression(&self) -> bool {
        true
    }

    /// Always true.
    pub fn is_depth24_stencil8_pixel_format_supported(&self) -> bool {
        true
    }
}
