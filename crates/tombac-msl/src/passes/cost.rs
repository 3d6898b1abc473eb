//! Estimates how much work code is for the driver's compiler, in simple operations.
//!
//! Passes that copy code keep to budgets in this unit.

use crate::contract::Target;
use crate::ir::{Function, Op, Scalar, Stmt, StmtKind, Type, Value, for_each_stmt};

#[derive(Clone, Copy)]
pub(super) struct Cost<'a> {
    pub function: &'a Function,
    pub target: &'a Target,
}

impl Cost<'_> {
    pub fn of_block(self, block: &[Stmt]) -> u32 {
        let mut total = 0_u32;
        for_each_stmt(block, &mut |stmt| total = total.saturating_add(self.own(&stmt.kind)));
        total
    }

    /// That of a statement without the blocks inside it.
    pub fn own(self, kind: &StmtKind) -> u32 {
        match *kind {
            StmtKind::Let(result, ref op) => self.of_value(op, result),
            StmtKind::Do(Op::Store { value, align, .. }) => {
                // A store that is misaligned, or narrower than any type of the adapter, takes atomic operations.
                let (scalar, count) = self.scalars(value);
                let is_atomic =
                    scalar.size() == 1 || scalar.size() == 2 && self.is_emulated(scalar);
                let is_atomic = is_atomic || align < scalar.size().min(4);
                count.saturating_mul(if is_atomic { 32 } else { 8 })
            }
            StmtKind::Do(Op::Write(ref place, _)) if place.path.is_empty() => 0,
            StmtKind::Do(Op::Write(..)) => 2,
            StmtKind::Do(_) | StmtKind::Loop { .. } => 24,
            _ => 2,
        }
    }

    fn of_value(self, op: &Op, result: Value) -> u32 {
        let (scalar, count) = self.scalars(result);
        match op {
            Op::Const(_) | Op::Copy(_) | Op::Offset(..) | Op::Extract(..) | Op::Compose(_) => 0,
            Op::Read(place) if place.path.is_empty() => 0,
            // The product of two matrices.
            Op::Simd(_, operands) if operands.len() == 3 => 24,
            Op::Load { align, .. } if *align < scalar.size().min(4) => count.saturating_mul(10),
            Op::Load { .. } | Op::Simd(..) => count.saturating_mul(4),
            Op::Atomic { .. } | Op::Call(..) | Op::MatrixProduct(..) => 16,
            Op::Image(_) => 64,
            _ if self.is_emulated(scalar) && (scalar.is_float() || scalar.size() == 8) => 6,
            _ => 1,
        }
    }

    /// The first scalar type of a value, and how many of those it could hold.
    fn scalars(self, value: Value) -> (Scalar, u32) {
        let whole = self.function.ty(value);
        let mut first = whole.clone();
        while let Some((part, _)) = first.part(0) {
            first = part;
        }
        match first {
            Type::Scalar(scalar) => (scalar, whole.size() / scalar.size()),
            _ => (Scalar::U32, 1),
        }
    }

    fn is_emulated(self, scalar: Scalar) -> bool {
        match scalar {
            Scalar::F16 => !self.target.float16,
            Scalar::BF16 => true,
            Scalar::I16 | Scalar::U16 => !self.target.int16,
            Scalar::I64 | Scalar::U64 => !self.target.int64,
            _ => false,
        }
    }
}
