//! The entries of a stage's argument tables: which one an argument reads, and sets of them.
//!
//! The members of argument buffers get entries of their own, after those that an encoder can set.
//! Replay fills those from the argument buffer, and a member is then bound like any argument.

use std::ops::{BitOr, BitOrAssign};

use tombac_msl::runtime::{BufferArgument, GATE_TEXTURE, Member, MemberKind, TableSlot};

/// The entries of the buffer table that an encoder can set.
pub(crate) const MAX_BUFFERS: usize = 31;
/// The same for textures.
pub(crate) const MAX_TEXTURES: usize = 128;
/// The same for samplers.
pub(crate) const MAX_SAMPLERS: usize = 16;

/// The entry of the buffer table that holds `argument`.
#[inline]
pub(crate) fn buffer_entry(argument: &BufferArgument) -> usize {
    entry(MemberKind::Buffer, argument.is_member, argument.resource, argument.index)
}

/// The entry of the texture table that holds `slot`.
#[inline]
pub(crate) fn texture_entry(slot: &TableSlot) -> usize {
    entry(MemberKind::Texture, slot.is_member, slot.resource, slot.index)
}

/// The entry of the sampler table that holds `slot`.
#[inline]
pub(crate) fn sampler_entry(slot: &TableSlot) -> usize {
    entry(MemberKind::Sampler, slot.is_member, slot.resource, slot.index)
}

/// The entry that holds `member`, in the table of its kind.
#[inline]
pub(crate) fn member_entry(member: &Member) -> usize {
    entry(member.kind, true, member.resource, 0)
}

#[inline]
fn entry(kind: MemberKind, is_member: bool, resource: u32, index: u32) -> usize {
    let first_member = match kind {
        MemberKind::Buffer => MAX_BUFFERS,
        // Emulations bind textures of their own, of which this is the last.
        MemberKind::Texture => GATE_TEXTURE as usize + 1,
        MemberKind::Sampler => MAX_SAMPLERS,
    };
    if is_member { first_member + resource as usize } else { index as usize }
}

/// A set of entries, as dirty bits. Each buffer that an encoder can set has a bit of its own.
/// Textures and samplers share one, since a change to any of them takes another bind group.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct EntrySet(u64);

impl EntrySet {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u64::MAX);
    pub const TEXTURES: Self = Self(1 << 63);

    /// One entry of the buffer table. The last members of a large argument buffer share a bit.
    #[inline]
    pub fn buffer(entry: usize) -> Self {
        Self(1 << entry.min(62))
    }

    #[inline]
    pub fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// The buffers that an encoder can set, with bit `n` for index `n`.
    #[inline]
    pub fn buffer_indices(self) -> u32 {
        self.0 as u32 & ((1 << MAX_BUFFERS) - 1)
    }
}

impl BitOr for EntrySet {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for EntrySet {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl FromIterator<Self> for EntrySet {
    fn from_iter<I: IntoIterator<Item = Self>>(sets: I) -> Self {
        sets.into_iter().fold(Self::NONE, BitOr::bitor)
    }
}
