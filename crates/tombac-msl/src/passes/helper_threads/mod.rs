//! Makes the helper threads of a fragment function compute what live threads would.
//!
//! Metal's rule: where a primitive covers only part of a quad, helper threads run the function for
//! the other pixels, loads and all, so that derivatives are right. llvmpipe leaves them out of some
//! work, which shows as a seam of wrong mipmap levels along the edges of triangles:
//!
//! - Mesa 22 gives them zero from storage buffers. So live threads [`load`] on their behalf.
//! - Mesa 26 ends a loop, and skips an image operation, when only helpers are left in it.
//!
//! In both cases a helper needs a live thread beside it. So where the threads of a quad may have
//! taken different ways, they are kept together by [predication](super::predicate).
//!
//! Only the [`slice`] of the function that derivatives depend on is changed in these ways. Other
//! loads still give helpers zero, which does no harm unless it steers one of the [`loops`].

mod load;
mod loops;
mod slice;

use super::predicate::{self, Outline, Uniformity};
use super::simplify::{self, Callee, Inline, Scope};
use super::{control, inline};
use crate::contract::{BufferChoices, Layout, Specialization, Target};
use crate::interface::Stage;
use crate::ir::{Global, Op, Program, StmtKind, any_op, any_stmt};
use crate::problem::Result;
use slice::Slice;

pub(super) fn run(
    program: &mut Program,
    specialization: &Specialization,
    layout: &mut Layout,
) -> Result<()> {
    let Specialization { target, buffers, .. } = specialization;
    if program.interface.stage != Stage::Fragment {
        return Ok(());
    }
    let mut is_changed = (target.faulty_helper_loads || target.faulty_helper_flow)
        && mend_derivatives(program, target, buffers)?;
    is_changed |= target.faulty_helper_loads && loops::skip_in_helpers(program);
    if is_changed { simplify::run(program, specialization, layout) } else { Ok(()) }
}

/// Tells whether it changed anything.
fn mend_derivatives(
    program: &mut Program,
    target: &Target,
    buffers: &BufferChoices,
) -> Result<bool> {
    if !any_op(&program.main.body, |op| slice::shared_operand(op).is_some()) {
        return Ok(false);
    }
    inline_affected_calls(program, target)?;

    let outline = Outline::of(&program.main.body);
    let slice = Slice::of(program, &outline);
    let is_affected = |statement: usize| {
        slice.contains(statement)
            && leaves_helpers_out(outline.nodes[statement].kind, &program.globals, target)
    };
    if !(0..outline.nodes.len()).any(is_affected) {
        return Ok(false);
    }
    let uniformity = Uniformity::of(program, buffers, &outline);
    let apart = slice.computed_apart(&outline, &uniformity);
    let together: Vec<_> = (0..).zip(apart).map(|(it, apart)| apart && is_affected(it)).collect();
    predicate::keep_quads_together(program, buffers, &together);
    if target.faulty_helper_loads {
        load::for_helpers(program, buffers)?;
    }
    Ok(true)
}

/// Whether the driver may not run a statement for helper threads.
fn leaves_helpers_out(kind: &StmtKind, globals: &[Global], target: &Target) -> bool {
    match kind {
        StmtKind::Loop { .. } | StmtKind::Let(_, Op::Image(_)) => target.faulty_helper_flow,
        StmtKind::Let(_, op) => target.faulty_helper_loads && load::is_from_storage(op, globals),
        _ => false,
    }
}

/// Brings into `main` the loops and the loads from tables that the slice reaches through calls.
fn inline_affected_calls(program: &mut Program, target: &Target) -> Result<()> {
    let affected =
        functions_with(program, |kind| leaves_helpers_out(kind, &program.globals, target));
    if !affected.contains(&true) {
        return Ok(());
    }
    let outline = Outline::of(&program.main.body);
    let slice = Slice::of(program, &outline);
    let mut nodes = outline.nodes.iter().enumerate();
    if !nodes.any(|(number, node)| slice.contains(number) && calls_any(node.kind, &affected)) {
        return Ok(());
    }

    let Program { main, globals, functions, .. } = program;
    functions.iter_mut().for_each(control::make_single_exit);
    let callee = |&is_affected: &bool| {
        let inline = if is_affected { Inline::Always } else { Inline::Never };
        Callee { is_pure: false, size: 1, inline }
    };
    let callees: Vec<_> = affected.iter().map(callee).collect();
    Scope { globals, functions, callees: &callees, limit: u32::MAX }.simplify(main)?;
    inline::remove_unreachable(program);
    Ok(())
}

/// For each function, whether it or one that it calls has a statement that passes `test`.
fn functions_with(program: &Program, test: impl Fn(&StmtKind) -> bool) -> Vec<bool> {
    let mut found = Vec::with_capacity(program.functions.len());
    for function in &program.functions {
        found.push(any_stmt(&function.body, |kind| test(kind) || calls_any(kind, &found)));
    }
    found
}

/// Whether a statement calls one of the functions that are marked.
fn calls_any(kind: &StmtKind, functions: &[bool]) -> bool {
    matches!(kind.op(), Some(Op::Call(callee, _)) if functions[callee.index()])
}
