//! An upper bound on the iterations of all loops, where constants alone decide it.

use crate::ir::{
    BinaryOp, Block, ConstSampler, Definitions, Function, Op, Program, StmtKind, Type,
};
use crate::passes::loops::trip_count::Evaluator;

/// Longer loops are not followed to their end.
const MOST_ROUNDS: u32 = 256;
/// An atomic operation may become a loop that goes on while other threads get in first.
const ATOMIC_RETRIES: u64 = 1024;

/// Both sides of a branch count, since llvmpipe runs both.
pub(super) fn iterations(program: &Program) -> Option<u64> {
    let mut callees = Vec::new();
    for function in program.all_functions() {
        let counter =
            Counter { function, definitions: Definitions::of(function), callees: &callees };
        callees.push(counter.block(&function.body));
    }
    callees.pop()?
}

struct Counter<'a> {
    function: &'a Function,
    definitions: Definitions,
    callees: &'a [Option<u64>],
}

impl Counter<'_> {
    fn block(&self, block: &Block) -> Option<u64> {
        let (mut total, mut evaluator) = (0_u64, Evaluator::new(self.function, &self.definitions));
        for stmt in block {
            let mut inner = Some(0_u64);
            stmt.kind.for_each_block(|nested| {
                inner = inner.and_then(|sum| sum.checked_add(self.block(nested)?));
            });
            total = total.checked_add(match &stmt.kind {
                StmtKind::Loop { .. } => {
                    let each = inner?.checked_add(1)?;
                    each.checked_mul(evaluator.rounds(&stmt.kind, MOST_ROUNDS)?.into())?
                }
                StmtKind::Let(value, op) => self.operation(op, self.function.ty(*value))?,
                StmtKind::Do(op @ Op::Store { value, .. }) => {
                    self.operation(op, self.function.ty(*value))?
                }
                StmtKind::Do(op) => self.operation(op, &Type::BOOL)?,
                _ => inner?,
            })?;
            evaluator.step(stmt);
        }
        Some(total)
    }

    /// Counts the loops that later passes may make of an operation on values of type `ty`.
    fn operation(&self, op: &Op, ty: &Type) -> Option<u64> {
        match (op, ty) {
            (Op::Call(callee, _), _) => self.callees[callee.index()],
            (Op::Atomic { .. }, _) => Some(ATOMIC_RETRIES),
            (Op::Texture(op), _) if op.gradient.is_some() => {
                Some(ConstSampler::MAX_ANISOTROPY.into())
            }
            (Op::Load { .. } | Op::Store { .. }, Type::Array(_) | Type::Struct(_)) => {
                Some(ty.size().into())
            }
            (Op::Binary(BinaryOp::Div | BinaryOp::Rem, ..), _) => Some(
                ty.lanes()
                    .filter(|(scalar, _)| scalar.size() == 8)
                    .map_or(0, |_| 8 * u64::from(ty.size())),
            ),
            _ => Some(0),
        }
    }
}
