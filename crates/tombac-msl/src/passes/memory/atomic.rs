//! Atomic operations. What a cell can't do natively is done by a loop of compare-and-exchange.

use naga::MathFunction;

use super::access::{from_bits, mask, to_bits};
use super::address::Position;
use super::cells::{Cells, is_native_atomic};
use crate::ir::{AtomicFunction, BinaryOp, Builder, Op, Place, Scalar, StmtKind, Type, Value};
use crate::problem::{Problem, Result};

/// An atomic operation on a `scalar`.
#[derive(Clone, Copy)]
pub(super) struct Atomic<'a> {
    pub function: AtomicFunction,
    pub scalar: Scalar,
    pub operands: &'a [Value],
}

impl Cells {
    /// Yields the old value, if the operation has one.
    pub fn atomic(&self, b: &mut Builder, at: &Position, atomic: Atomic) -> Result<Option<Value>> {
        let Atomic { function, scalar, operands } = atomic;
        let ty = Type::Scalar(scalar);
        if scalar.size() == 8 {
            if self.cell.scalar != scalar
                || !matches!(function, AtomicFunction::Min | AtomicFunction::Max)
            {
                let feature = "a 64-bit atomic operation; only a minimum or maximum works, in a \
                               buffer of ulong, and only on an adapter with 64-bit atomics";
                return Err(Problem::unsupported(b.span, feature));
            }
            let operands = operands.to_vec();
            self.with_cell(b, at, |b, place| b.effect(Op::update(function, place, operands)));
            return Ok(None);
        }
        match function {
            AtomicFunction::Load => return Ok(Some(self.load(b, at, &ty))),
            AtomicFunction::Store => {
                self.store(b, at, operands[0]);
                return Ok(None);
            }
            _ => {}
        }
        // An access that is out of bounds is skipped, and yields zero.
        let old = b.local("old", ty.clone());
        b.set_with(old, |b| b.zero(ty.clone()));
        self.with_cell(b, at, |b, place| {
            // What the adapter can't do in one step is a loop of compare-and-exchange.
            let value = if is_native_atomic(function, scalar, self.cell.scalar) {
                let operands =
                    operands.iter().map(|&value| b.bitcast(value, self.cell.ty())).collect();
                let bits = b.value(self.cell.ty(), Op::update(function, place, operands));
                b.bitcast(bits, ty)
            } else {
                self.retry(b, at, place, atomic)
            };
            b.set(old, value);
        });
        Ok(Some(b.get(old)))
    }

    fn retry(&self, b: &mut Builder, at: &Position, place: Place, atomic: Atomic) -> Value {
        let update = |b: &mut Builder, function, operands: &[Value]| {
            let operands = operands.iter().map(|&word| b.bitcast(word, self.cell.ty())).collect();
            let word = b.value(self.cell.ty(), Op::update(function, place.clone(), operands));
            b.bitcast(word, Type::U32)
        };
        let (shift, ones) = (self.shift(b, at), b.u32(mask(atomic.scalar.size())));
        let ones = b.binary(BinaryOp::Shl, ones, shift);
        let others = b.not(ones);
        let field = |b: &mut Builder, word| {
            let bits = b.binary(BinaryOp::Shr, word, shift);
            from_bits(b, bits, atomic.scalar)
        };
        let seen = b.local("seen", Type::U32);
        b.set_with(seen, |b| update(b, AtomicFunction::Load, &[]));
        b.repeat(|b| {
            let expected = b.get(seen);
            let old = field(b, expected);
            let new = atomic.apply(b, old);
            let bits = to_bits(b, new);
            let bits = b.binary(BinaryOp::Shl, bits, shift);
            let kept = b.binary(BinaryOp::And, expected, others);
            let desired = b.binary(BinaryOp::Or, kept, bits);
            let found = update(b, AtomicFunction::CompareExchange, &[expected, desired]);
            b.set(seen, found);
            let stored = b.binary(BinaryOp::Eq, found, expected);
            b.when(stored, |b| b.push(StmtKind::Break));
        });
        let word = b.get(seen);
        field(b, word)
    }
}

impl Atomic<'_> {
    /// The value that replaces `old`.
    fn apply(self, b: &mut Builder, old: Value) -> Value {
        let operand = self.operands[0];
        let op = match self.function {
            AtomicFunction::Load | AtomicFunction::Store | AtomicFunction::Exchange => {
                return operand;
            }
            AtomicFunction::CompareExchange => {
                let (found, expected) = (to_bits(b, old), to_bits(b, operand));
                let matches = b.binary(BinaryOp::Eq, found, expected);
                return b.select(matches, self.operands[1], old);
            }
            AtomicFunction::Min => return b.math(MathFunction::Min, &[old, operand]),
            AtomicFunction::Max => return b.math(MathFunction::Max, &[old, operand]),
            AtomicFunction::Add => BinaryOp::Add,
            AtomicFunction::Sub => BinaryOp::Sub,
            AtomicFunction::And => BinaryOp::And,
            AtomicFunction::Or => BinaryOp::Or,
            AtomicFunction::Xor => BinaryOp::Xor,
        };
        b.binary(op, old, operand)
    }
}
