//! Keeps statements shallow.
//!
//! WGSL allows 127 levels of braces, and has no `else if` that doesn't count as one. llvmpipe
//! silently ignores conditions past 80 levels, and to it whatever follows a conditional `return`,
//! `continue` or `break` may lie one level deeper.

use std::{mem, slice};

use rustc_hash::FxHashMap;

use super::control;
use crate::contract::{Layout, Specialization};
use crate::ir::{
    BinaryOp, Block, Builder, Function, LocalId, Op, Program, Stmt, StmtKind, Type, Value,
    always_jumps, any_stmt, breaks_out, continues_out, for_each_stmt, for_each_stmt_mut,
};
use crate::problem::{Problem, Result};
use crate::source::Span;

/// The limits leave room for the levels that the emitter and naga add.
const MAX_BRACES: u32 = 120;
const MAX_LLVMPIPE_DEPTH: u32 = 74;
/// A row of this many `else` branches or early exits is given a flat form.
const LONG: usize = 16;

pub(super) fn run(program: &mut Program, choices: &Specialization, _: &mut Layout) -> Result<()> {
    tidy(program)?;
    if choices.target.shallow_nesting {
        let mut depths = Vec::new();
        for function in program.all_functions_mut() {
            flatten_exits(function)?;
            depths.push(Driver { callees: &depths }.depth(&function.body, 0)?.0);
        }
    }
    Ok(())
}

/// Leaves no fall-through and no long chain of `else`, and checks the depth of what is left.
pub(super) fn tidy(program: &mut Program) -> Result<()> {
    program.all_functions_mut().try_for_each(|function| {
        flatten_else_chains(function);
        control::remove_fall_through(function)?;
        check_braces(&function.body, 0)
    })
}

fn too_deep(span: Span, limit: u32) -> Box<Problem> {
    Problem::error(span, format!("statements nest more than {limit} deep once calls are inlined"))
}

fn check_braces(block: &Block, depth: u32) -> Result<()> {
    block.iter().try_for_each(|stmt| {
        if depth > MAX_BRACES {
            return Err(too_deep(stmt.span, MAX_BRACES));
        }
        let inner = depth + if matches!(stmt.kind, StmtKind::Switch { .. }) { 2 } else { 1 };
        let mut outcome = Ok(());
        stmt.kind.for_each_block(|nested| {
            if outcome.is_ok() {
                outcome = check_braces(nested, inner);
            }
        });
        outcome
    })
}

fn flatten_else_chains(function: &mut Function) {
    if any_stmt(&function.body, is_long_chain) {
        let body = mem::take(&mut function.body);
        (function.body, ()) = function.build(|b| flatten_block(b, body));
    }
}

fn is_long_chain(kind: &StmtKind) -> bool {
    let links = std::iter::successors(Some(kind), |kind| match kind {
        StmtKind::If { otherwise, .. } => otherwise.last().map(|last| &last.kind),
        _ => None,
    });
    links.take(LONG).count() == LONG
}

fn flatten_block(b: &mut Builder, block: Block) {
    for mut stmt in block {
        if is_long_chain(&stmt.kind) {
            flatten_chain(b, stmt);
            continue;
        }
        stmt.kind.for_each_block_mut(|nested| {
            let old = mem::take(nested);
            *nested = b.nested(|b| flatten_block(b, old)).0;
        });
        b.span = stmt.span;
        b.push(stmt.kind);
    }
}

/// `if (a) A else if (b) B` becomes `{ if (a) { A; break; } if (b) { B; break; } }`.
fn flatten_chain(b: &mut Builder, chain: Stmt) {
    let mut rest = vec![chain];
    let left = breaks_out(&rest).then(|| b.local("left", Type::BOOL));
    if let Some(left) = left {
        b.set_with(left, |b| b.bool(false));
        flag_breaks(b, &mut rest, left);
    }
    b.breakable(|b| {
        while let Some(last) = rest.pop() {
            let Stmt { kind: StmtKind::If { condition, then, otherwise }, span } = last else {
                rest.push(last);
                break;
            };
            flatten_block(b, mem::replace(&mut rest, otherwise));
            b.span = span;
            let jumps = always_jumps(&then);
            b.when(condition, |b| {
                flatten_block(b, then);
                if !jumps {
                    b.push(StmtKind::Break);
                }
            });
        }
        flatten_block(b, rest);
    });
    if let Some(left) = left {
        let left = b.get(left);
        b.when(left, |b| b.push(StmtKind::Break));
    }
}

