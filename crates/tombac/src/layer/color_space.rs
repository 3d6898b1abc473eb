//! Colour spaces: what the values in a drawable mean, and what a display must be given for them.
//!
//! Metal's rule: Core Animation matches a layer's colours to the display. Here a window takes sRGB,
//! or extended linear sRGB where its surface has that, and presenting converts to it.

use crate::format::PixelFormat;

/// What the values stored in a layer's drawables mean. These are Core Graphics' names.
///
/// The values are the stored ones: an sRGB pixel format has encoded what the shader returned, so it
/// goes with a space that isn't linear. Only an extended space has values below 0 or above 1.
#[doc(alias = "CGColorSpace")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ColorSpace {
    /// `kCGColorSpaceSRGB`.
    Srgb,
    /// `kCGColorSpaceLinearSRGB`.
    LinearSrgb,
    /// `kCGColorSpaceExtendedSRGB`.
    ExtendedSrgb,
    /// `kCGColorSpaceExtendedLinearSRGB`.
    ExtendedLinearSrgb,
    /// `kCGColorSpaceDisplayP3`.
    DisplayP3,
    /// `kCGColorSpaceLinearDisplayP3`.
    LinearDisplayP3,
    /// `kCGColorSpaceExtendedDisplayP3`.
    ExtendedDisplayP3,
    /// `kCGColorSpaceExtendedLinearDisplayP3`.
    ExtendedLinearDisplayP3,
    /// `kCGColorSpaceLinearITUR_2020`.
    LinearItur2020,
    /// `kCGColorSpaceExtendedLinearITUR_2020`.
    ExtendedLinearItur2020,
    /// `kCGColorSpaceITUR_2100_PQ`. A luminance of 203 cd/m² is white, as in ITU-R BT.2408.
    Itur2100Pq,
    /// `kCGColorSpaceITUR_2100_HLG`. A signal of 0.75 is white, as in ITU-R BT.2408.
    Itur2100Hlg,
}

/// The numbers of both enums are those of `present.wgsl`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Primaries {
    Srgb,
    P3,
    Itur2020,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Transfer {
    Linear,
    Srgb,
    Pq,
    Hlg,
}

impl ColorSpace {
    /// Its primaries, its transfer function, and whether it is extended.
    fn parts(self) -> (Primaries, Transfer, bool) {
        match self {
            Self::Srgb => (Primaries::Srgb, Transfer::Srgb, false),
            Self::LinearSrgb => (Primaries::Srgb, Transfer::Linear, false),
            Self::ExtendedSrgb => (Primaries::Srgb, Transfer::Srgb, true),
            Self::ExtendedLinearSrgb => (Primaries::Srgb, Transfer::Linear, true),
            Self::DisplayP3 => (Primaries::P3, Transfer::Srgb, false),
            Self::LinearDisplayP3 => (Primaries::P3, Transfer::Linear, false),
            Self::ExtendedDisplayP3 => (Primaries::P3, Transfer::Srgb, true),
            Self::ExtendedLinearDisplayP3 => (Primaries::P3, Transfer::Linear, true),
            Self::LinearItur2020 => (Primaries::Itur2020, Transfer::Linear, false),
            Self::ExtendedLinearItur2020 => (Primaries::Itur2020, Transfer::Linear, true),
            Self::Itur2100Pq => (Primaries::Itur2020, Transfer::Pq, false),
            Self::Itur2100Hlg => (Primaries::Itur2020, Transfer::Hlg, false),
        }
    }

    /// Whether it has colours that sRGB lacks.
    pub(super) fn exceeds_srgb(self) -> bool {
        !matches!(self, Self::Srgb | Self::LinearSrgb)
    }

    /// What drawables of `format` are converted from, if the layer's space is `chosen`. `None` means
    /// that their values go to the display as they are.
    pub(super) fn converted(chosen: Option<Self>, format: PixelFormat) -> Option<Self> {
        use PixelFormat::{BGR10_XR, BGR10_XR_sRGB, BGRA10_XR, BGRA10_XR_sRGB};
        match format {
            BGR10_XR | BGR10_XR_sRGB | BGRA10_XR | BGRA10_XR_sRGB => {
                chosen.or(Some(Self::ExtendedSrgb))
            }
            _ => chosen.filter(|&space| space != Self::Srgb),
        }
    }
}

/// What a display takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Output {
    /// Encoded values from 0 to 1. Other colours are clipped.
    Srgb,
    /// Linear values of any size, in which white is `white`.
    ExtendedLinear { white: f32 },
}

/// The way from a drawable's texels to a display's.
#[derive(Clone, Copy)]
pub(super) struct Conversion {
    pub from: ColorSpace,
    pub to: Output,
    /// Whether colours may be brighter than white.
    pub is_edr: bool,
    pub is_premultiplied: bool,
}

impl Conversion {
    /// The word that `present.wgsl` reads. `is_decoded` says that a shader reads the texels through
    /// sRGB's decoding, and so not as they are stored.
    pub fn argument(self, is_decoded: bool) -> u32 {
        let (primaries, transfer, is_extended) = self.from.parts();
        // White in 1024ths, or 0 for sRGB.
        let white = match self.to {
            Output::Srgb => 0,
            Output::ExtendedLinear { white } => (white * 1024.0).clamp(1.0, 65535.0) as u32,
        };
        let flags = [is_extended, is_decoded, self.is_edr, self.is_premultiplied];
        let flags: u32 = flags.into_iter().zip(4..).map(|(on, bit)| u32::from(on) << bit).sum();
        transfer as u32 | (primaries as u32) << 2 | flags | white << 8
    }
}
