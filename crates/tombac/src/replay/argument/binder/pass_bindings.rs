//! The bind groups and the immediate data that a wgpu pass should have, and which of them it lacks.

use std::ops::Range;
use std::rc::Rc;

use tombac_msl::Stage;
use tombac_msl::runtime::Layout;

use crate::base::per_stage;
use crate::gpu::target::IMMEDIATE_WORDS;
use crate::pipeline::bind_groups::MAX_GROUPS;

/// A wgpu pass.
pub(crate) trait BindTarget {
    fn set_group(&mut self, index: u32, group: &wgpu::BindGroup, offsets: &[u32]);
    fn set_words(&mut self, first: u32, words: &[u32]);
}

macro_rules! bind_targets {
    ($($pass:ty),*) => {$(
        impl BindTarget for $pass {
            #[inline]
            fn set_group(&mut self, index: u32, group: &wgpu::BindGroup, offsets: &[u32]) {
                self.set_bind_group(index, group, offsets);
            }

            #[inline]
            fn set_words(&mut self, first: u32, words: &[u32]) {
                self.set_immediates(4 * first, bytemuck::cast_slice(words));
            }
        }
    )*};
}

bind_targets!(wgpu::ComputePass<'_>, wgpu::RenderPass<'_>);

#[derive(Default)]
pub(super) struct PassBindings {
    groups: [Group; MAX_GROUPS],
    /// A bit for each group that the pass lacks.
    missing_groups: u32,
    words: [u32; IMMEDIATE_WORDS],
    /// A bit for each word that a shader has read so far, and for each of those that the pass lacks.
    used_words: u32,
    missing_words: u32,
}

const _: () = assert!(IMMEDIATE_WORDS <= u32::BITS as usize);

#[derive(Default)]
struct Group {
    /// In an `Rc`, since cloning wgpu's own handle is an atomic operation.
    raw: Option<Rc<wgpu::BindGroup>>,
    dynamic_offsets: Vec<u32>,
}

impl PassBindings {
    #[inline]
    pub fn set_group(&mut self, index: u32, raw: &Rc<wgpu::BindGroup>) {
        let group = &mut self.groups[index as usize];
        if group.raw.as_ref() != Some(raw) {
            group.raw = Some(Rc::clone(raw));
            self.missing_groups |= 1 << index;
        }
    }

    pub fn has_group(&self, index: u32) -> bool {
        self.groups[index as usize].raw.is_some()
    }

    /// Notes that the next pipeline has no such group. In a new pass, one that is left over would
    /// count as a use of its resources.
    #[inline]
    pub fn clear_group(&mut self, index: u32) {
        self.groups[index as usize].raw = None;
    }

    #[inline]
    pub fn clear_stage(&mut self, stage: Stage) {
        let first = per_stage::position(stage) as u32 * Layout::GROUPS;
        (first..first + Layout::GROUPS).for_each(|index| self.clear_group(index));
    }

    pub fn clear(&mut self) {
        self.groups.iter_mut().for_each(|group| group.raw = None);
        self.resend();
    }

    #[inline]
    pub fn set_dynamic_offset_count(&mut self, group: u32, count: usize) {
        self.groups[group as usize].dynamic_offsets.resize(count, 0);
    }

    pub fn dynamic_offsets(&self, group: u32) -> &[u32] {
        &self.groups[group as usize].dynamic_offsets
    }

    #[inline]
    pub fn set_dynamic_offset(&mut self, group: u32, position: usize, offset: u32) {
        let known = &mut self.groups[group as usize].dynamic_offsets[position];
        self.missing_groups |= u32::from(std::mem::replace(known, offset) != offset) << group;
    }

    /// Notes that a shader reads the words before `end`, which wgpu wants set even if they are zero.
    #[inline]
    pub fn use_words(&mut self, end: u32) {
        self.missing_words |= bits(0..end) & !self.used_words;
        self.used_words |= bits(0..end);
    }

    #[inline(always)]
    pub fn set_word(&mut self, word: u32, value: u32) {
        let known = &mut self.words[word as usize % IMMEDIATE_WORDS];
        self.missing_words |= u32::from(std::mem::replace(known, value) != value) << word;
    }

    /// Fills `words` with the first of `bytes`, and with zeros if those run out.
    #[inline(always)]
    pub fn fill_words(&mut self, words: Range<u32>, bytes: &[u8]) {
        let room: &mut [u8] =
            bytemuck::cast_slice_mut(&mut self.words[words.start as usize..words.end as usize]);
        if let Some(bytes) = bytes.get(..room.len()) {
            room.copy_from_slice(bytes);
        } else {
            room.fill(0);
            room[..bytes.len()].copy_from_slice(bytes);
        }
        self.missing_words |= bits(words);
    }

    pub fn resend(&mut self) {
        (self.missing_groups, self.missing_words) = (bits(0..MAX_GROUPS as u32), self.used_words);
    }

    #[inline(always)]
    pub fn flush(&mut self, pass: &mut impl BindTarget) {
        while self.missing_groups != 0 {
            let index = self.missing_groups.trailing_zeros();
            self.missing_groups &= self.missing_groups - 1;
            if let Group { raw: Some(raw), dynamic_offsets } = &self.groups[index as usize] {
                pass.set_group(index, raw, dynamic_offsets);
            }
        }
        // One call for all words from the first that is missing to the last costs less than two.
        let missing = std::mem::take(&mut self.missing_words);
        if missing != 0 {
            let (first, last) = (missing.trailing_zeros(), missing.ilog2());
            pass.set_words(first, &self.words[first as usize..last as usize + 1]);
        }
    }
}

/// A mask with the bits in `range` set.
#[inline(always)]
fn bits(range: Range<u32>) -> u32 {
    ((1_u64 << range.end) - (1 << range.start)) as u32
}
