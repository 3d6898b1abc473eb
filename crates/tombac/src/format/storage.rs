//! Chooses the format that a texture is stored in, from what it must be able to do.

use tombac_msl::runtime::{PackedTexel, StorageImage, StorageTraits, TexelConversion};
use wgpu::util::TextureFormatExt;
use wgpu::{TextureFormatFeatureFlags as Flags, TextureFormatFeatures, TextureUsages};

use super::{Encoding, PixelFormat, Texel};

/// What a texture does besides being sampled and copied.
#[derive(Clone, Copy, Default)]
pub(crate) struct Needs {
    pub written: bool,
    pub rendered: bool,
    /// Only a preference: a format that can't be blended still serves, with blending in the shader.
    pub blended: bool,
    /// Above 1 for a multisample texture.
    pub sample_count: u32,
    /// Whether it must be stored decoded, since wgpu takes compressed textures only in whole
    /// blocks.
    pub decoded: bool,
}

impl PixelFormat {
    /// The first of this format and the ones that it widens to which meets `needs`. Components
    /// stay in their places, and keep at least their precision.
    pub(crate) fn stored_as(
        self,
        needs: Needs,
        features: impl Fn(wgpu::TextureFormat) -> TextureFormatFeatures,
    ) -> Option<Self> {
        let meets_needs = |candidate: &Self| {
            let Some(native) = candidate.to_wgpu() else { return false };
            let TextureFormatFeatures { allowed_usages, flags } = features(native);
            // An sRGB texture is written through a linear view.
            let is_writable =
                || features(native.remove_srgb_suffix()).flags.contains(Flags::STORAGE_WRITE_ONLY);
            allowed_usages.contains(TextureUsages::TEXTURE_BINDING)
                && (!needs.written || is_writable())
                && (!needs.rendered || allowed_usages.contains(TextureUsages::RENDER_ATTACHMENT))
                && flags.sample_count_supported(needs.sample_count.max(1))
                && !(needs.decoded && candidate.is_compressed())
        };
        let blends = |candidate: &Self| {
            candidate.to_wgpu().is_some_and(|it| features(it).flags.contains(Flags::BLENDABLE))
        };
        let candidates = || std::iter::successors(Some(self), |f| f.wider()).filter(meets_needs);
        let blendable = needs.blended.then(|| candidates().find(blends)).flatten();
        blendable.or_else(|| candidates().next())
    }

    /// The rounding that a shader must apply to a texel of this format before it is stored in
    /// `stored`, which may hold values that this format can't.
    pub(crate) fn rounding_in(self, stored: Self) -> Option<TexelConversion> {
        let (ours, theirs) = (self.texel()?, stored.texel()?);
        let same_bits = ours.bits.iter().zip(theirs.bits).all(|(&a, b)| a == 0 || a == b);
        // Metal saturates integers, where an adapter may wrap them.
        let saturates = self.is_integer() && ours.bits[0] < 32;
        (saturates || !same_bits || ours.encoding != theirs.encoding)
            .then_some(TexelConversion::Round { encoding: ours.encoding, bits: ours.bits })
    }

    /// The conversion that makes a driver with this format store a fragment's colour as Metal does.
    /// Some drivers store a NaN as -1, and some truncate.
    /// A colour that is yet to be blended can't be rounded.
    pub(crate) fn rounding_for_drivers(self, is_blended: bool) -> Option<TexelConversion> {
        let ours = self.texel()?;
        match (ours.encoding, ours.bits[0]) {
            (Encoding::Snorm, _) => Some(TexelConversion::ZeroNan),
            (Encoding::Float, ..32) | (Encoding::Unorm, 10) if !is_blended => {
                Some(TexelConversion::Round { encoding: ours.encoding, bits: ours.bits })
            }
            _ => None,
        }
    }

    /// The rounding that gives a texel read from `stored` the exact value that it has in this
    /// format. Half floats hold normalised values only nearly, and the lowest signed one is kept in
    /// a float as slightly less than -1.
    pub(crate) fn reading_from(self, stored: Self) -> Option<TexelConversion> {
        let (ours, theirs) = (self.texel()?, stored.texel()?);
        let is_off = match ours.encoding {
            Encoding::Snorm => true,
            Encoding::Unorm | Encoding::Extended | Encoding::ExtendedSrgb => theirs.bits[0] == 16,
            _ => false,
        };
        self.rounding_in(stored).filter(|_| is_off && theirs.encoding == Encoding::Float)
    }

    /// How a shader writes this format when it is stored in `stored`, whose linear form has the
    /// given `flags`.
    pub(crate) fn storage_traits(
        self,
        stored: Self,
        flags: Flags,
        is_read: bool,
    ) -> Option<StorageTraits> {
        let (Texel { encoding, offsets, bits, .. }, native) = (stored.texel()?, stored.to_wgpu()?);
        let format = native.remove_srgb_suffix().to_storage_format()?;
        // Reading a BGRA storage image gives SPIR-V that drivers reject.
        let is_readable = flags.contains(Flags::STORAGE_READ_WRITE)
            && !native.has_srgb_suffix()
            && native != wgpu::TextureFormat::Bgra8Unorm;
        let image = match (is_read, is_readable) {
            (false, _) => StorageImage::WriteOnly(format),
            (true, true) => StorageImage::ReadWrite(format),
            (true, false) => StorageImage::Packed(PackedTexel { encoding, offsets, bits }),
        };
        let conversion = match native.has_srgb_suffix() {
            true => Some(TexelConversion::EncodeSrgb),
            false => self.rounding_in(stored),
        };
        Some(StorageTraits { image, conversion, levels: 1, slices: 1 })
    }

    /// How a shader compiled ahead of time writes this format, and reads it back if `is_read`,
    /// on WebGPU with no optional feature. `None` if shaders can't write it.
    #[doc(hidden)] // For the command: the result is in the compiler's own terms.
    pub fn portable_storage_traits(self, is_read: bool) -> Option<StorageTraits> {
        let features = |format: wgpu::TextureFormat| {
            format.guaranteed_format_features(wgpu::Features::empty())
        };
        let usable = |format: wgpu::TextureFormat| match format.required_features().is_empty() {
            true => features(format),
            false => {
                TextureFormatFeatures { allowed_usages: TextureUsages::empty(), ..features(format) }
            }
        };
        let needs = Needs { written: true, ..Needs::default() };
        let stored = self.stored_as(needs, usable).filter(|_| self.is_color_renderable())?;
        let flags = features(stored.to_wgpu()?.remove_srgb_suffix()).flags;
        let traits = self.storage_traits(stored, flags, is_read)?;
        if !matches!(traits.image, StorageImage::Packed(_)) {
            return Some(traits);
        }
        // A host of the user's own fills the image, and a component in each plane is simpler for
        // it.
        let texel = self.texel()?;
        let planes = match texel.encoding {
            // Alpha may hold the exponent.
            Encoding::SharedExponent => 4,
            _ => texel.bits.iter().rposition(|&bits| bits != 0)? as u8 + 1,
        };
        let conversion = self.rounding_in(self.widest());
        Some(StorageTraits { image: StorageImage::Planes(planes), conversion, ..traits })
    }

    /// The format with four 32-bit components of the kind that shaders see.
    pub(crate) fn widest(self) -> Self {
        match self.texel().map(|texel| texel.encoding) {
            Some(Encoding::Uint) => Self::RGBA32Uint,
            Some(Encoding::Sint) => Self::RGBA32Sint,
            _ => Self::RGBA32Float,
        }
    }
}
