//! Shows that every loop of a program ends.
//!
//! A driver may assume anything of a loop that doesn't, so wgpu gives each loop a 64-bit counter of
//! its own. That costs time, and keeps drivers from unrolling. A shader whose loops all end needs none.
//!
//! The loops that later passes add all end: they copy an array, divide, or retry an atomic operation
//! that failed because another thread's succeeded. Predication keeps a loop going only while some
//! thread is still in it.

use std::ops::RangeInclusive;
use std::slice;

use super::trip_count::Evaluator;
use super::{exit_condition, has_loop};
use crate::contract::{Layout, Specialization};
use crate::ir::{BinaryOp, Definitions, Function, Op, Place, Program, Scalar, Stmt, StmtKind};
use crate::ir::{Type, Value, Variable, continues_out, for_each_op};
use crate::problem::Result;

/// A loop that is not counted in a plain way is followed for this many rounds.
const MAX_ROUNDS: u32 = 256;

pub(in crate::passes) fn run(
    program: &mut Program,
    _: &Specialization,
    layout: &mut Layout,
) -> Result<()> {
    layout.loops_end = program.all_functions().filter(|it| has_loop(it)).all(|function| {
        Prover { function, definitions: &Definitions::of(function) }.block(&function.body)
    });
    Ok(())
}

struct Prover<'a> {
    function: &'a Function,
    definitions: &'a Definitions,
}

