//! Where the components of a texel lie in its memory.

use super::PixelFormat;
use wgpu::ColorWrites;

/// The bits of one component of a texel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StoredComponent {
    /// 0 for red, depth or stencil, 1 for green, 2 for blue and 3 for alpha.
    pub channel: usize,
    /// Its first bit, with the texel read as a little-endian integer.
    pub offset: u32,
    /// How many bits it has.
    pub bits: u32,
}

impl PixelFormat {
    /// The components that the format has.
    pub(crate) fn write_mask(self) -> ColorWrites {
        let all = [ColorWrites::RED, ColorWrites::GREEN, ColorWrites::BLUE, ColorWrites::ALPHA];
        all.into_iter().zip(self.components()).filter(|(_, has)| *has).map(|(it, _)| it).collect()
    }

    /// The components of a texel in memory order, or none for a format that stores blocks. Of
    /// depth with stencil it gives the depth, as a copy of that alone sees it.
    pub fn stored_components(self) -> Vec<StoredComponent> {
        let Some(texel) = self.texel().filter(|_| self.block_size() == (1, 1)) else {
            return Vec::new();
        };
        let component = |channel: usize| StoredComponent {
            channel,
            offset: texel.offsets[channel].into(),
            bits: texel.bits[channel].into(),
        };
        let mut components: Vec<_> = (0..4).map(component).filter(|it| it.bits != 0).collect();
        components.sort_by_key(|component| component.offset);
        components
    }
}
