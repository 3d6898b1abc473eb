//! Keeps threads that load only zeros out of the loops that loaded values steer.
//!
//! A loop such as `for (x = 0; x < 1; x += *step)` never ends in a thread that gets zero for every
//! load. The driver would run it up to its loop cap, and the command buffer would fail. So helpers
//! skip such a loop, unless a derivative needs it and their quad has a live thread to load for them.

use super::load::is_from_storage;
use super::slice::Slice;
use super::{calls_any, functions_with};
use crate::contract::StatusWord;
use crate::ir::{
    AtomicFunction, BinaryOp, Block, Builder, Op, Place, Program, Step, Stmt, StmtKind, Type,
    Value, Variable, any_op,
};
use crate::passes::predicate::{Outline, any_in_quad};
use crate::passes::status;

/// Tells whether it changed anything.
pub(super) fn skip_in_helpers(program: &mut Program) -> bool {
    // Only a function whose loops may be long has the status buffer.
    let Some(load_one) = load_of_one(program) else { return false };
    let is_loop = |kind: &StmtKind| matches!(kind, StmtKind::Loop { .. });
    let is_load =
        |kind: &StmtKind| kind.op().is_some_and(|op| is_from_storage(op, &program.globals));
    let (looping, loading) = (functions_with(program, is_loop), functions_with(program, is_load));

    let outline = Outline::of(&program.main.body);
    let nodes = || outline.nodes.iter().map(|node| node.kind).enumerate();
    let loops: Vec<_> =
        nodes().map(|(_, kind)| is_loop(kind) || calls_any(kind, &looping)).collect();
    let steering =
        Slice::of_statements(program, &outline, (0..loops.len()).filter(|&it| loops[it]));
    if !nodes()
        .any(|(it, kind)| steering.contains(it) && (is_load(kind) || calls_any(kind, &loading)))
    {
        return false;
    }
    let slice = Slice::of(program, &outline);
    let runners = |(it, &is_loop): (usize, &bool)| match (is_loop, slice.contains(it)) {
        (false, _) => Runners::All,
        (true, true) => Runners::LiveQuads,
        (true, false) => Runners::LiveThreads,
    };
    let runners: Vec<_> = loops.iter().enumerate().map(runners).collect();

    let body = std::mem::take(&mut program.main.body);
    (program.main.body, ()) = program.main.build(|b| {
        let one = b.value(Type::U32, load_one);
        let is_live = b.binary_with(BinaryOp::Ne, one, 0);
        let conditions = [any_in_quad(b, is_live), is_live];
        restrict(b, body, Runners::All, &mut runners.into_iter(), conditions);
    });
    true
}

/// The threads that run a statement, from the most to the fewest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Runners {
    All,
    LiveQuads,
    LiveThreads,
}

/// Builds `block`, which only `present` come to. `wanted` has an item for each of its statements,
/// nested ones too. `conditions` say whether the quad is live, and whether the thread is.
fn restrict(
    b: &mut Builder,
    block: Block,
    present: Runners,
    wanted: &mut impl Iterator<Item = Runners>,
    conditions: [Value; 2],
) {
    for Stmt { mut kind, span } in block {
        let runners = wanted.next().map_or(present, |it| it.max(present));
        kind.for_each_block_mut(|nested| {
            let block = std::mem::take(nested);
            (*nested, ()) = b.nested(|b| restrict(b, block, runners, wanted, conditions));
        });
        b.span = span;
        let condition = conditions[usize::from(runners == Runners::LiveThreads)];
        match kind {
            kind if runners == present => b.push(kind),
            StmtKind::Let(result, call) => {
                let ty = b.ty(result).clone();
                let (run, skip) = (ty.clone(), ty.clone());
                let value = b.choose(condition, ty, |b| b.value(run, call), |b| b.zero(skip));
                b.define(result, Op::Copy(value));
            }
            kind => b.when(condition, |b| b.push(kind)),
        }
    }
}

/// A load of the word of the status buffer that is always 1, if the function has that buffer.
fn load_of_one(program: &Program) -> Option<Op> {
    let buffer = status::buffer(program)?;
    let is_status = |op: &Op| op.place().is_some_and(|it| it.variable == Variable::Global(buffer));
    let body = &program.main.body;
    let place = Place::global(buffer).then(Step::Fixed(StatusWord::ALWAYS_ONE));
    if any_op(body, |op| is_status(op) && matches!(op, Op::Update(_))) {
        return Some(Op::update(AtomicFunction::Load, place, Vec::new()));
    }
    any_op(body, is_status).then_some(Op::Read(place))
}