/// Sets `flag` before each `break` that leaves `block`.
fn flag_breaks(b: &mut Builder, block: &mut Block, flag: LocalId) {
    for stmt in block.iter_mut().filter(|stmt| matches!(stmt.kind, StmtKind::If { .. })) {
        stmt.kind.for_each_block_mut(|nested| flag_breaks(b, nested, flag));
    }
    if let Some(position) = block.iter().position(|stmt| matches!(stmt.kind, StmtKind::Break)) {
        block.splice(position..position, b.nested(|b| b.set_with(flag, |b| b.bool(true))).0);
    }
}

/// Cuts long rows of early exits into short ones, each of which runs if none before it was left.
fn flatten_exits(function: &mut Function) -> Result<()> {
    let mut returns = 0;
    for_each_stmt(&function.body, &mut |stmt| {
        returns += usize::from(matches!(stmt.kind, StmtKind::Return(_)));
    });
    if returns > LONG {
        control::make_single_exit(function);
    }
    let has_long_row = |kind: &StmtKind| {
        let mut found = false;
        kind.for_each_block(|block| found |= is_long_row(block));
        found
    };
    if !any_stmt(&function.body, has_long_row) {
        return Ok(());
    }
    function.rewrite(|b, mut kind| {
        kind.for_each_block_mut(|block| {
            if is_long_row(block) {
                let row = mem::take(block);
                *block = b.nested(|b| cut_row(b, row)).0;
            }
        });
        b.push(kind);
        Ok(())
    })
}

fn may_exit(stmt: &Stmt) -> bool {
    breaks_out(slice::from_ref(stmt)) || continues_out(slice::from_ref(stmt))
}

fn is_long_row(block: &Block) -> bool {
    block.len() > LONG && block.iter().filter(|stmt| may_exit(stmt)).count() > LONG
}

/// The values of the local that tells how a block was left.
const BY_BREAK: u32 = 1;
const BY_CONTINUE: u32 = 2;

fn cut_row(b: &mut Builder, row: Block) {
    let jumps = [
        breaks_out(&row).then_some((BY_BREAK, StmtKind::Break)),
        continues_out(&row).then_some((BY_CONTINUE, StmtKind::Continue)),
    ];
    let (mut pieces, mut exits) = (Vec::<Block>::new(), 0);
    for stmt in row {
        pieces.resize_with(exits / (LONG / 2) + 1, Vec::new);
        exits += usize::from(may_exit(&stmt));
        pieces.last_mut().expect("there is a piece").push(stmt);
    }
    carry_values(b, &mut pieces);
    let exit = b.local("exit", Type::U32);
    b.set_with(exit, |b| b.u32(0));
    for piece in pieces {
        let way = b.get(exit);
        let goes_on = b.binary_with(BinaryOp::Eq, way, 0);
        b.when(goes_on, |b| b.breakable(|b| redirect(b, piece, exit, false)));
    }
    for (way, jump) in jumps.into_iter().flatten() {
        jump_if(b, exit, way, jump);
    }
}

