//! Pixel formats: what Metal says of each, and how each is stored on an adapter.

mod components;
mod decode;
mod layout;
mod storage;
mod table;

use std::fmt;

pub use components::StoredComponent;

pub(crate) use decode::{decode, morton_order};
pub(crate) use layout::{Blocks, Codec, Encoding, Layout, Texel};
pub(crate) use storage::Needs;
pub use table::PixelFormat;

/// The kind of number that a format's components hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ComponentType {
    /// An unsigned integer that a shader sees as a fraction. Includes sRGB and extended range.
    Unorm,
    /// A signed integer that a shader sees as a value from -1 to 1.
    Snorm,
    /// An unsigned integer.
    Uint,
    /// A signed integer.
    Sint,
    /// A floating-point number.
    Float,
}

impl PixelFormat {
    /// The format with Metal's name, without its `MTLPixelFormat` prefix.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|format| format.name() == name)
    }

    /// The format with Metal's number, which is also what `format as u64` gives.
    pub fn from_raw(raw: u64) -> Option<Self> {
        Self::ALL.iter().chain([&Self::Invalid]).copied().find(|&format| format as u64 == raw)
    }

    /// The format whose memory is the same as that of a wgpu format.
    pub fn from_wgpu(format: wgpu::TextureFormat) -> Option<Self> {
        Self::ALL.iter().copied().find(|ours| ours.to_wgpu() == Some(format))
    }

    /// The wgpu format whose memory is the same. A texture may be stored in another: see
    /// the format of its wgpu texture.
    pub const fn to_wgpu(self) -> Option<wgpu::TextureFormat> {
        self.row().native
    }

    /// Metal's name, without its `MTLPixelFormat` prefix.
    pub const fn name(self) -> &'static str {
        self.row().name
    }

    /// The width and height in pixels of a block: 1 by 1 unless compressed or 4:2:2.
    pub const fn block_size(self) -> (usize, usize) {
        match self.layout() {
            Layout::Blocks(blocks) => (blocks.width as usize, blocks.height as usize),
            _ => (1, 1),
        }
    }

    /// The size of a block, which for most formats is a pixel.
    pub const fn bytes_per_block(self) -> usize {
        match self.layout() {
            Layout::None => 0,
            Layout::Color(Texel { bytes, .. })
            | Layout::Blocks(Blocks { bytes, .. })
            | Layout::DepthStencil { bytes, .. } => bytes as usize,
        }
    }

    /// The size of a row of blocks that covers `width` pixels, without padding.
    pub fn bytes_per_row(self, width: usize) -> usize {
        self.blocks_in(width, 1).0.saturating_mul(self.bytes_per_block())
    }

    /// The size of an image without padding.
    pub fn bytes_per_image(self, width: usize, height: usize) -> usize {
        self.bytes_per_row(width).saturating_mul(self.blocks_in(width, height).1)
    }

    /// The columns and rows of blocks that store an image. PVRTC has at least two of each.
    pub fn blocks_in(self, width: usize, height: usize) -> (usize, usize) {
        let (block_width, block_height) = self.block_size();
        let least = if self.is_pvrtc() { 2 } else { 0 };
        (width.div_ceil(block_width).max(least), height.div_ceil(block_height).max(least))
    }

    /// The kind of number in each component; for a combined format, that of its depth.
    pub fn component_type(self) -> Option<ComponentType> {
        Some(match self.texel()?.encoding {
            Encoding::Snorm => ComponentType::Snorm,
            Encoding::Uint => ComponentType::Uint,
            Encoding::Sint => ComponentType::Sint,
            Encoding::Float | Encoding::SharedExponent => ComponentType::Float,
            Encoding::Unorm | Encoding::Srgb | Encoding::Extended | Encoding::ExtendedSrgb => {
                ComponentType::Unorm
            }
        })
    }

    /// How many components a pixel has; for a compressed format, once decoded.
    pub fn component_count(self) -> usize {
        self.texel().map_or(0, |texel| texel.component_count())
    }

    /// The size of each component, where memory is a plain array of them: `None` for packed,
    /// compressed and combined depth-stencil formats.
    pub fn bytes_per_component(self) -> Option<usize> {
        let texel = self.texel().filter(|_| !matches!(self.layout(), Layout::Blocks(_)))?;
        let bits = usize::from(*texel.bits.iter().max()?);
        let fills_texel = bits * texel.component_count() == self.bytes_per_block() * 8;
        (fills_texel && bits >= 8).then_some(bits / 8)
    }

    /// Whether the format is BC, ETC2, EAC, ASTC or PVRTC.
    pub const fn is_compressed(self) -> bool {
        self.block_size().1 > 1
    }

    /// Whether the format is PVRTC, whose blocks are not in rows and are copied a level at a time.
    pub const fn is_pvrtc(self) -> bool {
        matches!(
            self.layout(),
            Layout::Blocks(Blocks { codec: Codec::PvrtcRgb | Codec::PvrtcRgba, .. })
        )
    }

    /// Whether shaders see integers.
    pub fn is_integer(self) -> bool {
        matches!(self.component_type(), Some(ComponentType::Uint | ComponentType::Sint))
    }

    /// Whether the format holds depth.
    pub const fn has_depth(self) -> bool {
        matches!(self.layout(), Layout::DepthStencil { depth: Some(_), .. })
    }

    /// Whether the format holds stencil values.
    pub const fn has_stencil(self) -> bool {
        matches!(self.layout(), Layout::DepthStencil { stencil: true, .. })
    }

    /// Whether the format stores an alpha component.
    pub fn has_alpha(self) -> bool {
        use Codec::{Bc6, Bgrg, Etc2, Gbgr, PvrtcRgb, SignedBc6};
        match self.layout() {
            Layout::Blocks(Blocks {
                codec: Bc6 | SignedBc6 | PvrtcRgb | Etc2 | Gbgr | Bgrg,
                ..
            }) => false,
            _ => self.texel().is_some_and(|texel| texel.bits[3] != 0),
        }
    }

    /// Whether the format can be a colour attachment and be written by shaders.
    pub const fn is_color_renderable(self) -> bool {
        matches!(self.layout(), Layout::Color(_))
    }

    /// Whether colours are stored with the sRGB transfer function.
    pub fn is_srgb(self) -> bool {
        self.texel()
            .is_some_and(|it| matches!(it.encoding, Encoding::Srgb | Encoding::ExtendedSrgb))
    }

    /// The sRGB format with the same memory, or this one if there is none.
    pub fn to_srgb(self) -> Self {
        let name = self.name();
        let stem = name.strip_suffix("_LDR").unwrap_or(name);
        let is_counterpart = |other: &Self| other.name().strip_suffix("_sRGB") == Some(stem);
        Self::ALL.iter().copied().find(is_counterpart).unwrap_or(self)
    }

    /// The linear format with the same memory, or this one if it is not sRGB.
    pub fn to_linear(self) -> Self {
        let Some(stem) = self.name().strip_suffix("_sRGB") else { return self };
        let is_counterpart =
            |other: &Self| matches!(other.name().strip_prefix(stem), Some("" | "_LDR"));
        Self::ALL.iter().copied().find(is_counterpart).unwrap_or(self)
    }

    pub(crate) const fn layout(self) -> Layout {
        self.row().layout
    }

    /// Whether it has red, green, blue and alpha.
    pub(crate) fn components(self) -> [bool; 4] {
        let [red, green, blue, _] = self.texel().map_or([0; 4], |texel| texel.bits);
        [red != 0, green != 0, blue != 0, self.has_alpha()]
    }

    /// Whether it is the stencil of a combined format, which only a view can have.
    pub(crate) fn is_stencil_view(self) -> bool {
        matches!(self, Self::X32_Stencil8 | Self::X24_Stencil8)
    }

    /// The plane that shaders read: depth if there is any, else stencil or colour.
    pub(crate) fn first_aspect(self) -> wgpu::TextureAspect {
        match (self.has_depth(), self.has_stencil()) {
            (true, _) => wgpu::TextureAspect::DepthOnly,
            (false, true) => wgpu::TextureAspect::StencilOnly,
            (false, false) => wgpu::TextureAspect::All,
        }
    }

    /// The layout of a texel of one plane as copies see it, or of a block.
    pub(crate) fn memory(self, aspect: wgpu::TextureAspect) -> Texel {
        match (self.layout(), aspect) {
            (_, wgpu::TextureAspect::StencilOnly) => Texel::opaque(1),
            (Layout::Color(texel) | Layout::DepthStencil { depth: Some(texel), .. }, _) => texel,
            _ => Texel::opaque(self.bytes_per_block() as u8),
        }
    }

    /// The format that stands in for this one. For blocks, it is what their decoder gives.
    pub(crate) const fn wider(self) -> Option<Self> {
        self.row().wider
    }

    /// The fields of a colour texel, of a decoded one, or of the depth (else stencil) plane.
    pub(crate) fn texel(self) -> Option<Texel> {
        match self.layout() {
            Layout::None => None,
            Layout::Color(texel) | Layout::DepthStencil { depth: Some(texel), .. } => Some(texel),
            Layout::DepthStencil { depth: None, .. } => Self::R8Uint.texel(),
            Layout::Blocks(_) => self.wider()?.texel(),
        }
    }
}

