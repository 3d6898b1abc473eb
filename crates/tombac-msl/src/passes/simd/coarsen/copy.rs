//! Builds the coarsened body from the predicated one.

use std::{mem, slice};

use rustc_hash::FxHashMap;

use super::Slots;
use super::functions::{Call, Functions};
use super::lane_values::LaneValues;
use super::mapping::Mapping;
use super::slot_loop::SlotLoop;
use crate::contract::{Specialization, Target};
use crate::ir::{BinaryOp, Block, Builder, Definitions, Function, Local, LocalId, Op, Program};
use crate::ir::{Stmt, StmtKind, Type, Value, Variable, for_each_stmt_mut};
use crate::passes::predicate::{Outline, Uniformity};
use crate::passes::simd::operation::Operation;
use crate::problem::{Problem, Result};

/// A predicated kernel, and what is known of it. Statements go by their [`Outline`] numbers.
pub(super) struct Source<'a> {
    pub main: &'a Function,
    pub target: &'a Target,
    pub definitions: Definitions,
    /// For each value, the number of the last statement that uses it.
    pub last_use: Vec<usize>,
    mapping: Mapping,
    lane_values: LaneValues,
    uniformity: Uniformity,
    /// For each statement, the number after those of its nested statements.
    ends: Vec<usize>,
    /// The input that is the thread's index in its threadgroup.
    index_port: u32,
    /// Absent if all lanes are always active.
    active: Option<LocalId>,
}

impl<'a> Source<'a> {
    pub fn new(
        program: &'a Program,
        specialization: &'a Specialization,
        mapping: Mapping,
        lane_values: LaneValues,
        index_port: u32,
        active: Option<LocalId>,
    ) -> Self {
        let main = &program.main;
        let outline = Outline::of(&main.body);
        Self {
            main,
            target: &specialization.target,
            definitions: Definitions::of(main),
            last_use: outline.last_uses(main.values.len()),
            mapping,
            lane_values,
            uniformity: Uniformity::in_simd_group(program, &specialization.buffers, &outline),
            ends: outline.nodes.iter().map(|node| node.end).collect(),
            index_port,
            active,
        }
    }

    /// Code inside fewer than `slot_loop_depth` loops may be put in a loop over the slots.
    pub fn coarsen(&self, slot_loop_depth: u32) -> Result<Function> {
        let mut main = self.main.clone();
        let mut body = mem::take(&mut main.body);
        let mut b = Builder::new(&mut main);
        let slots = self.mapping.slots();
        let locals = (0..).zip(&self.uniformity.divergent_locals).map(|(local, &is_divergent)| {
            let Local { name, ty } = b.function.locals[local as usize].clone();
            let copy = |slot| match slot > 0 && is_divergent {
                true => b.function.add_local(name, ty.clone()),
                false => LocalId(local),
            };
            (0..slots).map(copy).collect()
        });
        let locals = locals.collect();

        // Subgroup `n` is SIMD-group `n`.
        let invocation = b.value(Type::U32, Op::PortIn(self.index_port));
        let place = b.binary_with(BinaryOp::And, invocation, self.mapping.subgroup_width() - 1);
        let subgroup_start = b.binary(BinaryOp::Sub, invocation, place);
        let first_thread = b.binary_with(BinaryOp::Mul, subgroup_start, slots as u32);
        let lanes = self.mapping.lanes(&mut b, place);

        // The thread's index becomes a value that has only its copies for the slots.
        let thread = b.function.add_value(Type::U32);
        let values = lanes.iter().map(|&lane| (thread, b.binary(BinaryOp::Or, first_thread, lane)));
        let values = values.map(|entry| FxHashMap::from_iter([entry])).collect();
        for_each_stmt_mut(&mut body, &mut |stmt| {
            if let Some(op) = stmt.kind.op_mut().filter(|op| **op == Op::PortIn(self.index_port)) {
                *op = Op::Copy(thread);
            }
        });

        let functions = Functions::new(self.mapping, place, lanes);
        let mut copier = Copier { source: self, functions, next: 0, values, locals };
        copier.block(&mut b, body, slot_loop_depth)?;
        main.body = b.finish();
        Ok(main)
    }

    fn differs_between_slots(&self, number: usize, kind: &StmtKind) -> bool {
        let uniformity = &self.uniformity;
        match kind {
            StmtKind::Let(_, Op::Simd(..)) => false,
            StmtKind::Let(value, _) => uniformity.divergent_values[value.index()],
            StmtKind::Do(Op::Write(place, _)) if let Variable::Local(local) = place.variable => {
                uniformity.divergent_locals[local.index()]
            }
            StmtKind::Do(op) => !matches!(op, Op::Barrier { .. } | Op::Fence),
            _ => uniformity.divergent_statements[number],
        }
    }
}

