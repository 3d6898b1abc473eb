//! Makes every thread of a kernel reach every barrier.
//!
//! In Metal a thread that has returned no longer holds a barrier up, and a SIMD-group function
//! involves only the threads that reach it. WGSL and some drivers need all of the workgroup there.
//! So a thread that would skip such an operation is marked inactive instead, and goes along:
//!
//! - Both sides of a divergent branch run, one after the other.
//! - A divergent loop goes on while any thread is active, which takes a vote an iteration.
//! - Uniform control flow stays as it is, and inactive threads work out its conditions too.
//! - All else runs only in active threads.
//!
//! A kernel whose barriers are already uniform is left alone.
//!
//! The same keeps the lanes of a SIMD-group together before they are coarsened, and the four threads
//! of a fragment's quad where a driver needs that.

mod guard;
mod outline;
mod plan;
mod uniformity;
mod vote;

use std::mem;

pub(super) use outline::Outline;
use plan::{Analyse, Facts, Plan};
use rustc_hash::FxHashMap;
pub(super) use uniformity::{Uniformity, is_thread_index};
use vote::Ballot;
pub(super) use vote::any_in_quad;

use crate::contract::BufferChoices;
use crate::ir::{BarrierScope, BinaryOp, Block, Builder, Case, Literal, LocalId, Op, Program};
use crate::ir::{Stmt, StmtKind, Type, Value, any_op, for_each_stmt};

/// The flag of [`Op::Barrier`] for threadgroup memory.
pub(super) const THREADGROUP_MEMORY: u32 = 2;

/// Gives the `bool` that tells, at each operation that synchronises, whether the source has the
/// thread there. Without one, all threads are.
pub(super) fn run(program: &mut Program, buffers: &BufferChoices) -> Option<LocalId> {
    let mut synchronising = Vec::new();
    for_each_stmt(&program.main.body, &mut |stmt| {
        synchronising.push(stmt.kind.op().is_some_and(synchronises));
    });
    predicate(program, buffers, &synchronising, Uniformity::of, Ballot::of_threadgroup)
}

/// Makes all lanes of a SIMD-group run the statements that are marked, by their [`Outline`] numbers.
/// The result is as for [`run`].
pub(super) fn keep_simd_groups_together(
    program: &mut Program,
    buffers: &BufferChoices,
    marks: &[bool],
) -> Option<LocalId> {
    predicate(program, buffers, marks, Uniformity::in_simd_group, |_| Ballot::SimdGroup)
}

pub(super) fn involves_other_lanes(op: &Op) -> bool {
    matches!(op, Op::Simd(..) | Op::Barrier { .. })
}

/// Makes all threads of a quad run the statements that are marked, by their [`Outline`] numbers.
pub(super) fn keep_quads_together(program: &mut Program, buffers: &BufferChoices, marks: &[bool]) {
    predicate(program, buffers, marks, Uniformity::of, |_| Ballot::Quad);
}

fn predicate(
    program: &mut Program,
    buffers: &BufferChoices,
    synchronising: &[bool],
    analyse: Analyse,
    new_ballot: fn(&mut Program) -> Ballot,
) -> Option<LocalId> {
    // What follows the last statement that synchronises stays as it is.
    let last = synchronising.iter().rposition(|&it| it)?;
    let outline = Outline::of(&program.main.body);
    let count = outline.nodes[..=last].iter().filter(|node| node.parent.is_none()).count();
    let plan = Plan::new(program, buffers, analyse, count, synchronising);
    if !plan.is_needed() {
        return None;
    }
    let ballot = new_ballot(program);
    let mut head = mem::take(&mut program.main.body);
    let tail = head.split_off(count);

    let mut b = Builder::new(&mut program.main);
    let active = b.local("active", Type::BOOL);
    let mut pass = Predication { plan, next: 0, active, exits: FxHashMap::default(), ballot };
    b.set_with(active, |b| b.bool(true));
    if pass.block(&mut b, head, Presence::All) != Presence::All {
        pass.unless_active(&mut b, StmtKind::Return(None));
    }
    b.append(tail);
    program.main.body = b.finish();
    pass.ballot.finish(program);
    Some(active)
}

/// Any [`Op::Simd`] that is left by now is emulated with barriers.
fn synchronises(op: &Op) -> bool {
    matches!(op, Op::Simd(..) | Op::Barrier { scope: BarrierScope::Threadgroup, .. })
}

/// How many threads are known to be active.
#[derive(Clone, Copy, PartialEq)]
enum Presence {
    All,
    Some,
    Unknown,
}

