//! Reports a shader whose loops the driver cut short.
//!
//! llvmpipe gives an invocation 65,535 iterations over all its loops. Once they are spent, every
//! loop ends after one. So a loop of two iterations, with a bound that the driver can't see, tells
//! at each exit whether that happened.

mod bound;

use std::mem;

use super::status;
use crate::contract::{Layout, Parameter, Specialization, StatusWord};
use crate::ir::{BinaryOp, Block, Builder, LocalId, Op, Program, StatusFlag, Stmt};
use crate::ir::{StmtKind, Type};
use crate::problem::Result;

/// A shader with no more is not probed, and so needs no status buffer.
const SAFE_ITERATIONS: u64 = 16_384;

/// Whether the loops of a program may come near the cap.
pub(crate) fn may_be_met(program: &Program) -> bool {
    bound::iterations(program).is_none_or(|most| most > SAFE_ITERATIONS)
}

pub(super) fn run(
    program: &mut Program,
    specialization: &Specialization,
    layout: &mut Layout,
) -> Result<()> {
    if !specialization.target.loop_cap || !may_be_met(program) {
        return Ok(());
    }
    let flag = status::flag(program, layout, StatusWord::LoopCap);
    let main = &mut program.main;
    let returning = main.prepend(|b| {
        let returning = b.local("returning", Type::BOOL);
        b.set_with(returning, |b| b.bool(false));
        returning
    });
    let body = mem::take(&mut main.body);
    main.body = main.build(|b| hoist_returns(b, body, returning, false)).0;
    main.before_each_exit(|b| probe(b, flag))?;
    main.rewrite(|b, kind| {
        if let StmtKind::Do(Op::Discard) = kind {
            probe(b, flag);
        }
        b.push(kind);
        Ok(())
    })
}

/// Turns a return from within a loop into breaks, and a return after it. llvmpipe runs even the
/// branches that no lane takes, so a probe in a loop would halve the iterations that it can have.
/// Tells whether the block now breaks in place of a return.
fn hoist_returns(b: &mut Builder, block: Block, returning: LocalId, in_loop: bool) -> bool {
    let mut breaks = false;
    for Stmt { mut kind, span } in block {
        let nested_in_loop = in_loop || matches!(kind, StmtKind::Loop { .. });
        let mut nested_breaks = false;
        kind.for_each_block_mut(|nested| {
            let (block, breaks) =
                b.nested(|b| hoist_returns(b, mem::take(nested), returning, nested_in_loop));
            *nested = block;
            nested_breaks |= breaks;
        });
        b.span = span;
        if in_loop && matches!(kind, StmtKind::Return(_)) {
            b.set_with(returning, |b| b.bool(true));
            (kind, breaks) = (StmtKind::Break, true);
        }
        let catches_break = matches!(kind, StmtKind::Loop { .. } | StmtKind::Switch { .. });
        b.push(kind);
        if nested_breaks && catches_break {
            let leaves = b.get(returning);
            b.when(leaves, |b| {
                b.push(if in_loop { StmtKind::Break } else { StmtKind::Return(None) })
            });
        }
        breaks |= nested_breaks && in_loop;
    }
    breaks
}

fn probe(b: &mut Builder, flag: StatusFlag) {
    let (rounds, zero) = (b.local("rounds", Type::U32), b.parameter(Parameter::Zero));
    let two = b.binary_with(BinaryOp::Add, zero, 2);
    b.set(rounds, zero);
    b.repeat(|b| {
        let before = b.get(rounds);
        let after = b.binary_with(BinaryOp::Add, before, 1);
        b.set(rounds, after);
        let done = b.binary(BinaryOp::Ge, after, two);
        b.when(done, |b| b.push(StmtKind::Break));
    });
    let rounds = b.get(rounds);
    let cut_short = b.binary(BinaryOp::Lt, rounds, two);
    b.when(cut_short, |b| status::raise(b, flag));
}
