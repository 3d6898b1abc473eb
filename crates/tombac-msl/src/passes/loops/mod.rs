//! The loop optimiser. It unrolls short loops, and finds out whether all the others end.

mod split_arrays;
pub(super) mod termination;
pub(super) mod trip_count;
mod unroll;

use super::simplify;
use crate::contract::{Layout, Specialization};
use crate::interface::Stage;
use crate::ir::{Function, Program, Stmt, StmtKind, Value, any_stmt};
use crate::problem::Result;

/// Unrolling a loop may make the bounds of those inside it constant, which takes another round.
const MAX_ROUNDS: usize = 3;

/// What becomes of loops that hold barriers or SIMD-group functions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum GroupLoops {
    /// Each SIMD-group function will take a barrier, and drivers are slow to compile many of those.
    Keep,
    Optimize,
}

/// For a vertex or fragment function. A kernel's loops wait until its SIMD-groups are planned.
pub(super) fn graphics(
    program: &mut Program,
    specialization: &Specialization,
    _: &mut Layout,
) -> Result<()> {
    if program.interface.stage == Stage::Kernel {
        return Ok(());
    }
    optimize(program, specialization, GroupLoops::Keep)
}

pub(super) fn optimize(
    program: &mut Program,
    specialization: &Specialization,
    group_loops: GroupLoops,
) -> Result<()> {
    if specialization.target.slow_to_compile {
        return Ok(());
    }
    for _ in 0..MAX_ROUNDS {
        if !unroll::run(program, &specialization.target, group_loops)? {
            break;
        }
        simplify::all_functions(program)?;
        // The indices of a local array may all be constant by now.
        let mut was_split = false;
        for function in program.all_functions_mut() {
            while split_arrays::run(function)? {
                was_split = true;
            }
        }
        if was_split {
            simplify::all_functions(program)?;
        }
    }
    Ok(())
}

pub(super) fn has_loop(function: &Function) -> bool {
    any_stmt(&function.body, |kind| matches!(kind, StmtKind::Loop { .. }))
}

/// The `c` of `if (c) break;`.
pub(super) fn exit_condition(kind: &StmtKind) -> Option<Value> {
    match kind {
        StmtKind::If { condition, then, otherwise }
            if matches!(then[..], [Stmt { kind: StmtKind::Break, .. }]) && otherwise.is_empty() =>
        {
            Some(*condition)
        }
        _ => None,
    }
}
