//! Runs statements for each slot in a loop, so that the driver compiles them only once.
//!
//! The loop's body always works on the first slot's variables. After each round every variable moves
//! one slot down, and the first to the end, so after the last round all are back in their places.
//! No index varies, and so they can all stay in registers.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Slots;
use super::copy::Copier;
use crate::contract::Parameter;
use crate::ir::{BinaryOp, Block, Builder, Function, LocalId, Op, Stmt, StmtKind, Type, Value};
use crate::ir::{Variable, for_each_stmt};
use crate::passes::cost::Cost;
use crate::source::Span;

/// What a loop [costs](Cost) by itself, and for each variable that it moves. The statements must
/// cost more than that.
const LOOP_COST: u32 = 32;
const VARIABLE_COST: u32 = 2;

#[derive(Default)]
pub(super) struct SlotLoop {
    /// The values from before the loop that differ between slots.
    inputs: Vec<Value>,
    /// No variable holds an address, so those from before the loop are worked out again inside it.
    addresses: Block,
    /// The values that are used after the loop.
    outputs: Vec<Value>,
    /// The addresses that are, which are worked out again after it. In reverse order.
    later_addresses: Block,
    locals: Vec<LocalId>,
    /// The values that are visible in the loop's body.
    known: FxHashSet<Value>,
}

impl SlotLoop {
    /// `None` if a loop is not worth its cost, or would have to move an array.
    pub fn plan(copier: &Copier, function: &Function, run: &[Stmt]) -> Option<Self> {
        let cost = Cost { function, target: copier.source.target }.of_block(run);
        if cost < LOOP_COST {
            return None;
        }
        let mut plan = Self::default();
        for_each_stmt(run, &mut |stmt| {
            if let StmtKind::Let(value, _) = stmt.kind {
                plan.known.insert(value);
            }
            if let Some(Variable::Local(local)) =
                stmt.kind.op().and_then(Op::place).map(|it| it.variable)
                && copier.locals[local.index()][1] != local
                && !plan.locals.contains(&local)
            {
                plan.locals.push(local);
            }
        });
        for_each_stmt(run, &mut |stmt| {
            stmt.kind.for_each_operand(|&value| plan.add_input(copier, function, value));
        });
        let mut wanted = FxHashSet::default();
        for stmt in run.iter().rev() {
            let StmtKind::Let(value, ref op) = stmt.kind else { continue };
            if copier.source.last_use[value.index()] < copier.next && !wanted.contains(&value) {
                continue;
            }
            if *function.ty(value) == Type::Pointer {
                op.for_each_operand(|&operand| _ = wanted.insert(operand));
                plan.later_addresses.push(stmt.clone());
            } else {
                plan.outputs.push(value);
            }
        }
        let values = plan.inputs.iter().chain(&plan.outputs).map(|&value| function.ty(value));
        let types = values.chain(plan.locals.iter().map(|it| &function.locals[it.index()].ty));
        let (count, has_array) = types.fold((0, false), |(count, has_array), ty| {
            (count + 1, has_array || matches!(ty, Type::Array(_) | Type::Struct(_)))
        });
        (!has_array && cost >= LOOP_COST + VARIABLE_COST * count).then_some(plan)
    }

    fn add_input(&mut self, copier: &Copier, function: &Function, value: Value) {
        if !copier.values[0].contains_key(&value) || !self.known.insert(value) {
            return;
        }
        match copier.source.definitions.op(value).filter(|_| *function.ty(value) == Type::Pointer) {
            Some(op) => {
                op.for_each_operand(|&operand| self.add_input(copier, function, operand));
                let kind = StmtKind::Let(value, op.clone());
                self.addresses.push(Stmt { kind, span: Span::NONE });
            }
            None => self.inputs.push(value),
        }
    }

    pub fn build(self, copier: &mut Copier, b: &mut Builder, run: &[Stmt]) {
        let slots = copier.values.len();
        let mut variables = |values: &[Value]| -> Vec<Slots<LocalId>> {
            let new = |&value| {
                (0..slots).map(|_| b.function.add_local(None, b.ty(value).clone())).collect()
            };
            values.iter().map(new).collect()
        };
        let (inputs, outputs) = (variables(&self.inputs), variables(&self.outputs));
        for (&value, locals) in self.inputs.iter().zip(&inputs) {
            (0..slots).for_each(|slot| b.set(locals[slot], copier.value(value, slot)));
        }
        // Without this, the driver would keep what the outputs held from one use to the next.
        for (&value, locals) in self.outputs.iter().zip(&outputs) {
            let zero = b.zero(b.ty(value).clone());
            locals.iter().for_each(|&local| b.set(local, zero));
        }
        // The count starts from a zero that only the host knows, or the driver would unroll the loop.
        let round = b.local("slot", Type::U32);
        b.set_with(round, |b| b.parameter(Parameter::Zero));

        let (body, ()) = b.nested(|b| {
            let firsts = self.inputs.iter().zip(&inputs).map(|(&value, it)| (value, b.get(it[0])));
            let mut names: FxHashMap<_, _> = firsts.collect();
            b.append_copy(&self.addresses, &mut names);
            b.append_copy(run, &mut names);
            self.outputs.iter().zip(&outputs).for_each(|(value, it)| b.set(it[0], names[value]));
            let own = self.locals.iter().map(|local| &copier.locals[local.index()]);
            inputs.iter().chain(&outputs).chain(own).for_each(|locals| rotate(b, locals));
        });
        let (continuing, is_done) = b.nested(|b| {
            let previous = b.get(round);
            let next = b.binary_with(BinaryOp::Add, previous, 1);
            b.set(round, next);
            b.binary_with(BinaryOp::Ge, next, slots as u32)
        });
        b.push(StmtKind::Loop { body, continuing, break_if: Some(is_done) });

        for (&value, locals) in self.outputs.iter().zip(&outputs) {
            for (values, &local) in copier.values.iter_mut().zip(locals) {
                values.insert(value, b.get(local));
            }
        }
        self.later_addresses.iter().rev().for_each(|stmt| copier.copy(b, stmt));
    }
}

fn rotate(b: &mut Builder, locals: &[LocalId]) {
    let mut values: Slots = locals.iter().map(|&local| b.get(local)).collect();
    values.rotate_left(1);
    locals.iter().zip(values).for_each(|(&local, value)| b.set(local, value));
}
