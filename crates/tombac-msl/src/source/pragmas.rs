//! What the pragmas of a library ask of the optimiser, by the place in the source that they govern.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Span;

/// What a pragma says of the loop that follows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unroll {
    Always,
    Never,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Pragmas {
    /// Whether one outside any function asks for safe arithmetic. The whole library then gets it.
    pub safe_math_everywhere: bool,
    /// The rest of each block in which one does, as a file's number and a range of its bytes.
    pub safe_math_blocks: Vec<(u32, Range<u32>)>,
    /// By the start of the loop's first token.
    unroll: FxHashMap<Span, Unroll>,
}

impl Pragmas {
    pub fn set_unroll(&mut self, statement: Span, unroll: Unroll) {
        self.unroll.insert(Span { end: 0, ..statement }, unroll);
    }

    pub fn unroll(&self, statement: Span) -> Option<Unroll> {
        self.unroll.get(&Span { end: 0, ..statement }).copied()
    }

    /// Whether `span`, which is outside macros, lies in a block that asks for safe arithmetic.
    pub fn is_in_safe_block(&self, span: Span) -> bool {
        let holds = |(file, bytes): &(u32, Range<u32>)| {
            *file == span.file && span.start < bytes.end && bytes.start < span.end
        };
        self.safe_math_blocks.iter().any(holds)
    }
}
