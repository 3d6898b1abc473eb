//! Decides which statements every thread must run, whether or not it is active.

use super::outline::Outline;
use super::uniformity::Uniformity;
use crate::contract::BufferChoices;
use crate::ir::{Op, Program, StmtKind, Variable, for_each_stmt};

/// What is known of the statements up to the last that synchronises, by their [`Outline`] numbers.
pub(super) struct Plan {
    pub statements: Vec<Facts>,
    /// For each value, the number of the last statement that uses it.
    pub last_use: Vec<usize>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Facts {
    /// The number after those of its nested statements.
    pub end: usize,
    pub divergent: bool,
    /// It is or holds a statement that all threads must reach together.
    pub synchronises: bool,
    /// Inactive threads run it too: it synchronises, or steers uniform control flow that does.
    pub shared: bool,
    /// It is or holds a jump that only deactivates its thread, to a place outside it.
    pub escapes: bool,
    /// For a loop: some thread may be deactivated until its next iteration.
    pub continued: bool,
    /// For a jump: its loop or switch.
    pub target: Option<usize>,
}

/// Finds what the threads that must stay together agree on.
pub(super) type Analyse = fn(&Program, &BufferChoices, &Outline) -> Uniformity;

impl Plan {
    /// Covers the first `count` statements of `main`. `synchronising` marks statements by number.
    pub fn new(
        program: &Program,
        buffers: &BufferChoices,
        analyse: Analyse,
        count: usize,
        synchronising: &[bool],
    ) -> Self {
        let (head, tail) = program.main.body.split_at(count);
        let outline = Outline::of(head);
        let divergent = analyse(program, buffers, &outline).divergent_statements;
        let nodes = outline.nodes.iter().zip(divergent);
        let statements =
            nodes.map(|(node, divergent)| Facts { end: node.end, divergent, ..Facts::default() });
        let mut plan = Self {
            statements: statements.collect(),
            last_use: outline.last_uses(program.main.values.len()),
        };

        for number in (0..outline.nodes.len()).filter(|&number| synchronising[number]) {
            for holder in outline.ancestors(number).chain([number]) {
                plan.statements[holder].synchronises = true;
            }
        }
        for_each_stmt(tail, &mut |stmt| {
            stmt.kind.for_each_operand(|value| plan.last_use[value.index()] = usize::MAX);
        });
        plan.find_shared(program, &outline);
        plan.find_escapes(&outline);
        plan
    }

    /// Whether some thread could miss an operation that synchronises.
    pub fn is_needed(&self) -> bool {
        self.statements.iter().any(|facts| facts.escapes || facts.shared && facts.divergent)
    }

    /// Goes backwards from the conditions of uniform control flow to all that they depend on.
    fn find_shared(&mut self, program: &Program, outline: &Outline) {
        let mut values = vec![false; program.main.values.len()];
        let mut locals = vec![false; program.main.locals.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (number, node) in outline.nodes.iter().enumerate().rev() {
                let facts = self.statements[number];
                let local = node.kind.op().and_then(Op::place).and_then(|it| match it.variable {
                    Variable::Local(local) => Some(local.index()),
                    Variable::Global(_) => None,
                });
                let steers = match node.kind {
                    // All threads run it anyway, and it ignores the operands of inactive ones.
                    StmtKind::Let(_, Op::Simd(..)) => false,
                    StmtKind::Let(value, _) => values[value.index()],
                    StmtKind::Do(_) => local.is_some_and(|local| locals[local]),
                    kind if kind.is_jump() => {
                        outline.target(number).is_none_or(|target| self.statements[target].shared)
                            && !outline.path(number).any(|it| self.statements[it].divergent)
                    }
                    _ => (facts.shared || facts.synchronises) && !facts.divergent,
                };
                let mut raise = |flag: &mut bool| changed |= !std::mem::replace(flag, true);
                if steers {
                    node.kind.for_each_operand(|value| raise(&mut values[value.index()]));
                    local.into_iter().for_each(|local| raise(&mut locals[local]));
                }
                if steers || facts.shared || facts.synchronises {
                    for holder in node.parent.into_iter().chain([number]) {
                        raise(&mut self.statements[holder].shared);
                    }
                }
            }
        }
    }

    fn find_escapes(&mut self, outline: &Outline) {
        for (jump, node) in outline.nodes.iter().enumerate().filter(|(_, it)| it.kind.is_jump()) {
            let target = outline.target(jump);
            self.statements[jump].target = target;
            if self.statements[jump].shared || target.is_some_and(|it| !self.statements[it].shared)
            {
                continue;
            }
            for left in outline.path(jump).filter(|&it| Some(it) != target).chain([jump]) {
                self.statements[left].escapes = true;
            }
            if let (StmtKind::Continue, Some(target)) = (node.kind, target) {
                self.statements[target].continued = true;
            }
        }
    }
}