pub(super) struct Copier<'a> {
    pub source: &'a Source<'a>,
    /// The number of the next statement.
    pub next: usize,
    /// For each slot, its copies of values. A value that has none serves all slots as it is.
    pub values: Vec<FxHashMap<Value, Value>>,
    /// For each local, what stands for it in each slot. That of the first slot is the local itself.
    pub locals: Vec<Slots<LocalId>>,
    functions: Functions,
}

impl Copier<'_> {
    /// Builds a block that all lanes of a SIMD-group run together.
    fn block(&mut self, b: &mut Builder, block: Block, slot_loop_depth: u32) -> Result<()> {
        // The statements for each slot that come in a row, and haven't been built yet.
        let mut run = Vec::new();
        for mut stmt in block {
            let number = self.next;
            if self.source.differs_between_slots(number, &stmt.kind) {
                self.next = self.source.ends[number];
                run.push(stmt);
                continue;
            }
            // A value that follows from no slot's own can go ahead of those statements.
            let mut is_independent =
                matches!(&stmt.kind, StmtKind::Let(_, op) if !matches!(op, Op::Simd(..)));
            stmt.kind.for_each_operand(|value| {
                is_independent &= !self.source.uniformity.divergent_values[value.index()];
            });
            if !is_independent {
                self.for_each_slot(b, mem::take(&mut run), slot_loop_depth > 0);
            }
            self.next += 1;
            b.span = stmt.span;
            if let StmtKind::Let(result, Op::Simd(name, operands)) = &stmt.kind {
                self.function(b, *result, Operation::named(*name, b.span)?, operands)?;
                continue;
            }
            let is_loop = matches!(stmt.kind, StmtKind::Loop { .. });
            let mut blocks = Vec::new();
            stmt.kind.for_each_block_mut(|nested| blocks.push(nested));
            for nested in blocks {
                let (old, mark) = (mem::take(nested), self.functions.mark());
                let depth = slot_loop_depth.saturating_sub(is_loop.into());
                let (new, outcome) = b.nested(|b| self.block(b, old, depth));
                *nested = outcome.map(|()| new)?;
                self.functions.forget_since(mark);
            }
            // All slots agree on the result, so the first one's operands will do.
            stmt.kind.for_each_operand_mut(|value| *value = self.value(*value, 0));
            b.append(vec![stmt]);
        }
        self.for_each_slot(b, run, slot_loop_depth > 0);
        Ok(())
    }

    /// Builds statements that end at `self.next`.
    fn for_each_slot(&mut self, b: &mut Builder, run: Block, may_loop: bool) {
        match may_loop.then(|| SlotLoop::plan(self, b.function, &run)).flatten() {
            Some(slot_loop) => slot_loop.build(self, b, &run),
            None => run.iter().for_each(|stmt| self.copy(b, stmt)),
        }
    }

    /// Builds a statement once for each slot.
    pub fn copy(&mut self, b: &mut Builder, stmt: &Stmt) {
        let Source { mapping, lane_values, .. } = self.source;
        for (slot, values) in self.values.iter_mut().enumerate() {
            let mut copy = stmt.clone();
            for_each_stmt_mut(slice::from_mut(&mut copy), &mut |stmt| {
                if let Some(place) = stmt.kind.op_mut().and_then(Op::place_mut)
                    && let Variable::Local(local) = &mut place.variable
                {
                    *local = self.locals[local.index()][slot];
                }
                // A test such as `lane == 0` may fail for all of a slot's lanes.
                if let StmtKind::Let(value, op) = &mut stmt.kind
                    && let Some(constant) = lane_values.in_slot(*value, *mapping, slot)
                {
                    *op = Op::Const(constant);
                }
            });
            b.append_copy(slice::from_ref(&copy), values);
        }
    }

    pub fn value(&self, value: Value, slot: usize) -> Value {
        *self.values[slot].get(&value).unwrap_or(&value)
    }

    fn function(
        &mut self,
        b: &mut Builder,
        result: Value,
        operation: Operation,
        operands: &[Value],
    ) -> Result<()> {
        let slots = 0..self.values.len();
        let in_slots = |&value: &Value| slots.clone().map(|slot| self.value(value, slot)).collect();
        let call = Call {
            operation,
            operands: operands.iter().map(in_slots).collect(),
            sources: operands.get(1).and_then(|&from| self.source.lane_values.as_lanes(from)),
            active: (self.source.active)
                .map(|active| self.locals[active.index()].iter().map(|&it| b.get(it)).collect()),
        };
        let results = self.functions.build(b, &call);
        let results =
            results.ok_or_else(|| Problem::unsupported(b.span, "this SIMD-group function"))?;
        for (values, own) in self.values.iter_mut().zip(results) {
            values.insert(result, own);
        }
        Ok(())
    }
}
