//! Sets of the components of a pass's colour attachments.

use std::ops::BitOrAssign;

use crate::pipeline::render::descriptor::MAX_COLOR_ATTACHMENTS;
use crate::pipeline::render::formats::bits;

/// Four bits for each attachment, from red to alpha.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Components(u32);

impl Components {
    const ALL_OF_ONE: u8 = 0b1111;

    /// Some components of the attachment at `index`.
    pub fn of(index: usize, components: u8) -> Self {
        Self(u32::from(components) << (4 * index))
    }

    pub fn overlap(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    /// Without the attachments that have one of `bits`.
    pub fn without(self, bits: u8) -> Self {
        let removed = (0..MAX_COLOR_ATTACHMENTS).filter(|index| bits >> index & 1 != 0);
        removed.fold(self, |set, index| Self(set.0 & !Self::of(index, Self::ALL_OF_ONE).0))
    }

    /// A bit for each attachment that has a component in the set.
    pub fn attachments(self) -> u8 {
        let has = |index| self.0 & Self::of(index, Self::ALL_OF_ONE).0 != 0;
        bits(std::array::from_fn::<_, MAX_COLOR_ATTACHMENTS, _>(has))
    }
}

impl BitOrAssign for Components {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}
