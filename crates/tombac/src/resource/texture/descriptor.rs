//! The description of a texture, and its enumerations.

use crate::base::enumeration::metal_enum;
use crate::base::geometry::Size;
use crate::format::PixelFormat;
use crate::resource::options::{CpuCacheMode, StorageMode};

metal_enum! {
    /// The dimensions of a texture's images, and how they are arranged.
    #[doc(alias = "MTLTextureType")]
    #[derive(Default)]
    #[non_exhaustive]
    pub enum TextureType {
        /// One row of pixels.
        D1 = 0,
        /// An array of rows.
        D1Array = 1,
        /// One image.
        #[default]
        D2 = 2,
        /// An array of images.
        D2Array = 3,
        /// One image with several samples in each pixel.
        D2Multisample = 4,
        /// Six square images, in the order +X, -X, +Y, -Y, +Z, -Z.
        Cube = 5,
        /// An array of cubes.
        CubeArray = 6,
        /// A volume.
        D3 = 7,
        /// An array of multisample images.
        D2MultisampleArray = 8,
        /// A long row of pixels that is read and written but not sampled.
        TextureBuffer = 9,
    }
}

impl TextureType {
    /// Whether the type has an array length.
    pub const fn is_array(self) -> bool {
        matches!(self, Self::D1Array | Self::D2Array | Self::CubeArray | Self::D2MultisampleArray)
    }

    /// Whether a pixel has several samples.
    pub const fn is_multisample(self) -> bool {
        matches!(self, Self::D2Multisample | Self::D2MultisampleArray)
    }

    /// The number of slices in one element of the array: six for cubes, else one.
    pub const fn faces(self) -> usize {
        if matches!(self, Self::Cube | Self::CubeArray) { 6 } else { 1 }
    }
}

bitflags::bitflags! {
    /// How a texture will be used. It decides how the texture is stored, so ask for no more than
    /// is needed. Copies are always allowed.
    #[doc(alias = "MTLTextureUsage")]
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub struct TextureUsage: u32 {
        /// Shaders read or sample it.
        const SHADER_READ = 0x01;
        /// Shaders write it.
        const SHADER_WRITE = 0x02;
        /// It is an attachment of render passes.
        const RENDER_TARGET = 0x04;
        /// It has views in formats with other components.
        const PIXEL_FORMAT_VIEW = 0x10;
        /// Shaders use atomic operations on it.
        const SHADER_ATOMIC = 0x20;
    }
}

impl TextureUsage {
    /// No flag, which allows every use that the format has.
    pub const UNKNOWN: Self = Self::empty();

    pub(crate) fn allows_writes(self) -> bool {
        self.allows(Self::SHADER_WRITE) || self.contains(Self::SHADER_ATOMIC)
    }

    pub(crate) fn allows(self, usage: Self) -> bool {
        self.is_empty() || self.contains(usage)
    }
}

metal_enum! {
    /// Where one component of a read or sampled texel comes from.
    #[doc(alias = "MTLTextureSwizzle")]
    #[expect(clippy::exhaustive_enums, reason = "the set is complete")]
    pub enum TextureSwizzle {
        /// The constant 0.
        Zero = 0,
        /// The constant 1.
        One = 1,
        /// The stored red.
        Red = 2,
        /// The stored green.
        Green = 3,
        /// The stored blue.
        Blue = 4,
        /// The stored alpha.
        Alpha = 5,
    }
}

/// Where each component of a read or sampled texel comes from.
#[doc(alias = "MTLTextureSwizzleChannels")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(clippy::exhaustive_structs, reason = "it is a C struct in Metal")]
pub struct TextureSwizzleChannels {
    /// The source of red.
    pub red: TextureSwizzle,
    /// The source of green.
    pub green: TextureSwizzle,
    /// The source of blue.
    pub blue: TextureSwizzle,
    /// The source of alpha.
    pub alpha: TextureSwizzle,
}

impl Default for TextureSwizzleChannels {
    fn default() -> Self {
        use TextureSwizzle::{Alpha, Blue, Green, Red};
        Self { red: Red, green: Green, blue: Blue, alpha: Alpha }
    }
}