/// Passes the values that one piece defines to the later pieces that use them, through locals.
fn carry_values(b: &mut Builder, pieces: &mut [Block]) {
    let mut homes: FxHashMap<Value, (usize, Option<LocalId>)> = FxHashMap::default();
    for index in 0..pieces.len() {
        let (earlier, [piece, ..]) = pieces.split_at_mut(index) else { break };
        let mut copies = FxHashMap::default();
        let (reads, ()) = b.nested(|b| {
            for_each_stmt_mut(piece, &mut |stmt| {
                stmt.kind.for_each_operand_mut(|value| {
                    let Some((home, local)) = homes.get_mut(value) else { return };
                    let local = *local.get_or_insert_with(|| {
                        let local = b.function.add_local(None, b.ty(*value).clone());
                        earlier[*home].extend(b.nested(|b| b.set(local, *value)).0);
                        local
                    });
                    *value = *copies.entry(local).or_insert_with(|| b.get(local));
                });
            });
        });
        for stmt in piece.iter() {
            if let StmtKind::Let(value, _) = stmt.kind {
                homes.insert(value, (index, None));
            }
        }
        piece.splice(0..0, reads);
    }
}

fn jump_if(b: &mut Builder, exit: LocalId, way: u32, jump: StmtKind) {
    let exit = b.get(exit);
    let is_taken = b.binary_with(BinaryOp::Eq, exit, way);
    b.when(is_taken, |b| b.push(jump));
}

/// Appends `block` with each jump out of it noted in `exit` and turned into breaks.
fn redirect(b: &mut Builder, block: Block, exit: LocalId, in_switch: bool) {
    for mut stmt in block {
        let is_switch = matches!(stmt.kind, StmtKind::Switch { .. });
        let continues = is_switch && continues_out(slice::from_ref(&stmt));
        if continues || matches!(stmt.kind, StmtKind::If { .. }) {
            stmt.kind.for_each_block_mut(|nested| {
                let old = mem::take(nested);
                *nested = b.nested(|b| redirect(b, old, exit, in_switch || is_switch)).0;
            });
        }
        b.span = stmt.span;
        match stmt.kind {
            StmtKind::Break if !in_switch => b.set_with(exit, |b| b.u32(BY_BREAK)),
            StmtKind::Continue => b.set_with(exit, |b| b.u32(BY_CONTINUE)),
            _ => {}
        }
        b.push(if matches!(stmt.kind, StmtKind::Continue) { StmtKind::Break } else { stmt.kind });
        if continues {
            jump_if(b, exit, BY_CONTINUE, StmtKind::Break);
        }
    }
}

/// Counts levels as llvmpipe does, after it has inlined every call.
struct Driver<'a> {
    callees: &'a [u32],
}

/// The jumps that leave a statement.
#[derive(Clone, Copy, Default)]
struct Exits {
    returns: bool,
    continues: bool,
    breaks: bool,
}

impl Driver<'_> {
    /// The deepest level in a block that starts at `level`.
    fn depth(&self, block: &Block, mut level: u32) -> Result<(u32, Exits)> {
        let (mut deepest, mut all) = (level, Exits::default());
        for stmt in block {
            let is_loop = matches!(stmt.kind, StmtKind::Loop { .. });
            let is_branch = matches!(stmt.kind, StmtKind::If { .. });
            let (mut exits, mut blocks) = (Exits::default(), Vec::new());
            stmt.kind.for_each_block(|nested| blocks.push(nested));
            for nested in blocks {
                let (depth, inner) = self.depth(nested, level + 1)?;
                deepest = deepest.max(depth);
                exits.returns |= inner.returns;
                exits.continues |= inner.continues && !is_loop;
                exits.breaks |= inner.breaks && is_branch;
            }
            if let Some(Op::Call(callee, _)) = stmt.kind.op() {
                deepest = deepest.max(level + self.callees[callee.index()]);
            }
            if deepest > MAX_LLVMPIPE_DEPTH {
                let note =
                    "this is a limit of the adapter's driver, and early exits count as levels";
                return Err(too_deep(stmt.span, MAX_LLVMPIPE_DEPTH).note(Span::NONE, note));
            }
            level += u32::from(exits.returns || exits.continues || exits.breaks);
            all.returns |= exits.returns || matches!(stmt.kind, StmtKind::Return(_));
            all.continues |= exits.continues || matches!(stmt.kind, StmtKind::Continue);
            all.breaks |= exits.breaks || matches!(stmt.kind, StmtKind::Break);
        }
        Ok((deepest, all))
    }
}
