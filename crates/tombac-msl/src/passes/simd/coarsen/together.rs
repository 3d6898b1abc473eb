//! Chooses the statements that all lanes of a SIMD-group run together.
//!
//! Those are its functions, its barriers, the end of the kernel, and some loops. A loop that the slots
//! share takes as many rounds as its slowest lane, and a software driver spends time on the idle
//! slots too. So where their rounds may differ much, each slot gets a copy of the loop. Under a loop cap all loops
//! are shared, since copies would use the cap up sooner.

use crate::contract::Specialization;
use crate::ir::{BinaryOp, Definitions, Op, Program, Stmt, StmtKind, Value};
use crate::passes::loops::exit_condition;
use crate::passes::predicate::{Outline, Uniformity, involves_other_lanes};
use crate::source::Span;

/// A mark for each statement, by its [`Outline`] number. `None` if emulation is likely to be faster.
pub(super) fn mark(program: &mut Program, specialization: &Specialization) -> Option<Vec<bool>> {
    program.main.body.pop_if(|last| matches!(last.kind, StmtKind::Return(_)));
    program.main.body.push(Stmt { kind: StmtKind::Return(None), span: Span::NONE });
    let outline = Outline::of(&program.main.body);
    let uniformity = Uniformity::in_simd_group(program, &specialization.buffers, &outline);
    let (definitions, is_capped) = (Definitions::of(&program.main), specialization.target.loop_cap);

    let meets = |node: usize| outline.nodes[node].kind.op().is_some_and(involves_other_lanes);
    let is_divergent = |node: usize| uniformity.divergent_statements[node];
    let (mut some_have_returned, mut has_uneven_loop, mut loops_hold_functions) =
        (false, false, false);
    let mut marks = Vec::with_capacity(outline.nodes.len());
    for (number, node) in outline.nodes.iter().enumerate() {
        let is_for_some = || some_have_returned || outline.ancestors(number).any(is_divergent);
        marks.push(match node.kind {
            StmtKind::Loop { .. } if (number..node.end).any(meets) => {
                loops_hold_functions = true;
                true
            }
            StmtKind::Loop { body, .. } => {
                let is_even = !is_for_some()
                    && (!is_divergent(number) || is_strided(body, &definitions, &uniformity));
                has_uneven_loop |= !is_even;
                is_capped || is_even
            }
            StmtKind::Return(_) => {
                some_have_returned = is_for_some();
                number + 1 == outline.nodes.len()
            }
            _ => meets(number),
        });
    }
    (!is_capped || !has_uneven_loop || loops_hold_functions).then_some(marks)
}

/// Whether a loop is like `for (i = lane; i < count; i += 32)`, which gives all lanes about as many rounds.
fn is_strided(body: &[Stmt], definitions: &Definitions, uniformity: &Uniformity) -> bool {
    let is_variable = |value: Value| {
        let source = match definitions.op(value) {
            Some(&Op::Convert(source)) => source,
            _ => value,
        };
        matches!(definitions.op(source), Some(Op::Read(_)))
    };
    body.iter().filter_map(|stmt| exit_condition(&stmt.kind)).map(|exit| {
        matches!(definitions.op(exit), Some(&Op::Binary(BinaryOp::Ge | BinaryOp::Gt, counter, bound))
            if is_variable(counter) && !uniformity.divergent_values[bound.index()])
    }).min() == Some(true)
}
