//! What a shader must know about the textures and samplers bound to it.

use naga::StorageFormat;

use super::Target;
use crate::scalar::Scalar;
use crate::texture::{AddressMode, BorderColor, ConstSampler, Filter};

/// The facts about bound textures and samplers that change a shader. Arguments are named by their
/// place in [`Interface::resources`](crate::Interface::resources).
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct TextureChoices {
    /// The textures whose traits are not the default.
    pub textures: Vec<(u32, TextureTraits)>,
    /// The state of samplers that the shader must apply by itself. One that isn't listed is left
    /// to the adapter, or taken to be the default where the adapter can't be used.
    pub samplers: Vec<(u32, ConstSampler)>,
}

/// What a shader can't tell about a texture from its type in MSL.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct TextureTraits {
    /// No texture is bound.
    pub is_null: bool,
    /// The adapter can't filter its format.
    pub is_unfilterable: bool,
    /// How a stored texel becomes the one that is read, if they differ.
    pub swizzle: Option<[Channel; 4]>,
    /// What makes a texel that is loaded exact, if it is stored only nearly. Such a texture is
    /// unfilterable.
    pub rounding: Option<TexelConversion>,
    /// Its depth is a fraction, so a value that is compared with it is clamped first.
    pub has_fixed_depth: bool,
    /// It is `Depth16Unorm`, whose fractions drivers give only nearly.
    pub has_16_bit_depth: bool,
    /// It holds 32-bit floats, and the shader samples it as halves.
    pub has_floats_for_halves: bool,
    /// It is `A8Unorm`, whose one component takes the red of a border colour.
    pub is_alpha_only: bool,
    /// How it is written. `None` is [`StorageTraits::assumed`].
    pub storage: Option<StorageTraits>,
    /// The width of a texture buffer that is longer than [`Self::FOLD`], and so has several rows.
    pub folded_width: Option<u32>,
}

impl TextureTraits {
    /// The texels in each row of a long texture buffer.
    pub const FOLD: u32 = 8192;
}

/// The source of one component of a texel that is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Channel {
    /// The stored component with this index.
    Stored(u8),
    /// The constant 0.
    Zero,
    /// The constant 1.
    One,
}

impl Channel {
    /// The swizzle that changes nothing.
    pub const IDENTITY: [Self; 4] =
        [Self::Stored(0), Self::Stored(1), Self::Stored(2), Self::Stored(3)];
}

/// How a shader reaches a texture that it writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StorageTraits {
    /// What is bound.
    pub image: StorageImage,
    /// What the shader does to a texel before it stores it.
    pub conversion: Option<TexelConversion>,
    /// The number of mipmap levels, each of which has a binding of its own.
    pub levels: u32,
    /// The number of slices. Only a target with `faulty_storage_layers` uses it.
    pub slices: u32,
}

impl StorageTraits {
    /// What is assumed of a texture that nothing is known about. Every WebGPU adapter has it.
    pub fn assumed(scalar: Scalar, is_read: bool) -> Self {
        use StorageFormat::{R32Float, R32Sint, R32Uint, Rgba8Unorm, Rgba32Sint, Rgba32Uint};
        let (written, read) = match scalar {
            _ if scalar.is_float() => (Rgba8Unorm, R32Float),
            _ if scalar.is_signed() => (Rgba32Sint, R32Sint),
            _ => (Rgba32Uint, R32Uint),
        };
        let image =
            if is_read { StorageImage::ReadWrite(read) } else { StorageImage::WriteOnly(written) };
        Self { image, conversion: None, levels: 1, slices: 1 }
    }
}

/// The storage image that stands for one level of a written texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StorageImage {
    /// An image of this format that is only written.
    WriteOnly(StorageFormat),
    /// An image of this format that is read and written.
    ReadWrite(StorageFormat),
    /// A read-write `r32uint` image that holds this many 32-bit components: all layers (or the
    /// whole depth) of the first, then of the second, and so on. It serves formats that the
    /// adapter can't both read and write.
    Planes(u8),
    /// Like [`Self::Planes`], but it holds the format's own bits, so that plain copies fill it. It
    /// has a plane for each word of a texel. The words of a row are in their order in memory: as
    /// many as the image is wide in the first plane, the next in the second, and so on.
    Packed(PackedTexel),
    /// No image but a storage buffer, for atomic operations on a format of one 32-bit integer. It
    /// starts with the width, the height, and the depth or the number of layers. The texels follow
    /// at [`Self::WORDS_HEADER`], without padding.
    Words,
}