impl TextureSwizzleChannels {
    pub(crate) fn to_array(self) -> [TextureSwizzle; 4] {
        [self.red, self.green, self.blue, self.alpha]
    }

    /// The swizzle that applies `first` and then this one.
    pub(crate) fn after(self, first: Self) -> Self {
        let [red, green, blue, alpha] = self.to_array().map(|source| match source {
            TextureSwizzle::Red => first.red,
            TextureSwizzle::Green => first.green,
            TextureSwizzle::Blue => first.blue,
            TextureSwizzle::Alpha => first.alpha,
            constant => constant,
        });
        Self { red, green, blue, alpha }
    }
}

/// Describes a texture. The default is one `RGBA8Unorm` pixel that shaders can read.
#[doc(alias = "MTLTextureDescriptor")]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TextureDescriptor {
    /// The dimensions and arrangement of the images.
    pub texture_type: TextureType,
    /// How pixels are stored.
    pub pixel_format: PixelFormat,
    /// The width of level 0 in pixels.
    pub width: usize,
    /// The height of level 0; 1 for 1D types.
    pub height: usize,
    /// The depth of level 0; 1 unless the type is 3D.
    pub depth: usize,
    /// The number of mipmap levels.
    pub mipmap_level_count: usize,
    /// The samples in each pixel; 1 unless the type is multisample.
    pub sample_count: usize,
    /// The number of array elements; 1 unless the type is an array.
    pub array_length: usize,
    /// Whether the CPU can reach the pixels.
    pub storage_mode: StorageMode,
    /// How the CPU caches them; only a hint.
    pub cpu_cache_mode: CpuCacheMode,
    /// How the texture will be used.
    pub usage: TextureUsage,
    /// How components are rearranged when read or sampled.
    pub swizzle: TextureSwizzleChannels,
}

impl Default for TextureDescriptor {
    fn default() -> Self {
        Self {
            texture_type: TextureType::D2,
            pixel_format: PixelFormat::RGBA8Unorm,
            width: 1,
            height: 1,
            depth: 1,
            mipmap_level_count: 1,
            sample_count: 1,
            array_length: 1,
            storage_mode: StorageMode::Shared,
            cpu_cache_mode: CpuCacheMode::DefaultCache,
            usage: TextureUsage::SHADER_READ,
            swizzle: TextureSwizzleChannels::default(),
        }
    }
}

impl TextureDescriptor {
    /// A 2D texture, with every mipmap level down to one pixel if `mipmapped`.
    #[doc(alias = "texture2DDescriptorWithPixelFormat")]
    pub fn texture_2d(format: PixelFormat, width: usize, height: usize, mipmapped: bool) -> Self {
        let mut descriptor = Self { pixel_format: format, width, height, ..Self::default() };
        if mipmapped {
            descriptor.mipmap_level_count = descriptor.max_mipmap_level_count();
        }
        descriptor
    }

    /// A cube texture, with every mipmap level down to one pixel if `mipmapped`.
    #[doc(alias = "textureCubeDescriptorWithPixelFormat")]
    pub fn texture_cube(format: PixelFormat, size: usize, mipmapped: bool) -> Self {
        Self { texture_type: TextureType::Cube, ..Self::texture_2d(format, size, size, mipmapped) }
    }

    /// A texture buffer of `width` pixels.
    #[doc(alias = "textureBufferDescriptorWithPixelFormat")]
    pub fn texture_buffer(format: PixelFormat, width: usize, usage: TextureUsage) -> Self {
        let row = Self::texture_2d(format, width, 1, false);
        Self { texture_type: TextureType::TextureBuffer, usage, ..row }
    }

    /// The number of levels in a chain that ends at one pixel.
    pub fn max_mipmap_level_count(&self) -> usize {
        self.width.max(self.height).max(self.depth).max(1).ilog2() as usize + 1
    }

    /// The size of a mipmap level.
    pub fn level_size(&self, level: usize) -> Size {
        let shrink = |size: usize| (size >> level.min(usize::BITS as usize - 1)).max(1);
        Size { width: shrink(self.width), height: shrink(self.height), depth: shrink(self.depth) }
    }

    /// The number of slices: the array length, times six for cubes.
    pub fn slice_count(&self) -> usize {
        self.array_length.saturating_mul(self.texture_type.faces())
    }
}
