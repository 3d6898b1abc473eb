//! How a file stores its pixels, and the conversion of those layouts that Metal lacks.

use tombac::{PixelFormat, Size, TextureSwizzle, TextureSwizzleChannels};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Encoding {
    /// Exactly a Metal format.
    Native(PixelFormat),
    /// A compressed format whose alpha means nothing, and must read as one.
    Opaque(PixelFormat),
    /// The first three components of a format with four. Alpha becomes one.
    WithoutAlpha(PixelFormat),
    /// Fields of up to 8 bits in a little-endian integer, widened to RGBA8. The masks are those of
    /// red, green, blue and alpha; an absent colour is zero and an absent alpha is one.
    Masked { bytes: usize, masks: [u32; 4], srgb: bool },
}

impl Encoding {
    pub const RGB8: Self = Self::masked(3, [0xff, 0xff00, 0xff_0000, 0]);
    pub const BGR8: Self = Self::masked(3, [0xff_0000, 0xff00, 0xff, 0]);
    pub const BGRX8: Self = Self::masked(4, [0xff_0000, 0xff00, 0xff, 0]);
    pub const LUMINANCE8: Self = Self::masked(1, [0xff, 0xff, 0xff, 0]);
    pub const LUMINANCE_ALPHA8: Self = Self::masked(2, [0xff, 0xff, 0xff, 0xff00]);

    pub const fn masked(bytes: usize, masks: [u32; 4]) -> Self {
        Self::Masked { bytes, masks, srgb: false }
    }

    /// The encoding of pixels described by masks, unless a field would lose bits or isn't one run.
    pub fn from_masks(bits: u32, masks: [u32; 4]) -> Option<Self> {
        const NATIVE: [(u32, [u32; 4], PixelFormat); 7] = [
            (32, [0xff, 0xff00, 0xff_0000, 0xff00_0000], PixelFormat::RGBA8Unorm),
            (32, [0xff_0000, 0xff00, 0xff, 0xff00_0000], PixelFormat::BGRA8Unorm),
            (32, [0x3ff, 0xf_fc00, 0x3ff0_0000, 0xc000_0000], PixelFormat::RGB10A2Unorm),
            (32, [0x3ff0_0000, 0xf_fc00, 0x3ff, 0xc000_0000], PixelFormat::BGR10A2Unorm),
            (32, [0xffff, 0xffff_0000, 0, 0], PixelFormat::RG16Unorm),
            (16, [0xffff, 0xffff, 0xffff, 0], PixelFormat::R16Unorm),
            (8, [0, 0, 0, 0xff], PixelFormat::A8Unorm),
        ];
        if let Some(row) = NATIVE.iter().find(|row| (row.0, row.1) == (bits, masks)) {
            return Some(Self::Native(row.2));
        }
        let is_field = |&mask: &u32| {
            let field = mask.checked_shr(mask.trailing_zeros()).unwrap_or(0);
            field <= 0xff && (field + 1).is_power_of_two() && 32 - mask.leading_zeros() <= bits
        };
        let valid = matches!(bits, 8 | 16 | 24 | 32) && masks != [0; 4];
        (valid && masks.iter().all(is_field)).then(|| Self::masked(bits as usize / 8, masks))
    }

    pub fn into_srgb(self) -> Self {
        match self {
            Self::Native(format) => Self::Native(format.to_srgb()),
            Self::Opaque(format) => Self::Opaque(format.to_srgb()),
            Self::WithoutAlpha(format) => Self::WithoutAlpha(format.to_srgb()),
            Self::Masked { bytes, masks, .. } => Self::Masked { bytes, masks, srgb: true },
        }
    }

    /// The format after conversion.
    pub fn pixel_format(self) -> PixelFormat {
        match self {
            Self::Native(format) | Self::Opaque(format) | Self::WithoutAlpha(format) => format,
            Self::Masked { srgb: true, .. } => PixelFormat::RGBA8Unorm_sRGB,
            Self::Masked { srgb: false, .. } => PixelFormat::RGBA8Unorm,
        }
    }

    /// The swizzle with which that format reads as the file means it.
    pub fn swizzle(self) -> TextureSwizzleChannels {
        let mut swizzle = TextureSwizzleChannels::default();
        if let Self::Opaque(_) = self {
            swizzle.alpha = TextureSwizzle::One;
        }
        swizzle
    }

    /// The stored size of a row of pixels or blocks, without padding.
    pub fn bytes_per_row(self, width: usize) -> usize {
        match self {
            Self::Native(format) | Self::Opaque(format) => format.bytes_per_row(width),
            Self::WithoutAlpha(format) => format.bytes_per_row(width) / 4 * 3,
            Self::Masked { bytes, .. } => width * bytes,
        }
    }

    /// The number of stored rows in all depth planes of an image.
    pub fn rows(self, size: Size) -> usize {
        self.pixel_format().blocks_in(size.width, size.height).1 * size.depth
    }

    /// The stored size of an image, without padding.
    pub fn bytes_per_image(self, size: Size) -> usize {
        self.bytes_per_row(size.width).saturating_mul(self.rows(size))
    }

    /// Converts stored pixels, without padding, to [`Self::pixel_format`].
    pub fn convert(self, stored: &[u8]) -> Vec<u8> {
        match self {
            Self::Native(_) | Self::Opaque(_) => stored.to_vec(),
            Self::WithoutAlpha(format) => {
                let one = match format {
                    PixelFormat::RGBA16Float => &half::f16::ONE.to_le_bytes()[..],
                    PixelFormat::RGBA32Float => &1f32.to_le_bytes(),
                    _ => &[0xff; 4][..format.bytes_per_block() / 4],
                };
                stored
                    .chunks(one.len() * 3)
                    .flat_map(|rgb| rgb.iter().chain(one))
                    .copied()
                    .collect()
            }
            Self::Masked { bytes, masks, .. } => {
                stored.chunks(bytes).flat_map(|pixel| widen(pixel, masks)).collect()
            }
        }
    }
}

fn widen(pixel: &[u8], masks: [u32; 4]) -> [u8; 4] {
    let bits = pixel.iter().rev().fold(0, |bits, &byte| bits << 8 | u32::from(byte));
    std::array::from_fn(|channel| match masks[channel] {
        0 if channel == 3 => u8::MAX,
        0 => 0,
        mask => {
            let shift = mask.trailing_zeros();
            let (value, most) = ((bits & mask) >> shift, mask >> shift);
            ((value * 255 + most / 2) / most) as u8
        }
    })
}