impl StorageImage {
    /// The bytes before the first texel of [`Self::Words`].
    pub const WORDS_HEADER: u32 = 16;

    /// The number of planes, if the image is divided into those.
    pub fn planes(self) -> Option<u8> {
        match self {
            Self::Planes(count) => Some(count),
            Self::Packed(layout) => Some(layout.words()),
            Self::WriteOnly(_) | Self::ReadWrite(_) | Self::Words => None,
        }
    }
}

/// Where the red, green, blue and alpha of a texel are in its 32-bit words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PackedTexel {
    /// What the bits mean. It is not a shared exponent or an extended range.
    pub encoding: TexelEncoding,
    /// The first bit of each component. No component straddles two words.
    pub offsets: [u8; 4],
    /// The width of each component, or zero.
    pub bits: [u8; 4],
}

impl PackedTexel {
    /// The number of words in a texel.
    pub fn words(self) -> u8 {
        self.offsets.into_iter().fold(0, u8::max) / 32 + 1
    }
}

/// The part of a conversion to a pixel format that storing in an image doesn't do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TexelConversion {
    /// Only makes a NaN zero, as every conversion to a normalised format does.
    ZeroNan,
    /// Applies the sRGB curve, for an image that has the same bits but is linear.
    EncodeSrgb,
    /// Clamps and rounds to a value that a format has, for an image that can hold more.
    Round {
        /// What the format's bits mean.
        encoding: TexelEncoding,
        /// The width of each component, or zero.
        bits: [u8; 4],
    },
}

/// What the bits of a pixel format's components mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TexelEncoding {
    /// Fractions from 0 to 1.
    Unorm,
    /// Fractions on the sRGB curve, with linear alpha.
    Srgb,
    /// Fractions from -1 to 1.
    Snorm,
    /// Unsigned integers.
    Uint,
    /// Signed integers.
    Sint,
    /// Floats. Those narrower than 32 bits have 5 of exponent; narrower than 16, no sign.
    Float,
    /// Three 9-bit mantissas and one 5-bit exponent.
    SharedExponent,
    /// Ten bits in which 384 is 0 and 894 is 1.
    Extended,
    /// Extended range on the sRGB curve, with linear alpha.
    ExtendedSrgb,
}

impl ConstSampler {
    /// The most that `max_anisotropy` can be.
    pub(crate) const MAX_ANISOTROPY: u8 = 16;

    /// The fraction of a level from which a nearest mip filter reads the next one. Apple's GPUs
    /// count in 64ths, and round one half down. Other adapters round it either way.
    #[doc(hidden)]
    pub const NEXT_LEVEL_FROM: f32 = 33.0 / 64.0;

    /// A fraction for which every adapter reads the finer level, and still minifies.
    #[doc(hidden)]
    pub const WITHIN_LEVEL: f32 = 0.25;

    /// Whether an adapter's sampler can do all that this one does, so that a shader needn't know
    /// its state.
    #[doc(hidden)]
    pub fn is_native(&self, target: &Target) -> bool {
        !self.pixel_coordinates
            && !self.address.contains(&AddressMode::MirrorClampToEdge)
            && self.has_native_border(target)
            && self.has_native_anisotropy(target)
    }

    /// The most taps that a sample takes along a stretched footprint. Apple's GPUs round the
    /// number up to a power of two.
    #[doc(hidden)]
    pub fn anisotropy(&self) -> u8 {
        let given = self.max_anisotropy.filter(|_| !self.pixel_coordinates);
        given.unwrap_or(1).clamp(1, Self::MAX_ANISOTROPY).next_power_of_two()
    }

    /// An adapter's sampler is anisotropic only if all three of its filters are linear.
    #[doc(hidden)]
    pub fn has_native_anisotropy(&self, target: &Target) -> bool {
        let filters = [Some(self.min_filter), Some(self.mag_filter), self.mip_filter];
        self.anisotropy() == 1 || filters == [Some(Filter::Linear); 3] && !target.faulty_anisotropy
    }

    /// The colour outside the texture, unless no axis has one.
    #[doc(hidden)]
    pub fn border(&self) -> Option<BorderColor> {
        self.address.iter().any(|mode| mode.has_border()).then_some(self.border_color)
    }

    pub(crate) fn has_native_border(&self, target: &Target) -> bool {
        target.sampler_border || self.border().is_none()
    }
}

impl AddressMode {
    /// On Apple's GPUs a sampler that clamps to zero reads its border colour too. That is zero
    /// unless another is set.
    pub(crate) fn has_border(self) -> bool {
        matches!(self, Self::ClampToZero | Self::ClampToBorder)
    }
}
