//! Optimises each function, callees first, and decides which are inlined.
//!
//! WGSL can't pass a pointer into a buffer, so a function stays a function only if it maps values
//! to values and is not trivial. If the others come to too much, the large ones among them form a
//! [state machine](state_machine).

use super::memory::Alignments;
use super::simplify::{Callee, Inline, MAX_SIZE, Scope};
use super::{control, fetch, memory, scatter, state_machine};
use crate::ir::{
    Function, FunctionId, GlobalKind, Op, Program, StmtKind, Type, any_op, for_each_op,
    for_each_stmt, for_each_stmt_mut,
};
use crate::problem::{Cause, Result};

/// A function of at most this many operations is always inlined.
const TRIVIAL_SIZE: u32 = 12;
/// A function that will be inlined itself takes in only callees of at most this size.
const EAGER_SIZE: u32 = 48;
/// A function that changes a fetched colour takes in every callee of at most this size, so that the
/// colour can be followed through it.
const FETCH_SIZE: u32 = 4096;
/// Each round frees the locals whose addresses other locals held. Deeper pointers to pointers are
/// left to the general analysis.
const MAX_ROUNDS: usize = 6;

/// Afterwards `main` calls only pure functions. Tells what is known about each function.
pub(super) fn run(program: &mut Program) -> Result<Vec<Callee>> {
    let inlined = optimize_functions(program, u32::MAX).and_then(|callees| {
        optimize_main(program, &callees, Alignments::Declared)?;
        Ok(callees)
    });
    let too_large = match inlined {
        Err(problem) if problem.cause == Cause::Limit => problem,
        outcome => return outcome,
    };
    // Large functions will be there only once, so their size doesn't count against their callers.
    let callees = optimize_functions(program, state_machine::MAX_INLINED_SIZE + 1)?;
    state_machine::run(program, &callees)?;
    let mut sizes: Vec<u32> = Vec::new();
    for function in program.all_functions() {
        sizes.push(size(function, |callee| sizes[callee.index()]));
    }
    if sizes.last() > Some(&MAX_SIZE) {
        return Err(too_large);
    }
    optimize_main(program, &callees, Alignments::Declared)?;
    Ok(callees)
}

/// Readies each function to be inlined or called, and `main` to take them in. One that can't stay a
/// function counts as at most `most_inlined` operations.
fn optimize_functions(program: &mut Program, most_inlined: u32) -> Result<Vec<Callee>> {
    let mut callees: Vec<Callee> = Vec::with_capacity(program.functions.len());
    // Whether a function does what only `main` may, whatever its arguments.
    let mut needs_main: Vec<bool> = Vec::with_capacity(program.functions.len());
    let count = program.functions.len();
    for index in 0..count {
        let (functions, [function, ..]) = program.functions.split_at_mut(index) else { break };
        control::remove_fall_through(function)?;
        control::make_single_exit(function);
        scatter::run(function)?;
        let takes_handles = passes_handles(function);
        let mut stays = !takes_handles
            && !any_op(
                &function.body,
                |op| matches!(op, Op::Call(id, _) if needs_main[id.index()]),
            );
        let limit = if stays { u32::MAX } else { EAGER_SIZE };
        let scope = Scope { globals: &program.globals, functions, callees: &callees, limit };
        // Inlining simplifies too, which is enough for a wrapper and for what only `main` calls.
        if !stays && index + 1 == count {
            memory::promote_locals(function, Alignments::Declared)?;
        } else if !is_wrapper(function) {
            optimize(function, scope, Alignments::Declared)?;
        }
        stays = stays && is_self_contained(function, scope);
        let is_trivial = size(function, |_| 1) <= TRIVIAL_SIZE;
        let size = size(function, |callee| callees[callee.index()].size);
        let is_opened = size <= FETCH_SIZE && fetch::modifies_attachment(&program.interface);
        let inline = if stays && !is_trivial && !is_opened {
            Inline::WithConstantArguments
        } else {
            Inline::Always
        };
        let size = if stays { size } else { size.min(most_inlined) };
        needs_main.push(!stays && !takes_handles);
        callees.push(Callee { is_pure: stays, size, inline });
    }
    control::remove_fall_through(&mut program.main)?;
    scatter::run(&mut program.main)?;
    Ok(callees)
}

pub(super) fn optimize_main(
    program: &mut Program,
    callees: &[Callee],
    alignments: Alignments,
) -> Result<()> {
    let Program { main, globals, functions, .. } = program;
    optimize(main, Scope { globals, functions, callees, limit: u32::MAX }, alignments)
}

fn optimize(function: &mut Function, scope: Scope, alignments: Alignments) -> Result<()> {
    memory::promote_locals(function, alignments)?;
    scope.simplify(function)?;
    for _ in 0..MAX_ROUNDS {
        if !memory::promote_locals(function, alignments)? {
            break;
        }
        scope.simplify(function)?;
    }
    Ok(())
}

/// Whether it is a few operations in a row, with no call and no local.
fn is_wrapper(function: &Function) -> bool {
    let is_plain = |kind: &StmtKind| match kind.op() {
        Some(op) => !matches!(op, Op::Call(..)),
        None => kind.is_jump(),
    };
    function.locals.is_empty()
        && function.body.len() <= TRIVIAL_SIZE as usize
        && function.body.iter().all(|stmt| is_plain(&stmt.kind))
}

fn passes_handles(function: &Function) -> bool {
    let parameters = function.parameters.iter().map(|&value| function.ty(value));
    parameters.chain(&function.result).any(Type::holds_handle)
}

/// Whether it touches nothing but its own locals, through places, and constant data.
fn is_self_contained(function: &Function, scope: Scope) -> bool {
    let mut contained = true;
    for_each_op(&function.body, &mut |op, result, _| {
        let yields_handle = result.is_some_and(|value| function.ty(value).holds_handle());
        contained &= match op {
            Op::Global(global) => {
                matches!(scope.globals[global.index()].kind, GlobalKind::Constant(_))
            }
            Op::Offset(..) | Op::Index { .. } => true,
            _ if yields_handle => false,
            Op::Load { .. } | Op::Read(_) | Op::Write(..) => true,
            Op::Call(callee, _) => scope.callees[callee.index()].is_pure,
            Op::Distance(..) | Op::AddressOf(_) | Op::Parameter(_) => false,
            Op::Binary(_, left, _) => !function.ty(*left).is_handle(),
            _ => op.is_pure(),
        };
    });
    contained
}

fn size(function: &Function, of_call: impl Fn(FunctionId) -> u32) -> u32 {
    let mut size = 0u32;
    for_each_stmt(&function.body, &mut |stmt| {
        size = size.saturating_add(match stmt.kind.op() {
            Some(Op::Const(_)) => 0,
            Some(Op::Call(callee, _)) => of_call(*callee),
            _ => 1,
        });
    });
    size
}

/// Drops the functions that `main` no longer reaches.
pub(super) fn remove_unreachable(program: &mut Program) {
    let reached = program.reachable_functions();
    let numbers: Vec<u32> = reached
        .iter()
        .scan(0, |count, &kept| Some(std::mem::replace(count, *count + u32::from(kept))))
        .collect();
    let mut kept = reached.into_iter();
    program.functions.retain(|_| kept.next() == Some(true));
    for function in program.all_functions_mut() {
        for_each_stmt_mut(&mut function.body, &mut |stmt| {
            if let Some(Op::Call(callee, _)) = stmt.kind.op_mut() {
                *callee = FunctionId(numbers[callee.index()]);
            }
        });
    }
}
