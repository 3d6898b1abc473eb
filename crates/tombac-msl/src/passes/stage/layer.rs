//! Finds out whether the vertices of one primitive may name different layers.
//!
//! Metal's rule: the first vertex chooses the layer. Nearly every function takes the layer from its
//! instance, so that each vertex can decide for itself. Only the others need whole primitives.

use rustc_hash::FxHashSet;

use crate::interface::{Builtin, Slot};
use crate::ir::{self, LocalId, Op, Program, Stmt, StmtKind, Value, any_stmt};

/// Whether the `[[render_target_array_index]]` output may differ within an instance.
/// `is_per_vertex` says whether the attribute with an index does.
pub(crate) fn layer_may_vary(program: &Program, is_per_vertex: impl Fn(u32) -> bool) -> bool {
    let (interface, slot) = (&program.interface, Slot::Builtin(Builtin::RenderTargetArrayIndex));
    let Some(layer) = interface.outputs.iter().position(|output| output.slot == slot) else {
        return false;
    };
    let inputs = interface.inputs.iter().map(|input| match input.slot {
        Slot::Attribute(index) => is_per_vertex(index),
        ref slot => *slot == Slot::Builtin(Builtin::VertexId),
    });
    let mut varying = Varying { inputs: inputs.collect(), ..Varying::default() };
    // A loop carries locals back to its start, so go on until no more of them are found.
    loop {
        let known = varying.locals.len();
        varying.spread(&program.main.body, false);
        if varying.locals.len() == known {
            return varying.outputs.contains(&(layer as u32));
        }
    }
}

/// All in `main` that may differ from one vertex to the next.
#[derive(Default)]
struct Varying {
    inputs: Vec<bool>,
    values: FxHashSet<Value>,
    locals: FxHashSet<LocalId>,
    outputs: FxHashSet<u32>,
}

impl Varying {
    /// Goes through a block that only some vertices run if `diverged`. Says whether only some of
    /// those that start it may reach its end.
    fn spread(&mut self, block: &[Stmt], diverged: bool) -> bool {
        let mut has_parted = false;
        for stmt in block {
            match &stmt.kind {
                StmtKind::Let(value, op) => {
                    if self.varies(op) {
                        self.values.insert(*value);
                    }
                }
                StmtKind::Do(op) => self.assign(op, diverged || has_parted),
                _ => has_parted |= self.branch(stmt, diverged || has_parted),
            }
        }
        has_parted
    }

    /// Goes through a statement of control flow. Says whether only some vertices may get past it.
    fn branch(&mut self, stmt: &Stmt, diverged: bool) -> bool {
        // Vertices part at a condition of its own, or at a jump inside it. That may be found only
        // at the end of a loop, and then holds for all of it.
        let mut parts = false;
        stmt.kind.for_each_block(|block| parts |= self.spread(block, diverged));
        stmt.kind.for_each_operand(|condition| parts |= self.values.contains(condition));
        if parts && !diverged {
            stmt.kind.for_each_block(|block| _ = self.spread(block, true));
        }
        let whole = std::slice::from_ref(stmt);
        let returns = any_stmt(whole, |kind| matches!(kind, StmtKind::Return(_)));
        parts && (returns || ir::breaks_out(whole) || ir::continues_out(whole))
    }

    fn assign(&mut self, op: &Op, diverged: bool) {
        match *op {
            _ if !diverged && !self.varies(op) => {}
            Op::Output(index, _) => _ = self.outputs.insert(index),
            Op::Write(ir::Place { variable: ir::Variable::Local(local), .. }, _) => {
                self.locals.insert(local);
            }
            _ => {}
        }
    }

    /// Memory is taken to be the same for all, since a function that picks a layer writes none.
    fn varies(&self, op: &Op) -> bool {
        let mut varies = match *op {
            Op::Input(index) => self.inputs[index as usize],
            Op::Read(ir::Place { variable: ir::Variable::Local(local), .. }) => {
                self.locals.contains(&local)
            }
            _ => false,
        };
        op.for_each_operand(|operand| varies |= self.values.contains(operand));
        varies
    }
}
