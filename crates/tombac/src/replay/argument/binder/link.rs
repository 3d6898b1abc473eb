//! Links from the entries of a buffer table to the words that they fill.
//!
//! Most changes between two draws are a new offset in the same buffer, or new bytes. When an entry is
//! bound, a [`Link`] notes the values for which its validation, its variant and its bind group all
//! stand. Setting one of those writes the new words at once, and leaves the entry clean.

use std::ops::Range;

use tombac_msl::runtime::{BufferArgument, BufferSpace};

use super::pass_bindings::PassBindings;
use crate::gpu::{Capabilities, GpuBuffer, ResourceId};
use crate::replay::argument::slot::BufferSlot;

#[derive(Clone, Default)]
pub(super) enum Link {
    /// Every change makes the entry dirty.
    #[default]
    None,
    Offset {
        buffer: ResourceId,
        /// The bits that the offset must not have.
        invalid_bits: u32,
        max_offset: u32,
        target: Target,
    },
    /// Bytes that are these words of the immediate data.
    Bytes { min_size: u32, words: Range<u32> },
}

/// Where an offset goes.
#[derive(Clone, Copy)]
pub(super) enum Target {
    Immediate(u8),
    Dynamic { group: u8, position: u8 },
}

impl Link {
    /// For an argument whose binding covers all of `buffer`, of which it may use `length` bytes.
    pub fn for_offset(
        caps: &Capabilities,
        (argument, space): (&BufferArgument, BufferSpace),
        (buffer, length): (&GpuBuffer, u64),
        target: Target,
    ) -> Self {
        let mut align = argument.assumed_align.min(GpuBuffer::GRANULE as u32);
        let mut max_offset = length.checked_sub(argument.min_size.into());
        if let BufferSpace::Uniform { size } = space {
            align = align.max(caps.limits.min_uniform_buffer_offset_alignment);
            max_offset = max_offset.min(buffer.size().checked_sub(size.into()));
        }
        let link = |max_offset| Self::Offset {
            buffer: buffer.id(),
            invalid_bits: align - 1,
            max_offset,
            target,
        };
        max_offset.and_then(|it| it.try_into().ok()).map_or(Self::None, link)
    }

    /// Gives `pass` the new value of the entry, if the link holds for that. Says whether it does.
    #[inline(always)]
    pub fn write_through(&self, slot: &BufferSlot, pass: &mut PassBindings) -> bool {
        match *self {
            Self::Offset { buffer, invalid_bits, max_offset, target }
                if slot.id() == Some(buffer)
                    && slot.offset <= max_offset.into()
                    && slot.offset as u32 & invalid_bits == 0 =>
            {
                match target {
                    Target::Immediate(word) => pass.set_word(word.into(), slot.offset as u32),
                    Target::Dynamic { group, position } => {
                        pass.set_dynamic_offset(group.into(), position.into(), slot.offset as u32);
                    }
                }
                true
            }
            Self::Bytes { min_size, ref words }
                if slot.offset == 0
                    && slot.length() >= min_size.into()
                    && let Some(bytes) = slot.bytes() =>
            {
                pass.fill_words(words.clone(), bytes);
                true
            }
            _ => false,
        }
    }
}