/// The flags of the threads that wait at the end of a loop or switch, or of an iteration.
#[derive(Clone, Copy)]
struct Exits {
    broke: LocalId,
    continued: LocalId,
}

struct Predication {
    plan: Plan,
    /// The number of the next statement in the plan.
    next: usize,
    active: LocalId,
    exits: FxHashMap<usize, Exits>,
    ballot: Ballot,
}

impl Predication {
    /// Builds a block that all threads run.
    fn block(&mut self, b: &mut Builder, block: Block, mut presence: Presence) -> Presence {
        let mut private = Vec::new();
        for stmt in block {
            let facts = self.plan.statements[self.next];
            if facts.shared {
                self.only_if_active(b, mem::take(&mut private), presence);
                self.shared(b, stmt, presence);
            } else {
                private.extend(b.nested(|b| self.private(b, stmt, false)).0);
            }
            if facts.escapes {
                self.only_if_active(b, mem::take(&mut private), presence);
                presence = Presence::Unknown;
            }
        }
        self.only_if_active(b, private, presence);
        presence
    }

    /// Places the statements that end at `self.next`.
    fn only_if_active(&self, b: &mut Builder, block: Block, presence: Presence) {
        let is_harmless = |stmt: &Stmt| {
            stmt.kind.op().is_some_and(|op| op.is_pure() || matches!(op, Op::Read(_)))
        };
        if presence == Presence::All || block.iter().all(is_harmless) {
            return b.append(block);
        }
        let active = b.get(self.active);
        let last_use = |value: Value| self.plan.last_use.get(value.index());
        guard::guard(b, active, block, |value| last_use(value).is_some_and(|&at| at >= self.next));
    }

    /// Builds a statement that only active threads run. A jump out of it deactivates the thread,
    /// and breaks out of whatever private loops and switches it is `enclosed` in.
    fn private(&mut self, b: &mut Builder, Stmt { mut kind, span }: Stmt, enclosed: bool) {
        let facts = self.plan.statements[self.next];
        b.span = span;
        self.next = if facts.escapes { self.next + 1 } else { facts.end };
        if !facts.escapes {
            return b.push(kind);
        }
        if kind.is_jump() {
            if let Some(exits) = facts.target.map(|target| self.exits[&target]) {
                let flag = if let StmtKind::Break = kind { exits.broke } else { exits.continued };
                b.set_with(flag, |b| b.bool(true));
            }
            b.set_with(self.active, |b| b.bool(false));
            if enclosed {
                b.push(StmtKind::Break);
            }
            return;
        }
        let encloses = !matches!(kind, StmtKind::If { .. });
        kind.for_each_block_mut(|nested| {
            let statements = &mut mem::take(nested).into_iter();
            *nested = b.nested(|b| self.private_block(b, statements, enclosed || encloses)).0;
        });
        b.push(kind);
        if enclosed && encloses {
            self.unless_active(b, StmtKind::Break);
        }
    }

    fn private_block(
        &mut self,
        b: &mut Builder,
        rest: &mut std::vec::IntoIter<Stmt>,
        enclosed: bool,
    ) {
        while let Some(stmt) = rest.next() {
            let escapes = self.plan.statements[self.next].escapes;
            self.private(b, stmt, enclosed);
            if escapes && !enclosed && rest.len() > 0 {
                let active = b.get(self.active);
                b.when(active, |b| self.private_block(b, rest, false));
            }
        }
    }

    fn shared(&mut self, b: &mut Builder, Stmt { mut kind, span }: Stmt, presence: Presence) {
        let (number, facts) = (self.next, self.plan.statements[self.next]);
        self.next += 1;
        b.span = span;
        match kind {
            StmtKind::If { condition, then, otherwise } if facts.divergent => {
                self.divergent_branch(b, condition, [then, otherwise]);
            }
            StmtKind::Switch { selector, cases } if facts.divergent => {
                let exits = self.add_exits(b, number);
                self.divergent_switch(b, selector, cases, exits);
            }
            StmtKind::Loop { body, continuing, break_if } if facts.divergent => {
                let exits = self.add_exits(b, number);
                self.divergent_loop(b, [body, continuing], break_if, facts, exits);
            }
            // With no thread active, the loop's bounds may be nonsense.
            StmtKind::Loop { .. } if presence == Presence::Unknown => {
                let active = b.get(self.active);
                let anyone = self.ballot.any(b, active);
                self.next = number;
                b.when(anyone, |b| self.shared(b, Stmt { kind, span }, Presence::Some));
            }
            _ => {
                let falls_through = facts.escapes && matches!(kind, StmtKind::Switch { .. });
                let presence = if falls_through { Presence::Unknown } else { presence };
                kind.for_each_block_mut(|nested| {
                    *nested = b.nested(|b| self.block(b, mem::take(nested), presence)).0;
                });
                b.span = span;
                b.push(kind);
            }
        }
    }