impl fmt::Display for PixelFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_agree_with_wgpu() {
        for &format in PixelFormat::ALL {
            let Some(native) = format.to_wgpu() else { continue };
            let (width, height) = native.block_dimensions();
            assert_eq!(format.block_size(), (width as usize, height as usize), "{format}");
            if let Some(bytes) = native.block_copy_size(None) {
                assert_eq!(format.bytes_per_block(), bytes as usize, "{format}");
            }
            assert_eq!(format.is_srgb(), native.has_srgb_suffix(), "{format}");
            assert_eq!(PixelFormat::from_wgpu(native), Some(format));
        }
    }

    #[test]
    fn srgb_and_linear_formats_share_their_memory() {
        for &format in PixelFormat::ALL.iter().filter(|format| format.is_srgb()) {
            let linear = format.to_linear();
            assert!(!linear.is_srgb(), "{format}");
            assert_eq!(linear.to_srgb(), format);
            assert_eq!(linear.bytes_per_image(20, 20), format.bytes_per_image(20, 20));
        }
    }

    #[test]
    fn only_plain_arrays_have_a_component_size() {
        use PixelFormat::*;
        let sizes = [A8Unorm, RG16Float, Depth32Float, Stencil8, RGB10A2Uint, ABGR4Unorm, BC1_RGBA]
            .map(PixelFormat::bytes_per_component);
        assert_eq!(sizes, [Some(1), Some(2), Some(4), Some(1), None, None, None]);
    }
}
