//! Tracks what locals hold, and reads constant data at compile time.

use super::Simplifier;
use crate::ir::{
    BufferKind, Global, GlobalKind, LocalId, Op, Place, Step, StmtKind, Type, Value, Variable,
};
use crate::passes::memory::constant_at;

pub(crate) fn is_read_only(global: &Global) -> bool {
    match global.kind {
        GlobalKind::Buffer(BufferKind::Storage { writable, .. }) => !writable,
        GlobalKind::Buffer(_) | GlobalKind::Constant(_) => true,
        _ => false,
    }
}

/// Some locals, each with the value that it holds if that is known. Sorted.
pub(super) type Changes = Vec<(LocalId, Option<Value>)>;

/// The value that each local is known to hold, with a log by which a branch is undone.
#[derive(Default)]
pub(super) struct Contents {
    held: Vec<Option<Value>>,
    log: Changes,
}

impl Contents {
    pub fn add(&mut self) {
        self.held.push(None);
    }

    pub fn get(&self, local: LocalId) -> Option<Value> {
        self.held[local.index()]
    }

    pub fn set(&mut self, local: LocalId, value: Option<Value>) {
        let old = std::mem::replace(&mut self.held[local.index()], value);
        if old != value {
            self.log.push((local, old));
        }
    }

    pub fn mark(&self) -> usize {
        self.log.len()
    }

    /// Goes back to `mark`, and tells what had changed since.
    pub fn undo(&mut self, mark: usize) -> Changes {
        let changed = self.log[mark..].iter().map(|&(local, _)| (local, self.get(local)));
        let mut changes: Changes = changed.collect();
        changes.sort_unstable();
        changes.dedup();
        for (local, old) in self.log.drain(mark..).rev() {
            self.held[local.index()] = old;
        }
        changes
    }

    pub fn apply(&mut self, changes: Changes) {
        changes.into_iter().for_each(|(local, value)| self.set(local, value));
    }

    /// Keeps what holds after both of two branches.
    pub fn merge(&mut self, first: &Changes, second: &Changes) {
        for &(local, value) in first.iter().chain(second) {
            let agreed =
                [first, second].iter().all(|side| side.binary_search(&(local, value)).is_ok());
            self.set(local, value.filter(|_| agreed));
        }
    }
}

impl Simplifier<'_> {
    fn variable_type(&self, variable: Variable) -> &Type {
        match variable {
            Variable::Local(local) => &self.out.locals[local.index()].ty,
            Variable::Global(global) => &self.scope.globals[global.index()].ty,
        }
    }

    /// Fixes the constant indices of the place that `op` has. False if one is out of range.
    pub(super) fn settle_place(&self, op: &mut Op) -> bool {
        let Some(place) = op.place_mut().filter(|place| !place.path.is_empty()) else {
            return true;
        };
        let mut ty = self.variable_type(place.variable).clone();
        for step in &mut place.path {
            if let Step::Dynamic(index) = *step
                && let Some(literal) = self.literal_of(index)
            {
                *step = Step::Fixed(literal.bits as u32);
            }
            match ty.part(if let Step::Fixed(index) = *step { index } else { 0 }) {
                Some((part, _)) => ty = part,
                None => return false,
            }
        }
        true
    }

    fn held(&self, local: LocalId) -> Option<Value> {
        self.contents.get(local).filter(|value| self.facts[value.index()].visible)
    }

    /// What a load or a read yields, where that can be told.
    pub(super) fn forward(&mut self, ty: &Type, op: &Op) -> Option<Value> {
        match op {
            Op::Read(place @ Place { variable: Variable::Local(local), path }) => {
                let Some(whole) = self.held(*local) else {
                    return path.is_empty().then(|| {
                        let value = self.add_value(ty.clone(), None);
                        self.push(StmtKind::Let(value, Op::Read(place.clone())));
                        self.contents.set(*local, Some(value));
                        value
                    });
                };
                path.iter().try_fold(whole, |whole, step| match *step {
                    Step::Fixed(index) => self.extract(whole, index),
                    Step::Dynamic(_) => None,
                })
            }
            Op::Load { pointer, .. } => {
                let (start, offset) = match self.op_of(*pointer)? {
                    Op::Offset(base, offset) => (self.op_of(*base)?, *offset),
                    start => (start, 0),
                };
                let Op::Global(global) = start else { return None };
                let global = &self.scope.globals[global.index()];
                let GlobalKind::Constant(data) = &global.kind else { return None };
                Some(self.constant(ty, constant_at(&global.ty, data, offset as u32, ty)))
            }
            _ => None,
        }
    }

    pub(super) fn write(&mut self, place: Place, value: Value) {
        let Variable::Local(local) = place.variable else {
            return self.push(StmtKind::Do(Op::Write(place, value)));
        };
        let ty = self.out.locals[local.index()].ty.clone();
        match (place.path.as_slice(), self.held(local)) {
            ([], held) if held == Some(value) => return,
            ([], _) => {
                self.contents.set(local, Some(value));
                let name = &mut self.out.values[value.index()].name;
                *name = name.or(self.out.locals[local.index()].name);
            }
            (&[Step::Fixed(lane)], Some(old)) if matches!(ty, Type::Vector(..)) => {
                let lanes = (0..ty.part_count())
                    .filter_map(|i| if i == lane { Some(value) } else { self.extract(old, i) })
                    .collect();
                let whole = self.evaluate(&ty, Op::Compose(lanes));
                self.contents.set(local, Some(whole));
            }
            _ => self.contents.set(local, None),
        }
        self.push(StmtKind::Do(Op::Write(place, value)));
    }

    pub(super) fn extract(&mut self, whole: Value, index: u32) -> Option<Value> {
        let (ty, _) = self.out.ty(whole).part(index)?;
        Some(self.evaluate(&ty, Op::Extract(whole, index)))
    }
}
