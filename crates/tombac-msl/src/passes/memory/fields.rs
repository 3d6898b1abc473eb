//! Stores of less than one unit of a cell, such as a `uchar` into a `uint`.
//!
//! Metal's rule: such a store leaves its neighbours alone, and of two threads that store to one
//! place, one wins. In memory that threads share, it clears its zeros and then sets its ones, each
//! atomically. No neighbour can make that fail, as it could a compare-and-exchange.
//!
//! Two stores that overlap may leave the ones of both. The thread that changes the field last sees
//! this in what its atomic operation returns, and stores again.

use super::access::{from_bits, mask, to_bits};
use super::address::Position;
use super::cells::Cells;
use crate::ir::{AtomicFunction, BinaryOp, Builder, Op, Place, StmtKind, Type, Value};

/// Some bits of a unit, as two `uint`s.
#[derive(Clone, Copy)]
pub(super) struct Field {
    /// Their values, and zeros around them.
    pub bits: Value,
    /// A one for each of them.
    pub ones: Value,
}

/// What is done about two threads that store to one field at once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Race {
    Settle,
    /// Each bit is left as one of them has it.
    Ignore,
}

impl Field {
    /// Scalars side by side from the lowest bit on, in at most four bytes.
    pub fn of(b: &mut Builder, scalars: &[Value]) -> Self {
        let (mut bits, mut bytes) = (b.u32(0), 0);
        for &scalar in scalars {
            let (size, own) = (b.ty(scalar).size(), to_bits(b, scalar));
            let own = b.binary_with(BinaryOp::And, own, mask(size));
            let own = b.binary_with(BinaryOp::Shl, own, 8 * bytes);
            (bits, bytes) = (b.binary(BinaryOp::Or, bits, own), bytes + size);
        }
        Self { bits, ones: b.u32(mask(bytes)) }
    }

    pub fn map(self, mut change: impl FnMut(Value) -> Value) -> Self {
        Self { bits: change(self.bits), ones: change(self.ones) }
    }

    pub fn join(self, b: &mut Builder, other: Self) -> Self {
        Self {
            bits: b.binary(BinaryOp::Or, self.bits, other.bits),
            ones: b.binary(BinaryOp::Or, self.ones, other.ones),
        }
    }
}

impl Cells {
    /// Replaces a field of the unit that `at` lies in.
    pub fn write_field(&self, b: &mut Builder, at: &Position, field: Field, race: Race) {
        if !self.cell.is_atomic {
            let old = self.read_units(b, at, 1)[0];
            let (old, others) = (to_bits(b, old), b.not(field.ones));
            let kept = b.binary(BinaryOp::And, old, others);
            let new = b.binary(BinaryOp::Or, kept, field.bits);
            let new = from_bits(b, new, self.cell.scalar);
            return self.write_units(b, at, &[new]);
        }
        self.with_cell(b, at, |b, place| {
            let before = self.clear_and_set(b, &place, field);
            if race == Race::Ignore {
                return;
            }
            let must_repeat = self.left_a_mixture(b, &place, field, before);
            b.when(must_repeat, |b| {
                // Of lanes that run in step only one repeats, so once is enough for those.
                if !self.may_loop {
                    self.clear_and_set(b, &place, field);
                    return;
                }
                b.repeat(|b| {
                    let before = self.clear_and_set(b, &place, field);
                    let must_repeat = self.left_a_mixture(b, &place, field, before);
                    let is_settled = b.not(must_repeat);
                    b.when(is_settled, |b| b.push(StmtKind::Break));
                });
            });
        });
    }

    /// Yields the word as it was just before the ones were set.
    fn clear_and_set(&self, b: &mut Builder, place: &Place, field: Field) -> Value {
        let others = b.not(field.ones);
        let kept = b.binary(BinaryOp::Or, others, field.bits);
        let [kept, bits] = [kept, field.bits].map(|bits| from_bits(b, bits, self.cell.scalar));
        b.effect(Op::update(AtomicFunction::And, place.clone(), vec![kept]));
        let set = Op::update(AtomicFunction::Or, place.clone(), vec![bits]);
        let before = b.value(self.cell.ty(), set);
        to_bits(b, before)
    }

    /// Whether this thread added its ones to another's, and no thread has changed the field since.
    fn left_a_mixture(&self, b: &mut Builder, place: &Place, field: Field, before: Value) -> Value {
        let before = b.binary(BinaryOp::And, before, field.ones);
        let left = b.binary(BinaryOp::Or, before, field.bits);
        let has_theirs = b.binary(BinaryOp::Ne, left, field.bits);
        let has_ours = b.binary(BinaryOp::Ne, left, before);
        let is_mixed = b.binary(BinaryOp::And, has_theirs, has_ours);
        let is_unchanged = |b: &mut Builder| {
            let load = Op::update(AtomicFunction::Load, place.clone(), Vec::new());
            let word = b.value(self.cell.ty(), load);
            let word = to_bits(b, word);
            let now = b.binary(BinaryOp::And, word, field.ones);
            b.binary(BinaryOp::Eq, now, left)
        };
        b.choose(is_mixed, Type::BOOL, is_unchanged, |b| b.bool(false))
    }
}
