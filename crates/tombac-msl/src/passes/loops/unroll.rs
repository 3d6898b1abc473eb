//! Replaces a loop whose rounds can be counted by a copy of its body for each round.
//!
//! That turns indices into constants, so that local arrays become plain variables and neighbouring
//! loads can be merged. It also makes the driver compile more, so the copies have a budget.

use std::slice;

use rustc_hash::{FxHashMap, FxHashSet};

use super::trip_count::Evaluator;
use super::{GroupLoops, has_loop};
use crate::contract::Target;
use crate::ir::{Block, Builder, Definitions, Function, Op, Program, Stmt, StmtKind, Variable};
use crate::ir::{always_jumps, any_op, continues_out, for_each_op};
use crate::passes::cost::Cost;
use crate::passes::predicate::involves_other_lanes;
use crate::problem::Result;
use crate::source::{Pragmas, Unroll};

/// The most rounds that are copied. A `for` loop takes one more to find that it is done.
const MAX_ROUNDS: u32 = 65;
/// What the copies of any loop may [cost](Cost).
const SHORT_BUDGET: u32 = 128;
/// What they may cost if a pragma asks for them.
const REQUESTED_BUDGET: u32 = 768;
/// What they may cost if the loop's counter indexes a local array, which then needs no memory.
const ARRAY_BUDGET: u32 = 3072;
/// What unrolling may add to a function in all.
const FUNCTION_BUDGET: u32 = 6144;

/// Tells whether it unrolled any loop.
pub(super) fn run(program: &mut Program, target: &Target, group_loops: GroupLoops) -> Result<bool> {
    if !program.all_functions().any(has_loop) {
        return Ok(false);
    }
    let (pragmas, mut changed) = (program.pragmas.clone(), false);
    for function in program.all_functions_mut().filter(|function| has_loop(function)) {
        let mut planner = Planner {
            function,
            target,
            definitions: &Definitions::of(function),
            pragmas: &pragmas,
            group_loops,
            budget: FUNCTION_BUDGET,
            copies: Vec::new(),
        };
        planner.block(&function.body);
        if planner.copies.iter().all(Option::is_none) {
            continue;
        }
        changed = true;
        let mut copies = planner.copies.into_iter();
        function.rewrite(|b, kind| {
            let is_loop = matches!(kind, StmtKind::Loop { .. });
            match is_loop.then(|| copies.next()).flatten().flatten() {
                Some(count) => unroll(b, kind, count),
                None => b.push(kind),
            }
            Ok(())
        })?;
    }
    Ok(changed)
}

/// Decides on the loops of one function, inner ones first.
struct Planner<'a> {
    function: &'a Function,
    target: &'a Target,
    definitions: &'a Definitions,
    pragmas: &'a Pragmas,
    group_loops: GroupLoops,
    budget: u32,
    /// For each loop in the order in which they end, its number of copies if it is unrolled.
    copies: Vec<Option<u32>>,
}

impl Planner<'_> {
    /// Gives the block's cost once its loops are unrolled.
    fn block(&mut self, block: &[Stmt]) -> u32 {
        let last_loop = block.iter().rposition(|stmt| matches!(stmt.kind, StmtKind::Loop { .. }));
        let (mut evaluator, mut total) = (Evaluator::new(self.function, self.definitions), 0_u32);
        for (place, stmt) in block.iter().enumerate() {
            let mut inner = 0_u32;
            stmt.kind.for_each_block(|nested| inner = inner.saturating_add(self.block(nested)));
            let own = Cost { function: self.function, target: self.target }.own(&stmt.kind);
            let mut cost = inner.saturating_add(own);
            if matches!(stmt.kind, StmtKind::Loop { .. }) {
                let copies = self.choose(stmt, inner.max(1), &evaluator);
                cost = copies.map_or(cost, |copies| inner * (copies - 1).max(1));
                self.budget = self.budget.saturating_sub(cost.saturating_sub(inner));
                self.copies.push(copies);
            }
            total = total.saturating_add(cost);
            if last_loop.is_some_and(|last| place < last) {
                evaluator.step(stmt);
            }
        }
        total
    }

    fn choose(&self, stmt: &Stmt, round_cost: u32, evaluator: &Evaluator) -> Option<u32> {
        let StmtKind::Loop { body, continuing, .. } = &stmt.kind else { return None };
        let budget = match self.pragmas.unroll(stmt.span) {
            Some(Unroll::Never) => return None,
            _ if counter_indexes_local(body, continuing) => ARRAY_BUDGET,
            Some(Unroll::Always) => REQUESTED_BUDGET,
            None => SHORT_BUDGET,
        };
        let is_kept = self.group_loops == GroupLoops::Keep
            && any_op(slice::from_ref(stmt), involves_other_lanes);
        if is_kept || !continues_plainly(body) {
            return None;
        }
        evaluator.rounds(&stmt.kind, MAX_ROUNDS.min(budget.min(self.budget) / round_cost + 1))
    }
}

/// Whether a local is indexed by a value that follows from what `continuing` writes.
fn counter_indexes_local(body: &[Stmt], continuing: &[Stmt]) -> bool {
    let (mut variables, mut values) = (FxHashSet::default(), FxHashSet::default());
    // A `while` loop steps its counter in its body.
    for stmt in if continuing.is_empty() { body } else { continuing } {
        if let StmtKind::Do(Op::Write(place, _)) = &stmt.kind
            && place.path.is_empty()
        {
            variables.insert(place.variable);
        }
    }
    let mut found = false;
    for_each_op(body, &mut |op, result, _| {
        let mut follows = false;
        op.for_each_operand(|operand| follows |= values.contains(operand));
        if let Some(place) = op.place().filter(|it| matches!(it.variable, Variable::Local(_))) {
            place.for_each_operand(|index| found |= values.contains(index));
            follows = variables.contains(&place.variable);
        }
        values.extend(result.filter(|_| follows && !matches!(op, Op::Load { .. })));
    });
    found
}

/// Whether each `continue` ends a side of a branch that [`remove_continues`] can reshape.
fn continues_plainly(block: &[Stmt]) -> bool {
    block.iter().filter(|stmt| continues_out(slice::from_ref(stmt))).all(|stmt| match &stmt.kind {
        StmtKind::If { then, otherwise, .. } => {
            always_jumps(then) && continues_plainly(then) && !continues_out(otherwise)
        }
        kind => kind.is_jump(),
    })
}

/// Turns `if (c) { a; continue; } b;` into `if (c) { a; } else { b; }`.
fn remove_continues(block: &mut Block) {
    let Some(first) = block.iter().position(|stmt| continues_out(slice::from_ref(stmt))) else {
        return;
    };
    let rest = block.split_off(first + 1);
    if let StmtKind::If { then, otherwise, .. } = &mut block[first].kind {
        otherwise.extend(rest);
        remove_continues(then);
        remove_continues(otherwise);
    } else {
        block.pop();
    }
}

/// Builds `count` rounds in a block that `break` leaves. The simplifier drops the exits that are
/// never taken, and what follows the one that is.
fn unroll(b: &mut Builder, kind: StmtKind, count: u32) {
    let StmtKind::Loop { mut body, continuing, break_if } = kind else { return b.push(kind) };
    remove_continues(&mut body);
    b.breakable(|b| {
        for _ in 0..count {
            let mut names = FxHashMap::default();
            b.append_copy(&body, &mut names);
            b.append_copy(&continuing, &mut names);
            if let Some(condition) = break_if {
                b.when(*names.get(&condition).unwrap_or(&condition), |b| b.push(StmtKind::Break));
            }
        }
    });
}
