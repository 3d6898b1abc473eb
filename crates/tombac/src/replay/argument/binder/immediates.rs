//! The immediate data of a pass, which all stages share.

use std::ops::Range;

use super::BindTarget;
use crate::gpu::target::IMMEDIATE_WORDS;

#[derive(Default)]
pub(super) struct Immediates {
    words: [u32; IMMEDIATE_WORDS],
    /// How many words any stage has used so far.
    end: usize,
    /// Whether the pass has them.
    are_sent: bool,
}

impl Immediates {
    /// Notes that a stage reads the words before `end`.
    #[inline]
    pub fn extend_to(&mut self, end: usize) {
        if end > self.end {
            (self.end, self.are_sent) = (end, false);
        }
    }

    /// Says whether the word had that value already.
    #[inline]
    pub fn set(&mut self, word: usize, value: u32) -> bool {
        let is_same = std::mem::replace(&mut self.words[word], value) == value;
        self.are_sent &= is_same;
        is_same
    }

    /// Fills `words` with the first of `bytes`, and with zeros if those run out.
    #[inline(always)]
    pub fn fill(&mut self, words: Range<u32>, bytes: &[u8]) {
        let room: &mut [u8] =
            bytemuck::cast_slice_mut(&mut self.words[words.start as usize..words.end as usize]);
        if let Some(bytes) = bytes.get(..room.len()) {
            room.copy_from_slice(bytes);
        } else {
            room.fill(0);
            room[..bytes.len()].copy_from_slice(bytes);
        }
        self.are_sent = false;
    }

    /// The words that were just flushed. Whoever changes them must send them.
    pub fn sent_mut(&mut self) -> &mut [u32] {
        &mut self.words[..self.end]
    }

    pub fn resend(&mut self) {
        self.are_sent = false;
    }

    #[inline(always)]
    pub fn flush(&mut self, pass: &mut impl BindTarget) {
        if !self.are_sent && self.end > 0 {
            pass.set_words(&self.words[..self.end]);
            self.are_sent = true;
        }
    }
}
