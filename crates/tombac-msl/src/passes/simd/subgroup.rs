//! A thread's place in its subgroup, and operations on the part of that which is its SIMD-group.
//!
//! The subgroup's width may be any power of two in a range. One that is wider than a SIMD-group holds
//! several, side by side, and each operation must keep them apart.

use naga::{BuiltIn, CollectiveOperation, MathFunction};

use super::operation::Combine;
use super::port;
use crate::contract::Target;
use crate::interface::Stage;
use crate::ir::BinaryOp::{And, Eq, Ge, Or, Rem, Shr};
use crate::ir::{Builder, Gather, Op, Program, Scalar, SubgroupOp, Type, Value};

/// The bits of each of a ballot's four words.
const WORD_BITS: u32 = 32;

#[derive(Clone, Copy)]
pub(super) struct Subgroup {
    /// The thread's index in it.
    pub index: Value,
    /// Its width, which is from `least` to `most`.
    pub width: Value,
    pub least: u32,
    pub most: u32,
    /// The width of a SIMD-group.
    lanes: u32,
    /// The thread's index in the part of its SIMD-group that the subgroup holds, and that part's width.
    pub lane: Value,
    pub count: Value,
}

impl Subgroup {
    /// `None` if the adapter has no subgroups. The values are defined at the start of `main`.
    pub fn new(program: &mut Program, target: &Target, lanes: u32) -> Option<Self> {
        let (least, most) = target.subgroup_widths.clone()?.into_inner();
        let (is_kernel, native) = (program.interface.stage == Stage::Kernel, &mut program.native);
        Some(program.main.prepend(|b| {
            let width = if least == most {
                b.u32(most)
            } else {
                port(b, native, "subgroup_width", BuiltIn::SubgroupSize)
            };
            let index = if least == most && is_kernel {
                let thread = port(b, native, "local_index", BuiltIn::LocalInvocationIndex);
                b.binary(Rem, thread, width)
            } else {
                port(b, native, "lane", BuiltIn::SubgroupInvocationId)
            };
            let whole = b.u32(lanes);
            let (lane, count) =
                (b.binary(Rem, index, whole), b.math(MathFunction::Min, &[width, whole]));
            Self { index, width, least, most, lanes, lane, count }
        }))
    }

    /// The index in the subgroup of `lane` of the thread's SIMD-group.
    pub fn index_of(self, b: &mut Builder, lane: Value) -> Value {
        match self.first(b) {
            Some(first) => b.binary(Or, first, lane),
            None => lane,
        }
    }

    /// Where the thread's SIMD-group starts, unless that is always at zero.
    fn first(self, b: &mut Builder) -> Option<Value> {
        (self.most > self.lanes).then(|| b.binary_with(And, self.index, !(self.lanes - 1)))
    }

    /// The value in a lane of the SIMD-group.
    pub fn shuffle(self, b: &mut Builder, value: Value, lane: Value) -> Value {
        let from = self.index_of(b, lane);
        gather(b, Gather::Shuffle(from), value)
    }

    /// A reduction or scan over the SIMD-group's active lanes. Each SIMD-group that the subgroup may
    /// hold takes a turn, in which the others offer a value that changes nothing.
    pub fn collect(
        self,
        b: &mut Builder,
        kind: CollectiveOperation,
        combine: Combine,
        value: Value,
    ) -> Value {
        let Some(first) = self.first(b) else { return collective(b, kind, combine, value) };
        (0..self.most).step_by(self.lanes as usize).fold(value, |so_far, start| {
            let is_own = b.binary_with(Eq, first, start);
            let offered = combine.only_if(b, is_own, value);
            let result = collective(b, kind, combine, offered);
            b.select(is_own, result, so_far)
        })
    }

    /// A bit for each lane of the SIMD-group that is in favour, in a `uint2`.
    pub fn ballot(self, b: &mut Builder, vote: Value) -> Value {
        let Some(first) = self.first(b) else {
            let words = ballot(b, vote);
            return b.swizzle(words, &[0, 1]);
        };
        let votes = self.votes_from(b, vote, first);
        let (low, high) =
            (b.binary_with(And, votes, u32::MAX >> (WORD_BITS - self.lanes)), b.u32(0));
        b.vector(&[low, high])
    }

    /// A bit for each thread in favour, from the index `first` to the end of its word.
    pub fn votes_from(self, b: &mut Builder, vote: Value, first: Value) -> Value {
        let words = ballot(b, vote);
        let word = (1..self.most.div_ceil(WORD_BITS)).fold(b.extract(words, 0), |so_far, place| {
            let (is_reached, word) =
                (b.binary_with(Ge, first, place * WORD_BITS), b.extract(words, place));
            b.select(is_reached, word, so_far)
        });
        let shift = b.binary_with(And, first, WORD_BITS - 1);
        b.binary(Shr, word, shift)
    }
}

/// A reduction or scan over the whole subgroup.
pub(super) fn collective(
    b: &mut Builder,
    kind: CollectiveOperation,
    combine: Combine,
    value: Value,
) -> Value {
    b.value(b.ty(value).clone(), Op::Subgroup(SubgroupOp::Collective(combine.0, kind, value)))
}

pub(super) fn gather(b: &mut Builder, mode: Gather, value: Value) -> Value {
    b.value(b.ty(value).clone(), Op::Subgroup(SubgroupOp::Gather(mode, value)))
}

fn ballot(b: &mut Builder, vote: Value) -> Value {
    b.value(Type::Vector(Scalar::U32, 4), Op::Subgroup(SubgroupOp::Ballot(vote)))
}
