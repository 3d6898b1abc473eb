//! Finds how far each address is really aligned.
//!
//! Lowering takes every pointer to be aligned for its type. Yet kernels cast a `float*` at any
//! element to `float4*`, and Apple's GPUs load the four floats that lie there. So an access keeps
//! only the alignment that its address can be shown to have, which for plain indexing is all of it.
//! An address that counts bytes at run time shows none, and its access tests the low bits.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::ir::{
    BinaryOp, Constant, Function, Literal, Op, Place, Scalar, Step, Type, UnaryOp, Value, Variable,
    any_op, for_each_op, for_each_stmt_mut,
};
use crate::passes::handles::Handles;
use crate::passes::scatter::align_at;

/// What the alignments of a function's loads and stores are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::passes) enum Alignments {
    /// Those of their types, which a cast may have made untrue.
    Declared,
    /// Those that [`run`] has left.
    Shown,
}

/// More than any access gains from.
const MOST: u32 = 64;
/// After so many rounds, nothing is assumed of what passes through variables.
const MAX_ROUNDS: usize = 16;

/// Lowers the alignment of each load and store to what its address shows. `handles` is for a
/// function whose pointers pass through variables.
pub(in crate::passes) fn run(function: &mut Function, handles: Option<&Handles>) {
    let moves = |op: &Op| matches!(op, Op::Index { .. } | Op::Offset(..));
    if handles.is_none() && !any_op(&function.body, moves) {
        return;
    }
    let factors = Factors::of(function, handles, &FxHashMap::default());
    for_each_stmt_mut(&mut function.body, &mut |stmt| {
        if let Some(Op::Load { pointer, align } | Op::Store { pointer, align, .. }) =
            stmt.kind.op_mut()
        {
            *align = (*align).min(factors[pointer.index()]);
        }
    });
}

/// A power of two that divides each integer, and the offset of each pointer from its root.
pub(super) struct Factors<'a> {
    function: &'a Function,
    handles: Option<&'a Handles>,
    /// The factors of some integers that are loaded.
    given: &'a FxHashMap<Value, u32>,
    values: Vec<u32>,
    /// The value of each constant that is a count within the width of any integer; else zero.
    shifts: Vec<u8>,
    /// For all that is written to the [slots](slots_of) of each local; and last, for every pointer that is stored.
    slots: Vec<u32>,
    /// Whether each slot has been read in this round.
    was_read: Vec<bool>,
    is_stale: bool,
}

impl<'a> Factors<'a> {
    /// Starts from the best case and goes on until nothing changes, which sees through loops.
    pub fn of(
        function: &'a Function,
        handles: Option<&'a Handles>,
        given: &'a FxHashMap<Value, u32>,
    ) -> Vec<u32> {
        let count = 2 * function.locals.len() + 1;
        let mut factors = Self {
            function,
            handles,
            given,
            values: vec![1; function.values.len()],
            shifts: vec![0; function.values.len()],
            slots: vec![MOST; count],
            was_read: vec![false; count],
            is_stale: false,
        };
        for round in 1.. {
            if round == MAX_ROUNDS {
                factors.slots.fill(1);
            }
            factors.was_read.fill(false);
            for_each_op(&function.body, &mut |op, result, _| factors.visit(op, result));
            if !std::mem::take(&mut factors.is_stale) {
                break;
            }
        }
        factors.values
    }

    fn visit(&mut self, op: &Op, result: Option<Value>) {
        let stored = self.slots.len() - 1;
        match (op, result) {
            (Op::Write(place, value), _) => {
                slots_of(place).for_each(|slot| self.write(slot, *value))
            }
            (Op::Load { .. }, Some(result)) if let Some(&factor) = self.given.get(&result) => {
                self.values[result.index()] = factor;
            }
            (Op::Store { value, .. }, _) if *self.function.ty(*value) == Type::Pointer => {
                self.write(stored, *value);
            }
            (_, Some(result)) => {
                if let Op::Const(Constant::Scalar(Literal { bits: count @ ..8, .. })) = op {
                    self.shifts[result.index()] = *count as u8;
                }
                let ty = self.function.ty(result);
                self.values[result.index()] = match (op, ty) {
                    (_, Type::Pointer) => self.pointer(op, result),
                    (_, Type::Scalar(scalar)) if scalar.is_integer() => {
                        self.factor(op, Some(*scalar))
                    }
                    _ => 1,
                };
            }
            _ => {}
        }
    }

    /// The better of two bounds. This analysis sees into indices, and that of handles tells apart
    /// the pointers that are stored in memory.
    fn pointer(&mut self, op: &Op, pointer: Value) -> u32 {
        let own = match op {
            Op::Load { .. } if self.handles.is_some_and(|it| it.is_converted(pointer)) => 1,
            Op::Load { .. } => self.read(self.slots.len() - 1),
            _ => self.factor(op, None),
        };
        own.max(self.handles.map_or(1, |handles| handles.offset_alignment(pointer, MOST)))
    }

    /// Of a pointer, or of an `integer`.
    fn factor(&mut self, op: &Op, integer: Option<Scalar>) -> u32 {
        let of = |value: &Value| self.values[value.index()];
        let factor = match op {
            Op::Local(_) | Op::Global(_) | Op::Resource(_) => MOST,
            Op::Const(constant) => match integer.and_then(|scalar| constant.literal(scalar)) {
                Some(literal) => align_at(MOST, literal.bits as u32),
                None => MOST,
            },
            Op::Copy(a) | Op::Convert(a) | Op::PointerAt(a) | Op::Unary(UnaryOp::Negate, a) => {
                of(a)
            }
            // An address counts the offset at which its buffer is bound.
            Op::AddressOf(a) => of(a).min(self.handles.map_or(1, |it| it.root_alignment(*a, MOST))),
            Op::Offset(base, bytes) => align_at(of(base), *bytes as u32),
            Op::Index { base, index, stride } => of(base).min(of(index) * align_at(MOST, *stride)),
            Op::Select { then, otherwise, .. } => of(then).min(of(otherwise)),
            Op::Binary(op, a, b) => match op {
                BinaryOp::Add | BinaryOp::Sub | BinaryOp::Or | BinaryOp::Xor => of(a).min(of(b)),
                BinaryOp::And => of(a).max(of(b)),
                BinaryOp::Mul => of(a) * of(b),
                BinaryOp::Shl => of(a) << self.shifts[b.index()],
                _ => 1,
            },
            Op::Read(place) => slots_of(place).map(|slot| self.read(slot)).min().unwrap_or(1),
            _ => 1,
        };
        factor.min(MOST)
    }

    fn read(&mut self, slot: usize) -> u32 {
        self.was_read[slot] = true;
        self.slots[slot]
    }

    fn write(&mut self, slot: usize, value: Value) {
        let factor = self.values[value.index()];
        if factor < self.slots[slot] {
            self.slots[slot] = factor;
            self.is_stale |= self.was_read[slot];
        }
    }
}

/// The slots that stand for a place in a local. Its second part has one to itself, since that is
/// where a resolved pointer keeps its offset.
pub(super) fn slots_of(place: &Place) -> Range<usize> {
    let Variable::Local(local) = place.variable else { return 0..0 };
    let first = 2 * local.index();
    match place.path.first() {
        Some(Step::Fixed(1)) => first + 1..first + 2,
        Some(Step::Fixed(_)) => first..first + 1,
        _ => first..first + 2,
    }
}