impl Prover<'_> {
    fn block(&self, block: &[Stmt]) -> bool {
        let mut evaluator = Evaluator::new(self.function, self.definitions);
        block.iter().all(|stmt| {
            let mut ends = !matches!(stmt.kind, StmtKind::Loop { .. })
                || self.is_counted(stmt)
                || evaluator.rounds(&stmt.kind, MAX_ROUNDS).is_some();
            stmt.kind.for_each_block(|nested| ends = ends && self.block(nested));
            evaluator.step(stmt);
            ends
        })
    }

    /// Whether each round adds a constant to a counter, and tests it in a way that must stop it.
    fn is_counted(&self, stmt: &Stmt) -> bool {
        let StmtKind::Loop { body, continuing, break_if } = &stmt.kind else { return false };
        let each_round = body.iter().take_while(|stmt| !continues_out(slice::from_ref(stmt)));
        let each_round: Vec<&Stmt> = each_round.chain(continuing).collect();
        let exits = each_round.iter().filter_map(|stmt| exit_condition(&stmt.kind));
        let exits: Vec<Value> = exits.chain(*break_if).collect();
        let counter = |write: &Stmt| {
            let StmtKind::Do(Op::Write(place, next)) = &write.kind else { return None };
            let mut current = vec![*next];
            let mut writes = 0;
            for_each_op(slice::from_ref(stmt), &mut |op, result, _| match op {
                Op::Write(other, _) if other.variable == place.variable => writes += 1,
                Op::Read(other) if other == place => current.extend(result),
                _ => {}
            });
            let is_plain = writes == 1
                && matches!(place, Place { variable: Variable::Local(_), path } if path.is_empty());
            let scalar = self.integer(*next).filter(|_| is_plain)?;
            let step = self.step(*next, scalar, &current[1..])?;
            Some(Counter { scalar, values: current, spacing: 1 << step.trailing_zeros() })
        };
        let mut counters = each_round.iter().filter_map(|stmt| counter(stmt));
        counters.any(|counter| exits.iter().any(|&exit| self.must_stop(exit, &counter)))
    }

    /// The constant by which `next` differs from one of `reads`, in the bits of `scalar`. Never zero.
    fn step(&self, next: Value, scalar: Scalar, reads: &[Value]) -> Option<u64> {
        let Op::Binary(BinaryOp::Add | BinaryOp::Sub, left, right) =
            *self.definitions.op(self.same_low_bits(next, scalar))?
        else {
            return None;
        };
        let step = self.definitions.literal(right)?.convert(scalar).bits;
        (reads.contains(&self.same_low_bits(left, scalar)) && step != 0).then_some(step)
    }

    /// Looks through conversions that keep as many low bits as `scalar` has.
    fn same_low_bits(&self, value: Value, scalar: Scalar) -> Value {
        match self.definitions.op(value) {
            Some(&Op::Convert(source))
                if self.integer(source).is_some_and(|it| it.size() >= scalar.size()) =>
            {
                self.same_low_bits(source, scalar)
            }
            _ => value,
        }
    }

    /// A counter that wraps comes within its spacing of each end of its range. Tells whether `exit`
    /// holds there, whatever the bound is then.
    fn must_stop(&self, exit: Value, counter: &Counter) -> bool {
        use BinaryOp::{Ge, Gt, Le, Lt};
        let Some(&Op::Binary(op, left, right)) = self.definitions.op(exit) else { return false };
        let exceeds = |high: Value, low: Value| {
            let margin = counter.spacing - i128::from(matches!(op, Ge | Le));
            let rises = self.counter_range(high, counter).zip(self.range(low));
            let falls = self.counter_range(low, counter).zip(self.range(high));
            rises.is_some_and(|(counter, bound)| counter.end() - margin >= *bound.end())
                || falls.is_some_and(|(counter, bound)| counter.start() + margin <= *bound.start())
        };
        match op {
            Ge | Gt => exceeds(left, right),
            Le | Lt => exceeds(right, left),
            _ => false,
        }
    }

    /// The range that `value` goes through, if it is the counter or a conversion of it.
    fn counter_range(&self, value: Value, counter: &Counter) -> Option<RangeInclusive<i128>> {
        let scalar = self.integer(value)?;
        match self.definitions.op(value)? {
            _ if counter.values.contains(&value) => Some(limits(scalar)),
            &Op::Convert(source) if counter.values.contains(&source) => {
                let own = limits(counter.scalar);
                if scalar.size() == counter.scalar.size() {
                    Some(limits(scalar))
                } else {
                    fits(&own, scalar).then_some(own)
                }
            }
            _ => None,
        }
    }

    /// The values that an integer may have.
    fn range(&self, value: Value) -> Option<RangeInclusive<i128>> {
        let scalar = self.integer(value)?;
        let all = limits(scalar);
        let constant = |value| Some(self.definitions.literal(value)?.to_int());
        Some(match self.definitions.op(value) {
            _ if let Some(only) = constant(value) => only..=only,
            Some(&Op::Convert(source)) => {
                self.range(source).filter(|range| fits(range, scalar)).unwrap_or(all)
            }
            Some(&Op::Binary(op, _, right)) => match (op, constant(right)) {
                (BinaryOp::Div, Some(by @ 1..)) => all.start() / by..=all.end() / by,
                (BinaryOp::Shr, Some(by)) if by < i128::from(8 * scalar.size()) => {
                    all.start() >> by..=all.end() >> by
                }
                (BinaryOp::And, Some(mask @ 0..)) => 0..=mask,
                _ => all,
            },
            _ => all,
        })
    }

    fn integer(&self, value: Value) -> Option<Scalar> {
        match *self.function.ty(value) {
            Type::Scalar(scalar) if scalar.is_integer() => Some(scalar),
            _ => None,
        }
    }
}

/// A local that grows by one constant in each round.
struct Counter {
    scalar: Scalar,
    /// The values that are the counter at some point of the current round.
    values: Vec<Value>,
    /// The largest power of two that divides the step. The counter takes one value in so many.
    spacing: i128,
}

fn limits(scalar: Scalar) -> RangeInclusive<i128> {
    let count = 1_i128 << (8 * scalar.size());
    if scalar.is_signed() { -count / 2..=count / 2 - 1 } else { 0..=count - 1 }
}

fn fits(range: &RangeInclusive<i128>, scalar: Scalar) -> bool {
    limits(scalar).contains(range.start()) && limits(scalar).contains(range.end())
}