    fn divergent_branch(
        &mut self,
        b: &mut Builder,
        condition: Value,
        [then, otherwise]: [Block; 2],
    ) {
        let before = b.get(self.active);
        let taking = b.binary(BinaryOp::And, before, condition);
        let others = b.binary(BinaryOp::Ne, before, taking);
        b.set(self.active, taking);
        self.block(b, then, Presence::Unknown);
        let through = b.get(self.active);
        b.set(self.active, others);
        self.block(b, otherwise, Presence::Unknown);
        self.activate(b, through);
    }

    fn divergent_switch(
        &mut self,
        b: &mut Builder,
        selector: Value,
        cases: Vec<Case>,
        exits: Exits,
    ) {
        let (before, scalar) = (b.get(self.active), b.lanes(selector).0);
        let mut unmatched = before;
        let entering: Vec<_> = (cases.iter())
            .map(|case| {
                let label = b.literal(Literal::from_bits(scalar, case.value?.into()));
                let matches = b.binary(BinaryOp::Eq, selector, label);
                let entering = b.binary(BinaryOp::And, before, matches);
                unmatched = b.binary(BinaryOp::Ne, unmatched, entering);
                Some(entering)
            })
            .collect();
        if !entering.contains(&None) {
            b.set(exits.broke, unmatched);
        }
        b.set_with(self.active, |b| b.bool(false));
        for (case, entering) in cases.into_iter().zip(entering) {
            self.activate(b, entering.unwrap_or(unmatched));
            self.block(b, case.body, Presence::Unknown);
        }
        let broke = b.get(exits.broke);
        self.activate(b, broke);
    }

    fn divergent_loop(
        &mut self,
        b: &mut Builder,
        [mut body, continuing]: [Block; 2],
        break_if: Option<Value>,
        facts: Facts,
        exits: Exits,
    ) {
        // A loop in which lanes don't meet needs only the votes of those that one invocation carries.
        let is_solitary = matches!(self.ballot, Ballot::SimdGroup)
            && ![&body, &continuing].iter().any(|block| any_op(block, involves_other_lanes));
        // Otherwise the vote comes after the loop's own test, so that the last round ends there.
        let statements = &self.plan.statements;
        let numbers = std::iter::successors(Some(self.next), |&it| Some(statements.get(it)?.end));
        let quiet = numbers.take(body.len()).take_while(|&it| !statements[it].synchronises);
        let rest = body.split_off(quiet.count());
        b.repeat(|b| {
            b.set_with(exits.continued, |b| b.bool(false));
            self.block(b, body, Presence::Unknown);
            if !is_solitary {
                let (active, continued) = (b.get(self.active), b.get(exits.continued));
                let goes_on = b.binary(BinaryOp::Or, active, continued);
                let anyone = self.ballot.any(b, goes_on);
                b.branch(anyone, |_| {}, |b| b.push(StmtKind::Break));
            }
            let is_unknown = facts.continued || is_solitary;
            self.block(b, rest, if is_unknown { Presence::Unknown } else { Presence::Some });
            let continued = b.get(exits.continued);
            self.activate(b, continued);
            self.block(b, continuing, Presence::Unknown);
            if let Some(condition) = break_if {
                let active = b.get(self.active);
                let leaves = b.binary(BinaryOp::And, active, condition);
                b.when(leaves, |b| {
                    b.set(exits.broke, leaves);
                    b.set_with(self.active, |b| b.bool(false));
                });
            }
            if is_solitary {
                let active = b.get(self.active);
                let anyone = vote::any_in_slots(b, active);
                b.branch(anyone, |_| {}, |b| b.push(StmtKind::Break));
            }
        });
        b.set_with(self.active, |b| b.get(exits.broke));
    }

    fn add_exits(&mut self, b: &mut Builder, statement: usize) -> Exits {
        let [broke, continued] = ["broke", "continued"].map(|name| b.local(name, Type::BOOL));
        b.set_with(broke, |b| b.bool(false));
        self.exits.insert(statement, Exits { broke, continued });
        Exits { broke, continued }
    }

    fn activate(&self, b: &mut Builder, joining: Value) {
        let active = b.get(self.active);
        b.set_with(self.active, |b| b.binary(BinaryOp::Or, active, joining));
    }

    fn unless_active(&self, b: &mut Builder, jump: StmtKind) {
        let active = b.get(self.active);
        b.branch(active, |_| {}, |b| b.push(jump));
    }
}
