//! Finds the branches and loops that the threads of a threadgroup, or a quad, may take differently.
//!
//! A value is uniform if the threads that compute it together agree on it, however few they are.
//! So the counter of a plain loop is uniform even after an early return. The sources of uniform
//! values are among WGSL's, so that what is built on this passes a browser's analysis too.

use naga::{Binding, BuiltIn, Interpolation};

use super::outline::Outline;
use crate::contract::BufferChoices;
use crate::ir::{Definitions, Op, Program, Root, StmtKind, Value, Variable};
use crate::passes::simplify::is_read_only;

pub(crate) struct Uniformity {
    /// For each statement, whether it is a divergent `if`, `switch` or loop: one whose condition is
    /// not uniform, or that only some of its threads may jump out of.
    pub divergent_statements: Vec<bool>,
    /// For each value, whether it is not uniform.
    pub divergent_values: Vec<bool>,
}

impl Uniformity {
    pub fn of(program: &Program, buffers: &BufferChoices, outline: &Outline) -> Self {
        let mut analysis = Analysis {
            program,
            outline,
            definitions: Definitions::of(&program.main),
            homes: homes(outline, program.main.locals.len()),
            mutable: Vec::new(),
            values: vec![false; program.main.values.len()],
            locals: vec![false; program.main.locals.len()],
            statements: vec![false; outline.nodes.len()],
        };
        analysis.find_mutable_buffers(buffers);
        while (0..outline.nodes.len()).filter(|&node| analysis.visit(node)).count() > 0 {}
        Self { divergent_statements: analysis.statements, divergent_values: analysis.values }
    }
}

/// The flags say what is known to be divergent, and are only ever set.
struct Analysis<'a> {
    program: &'a Program,
    outline: &'a Outline<'a>,
    definitions: Definitions,
    homes: Vec<Option<usize>>,
    /// For each resource, whether it is bound for writing.
    mutable: Vec<bool>,
    values: Vec<bool>,
    locals: Vec<bool>,
    statements: Vec<bool>,
}

impl Analysis<'_> {
    fn find_mutable_buffers(&mut self, buffers: &BufferChoices) {
        let resources = (0..).zip(&self.program.interface.resources);
        let is_shared = |id: u32| buffers.aliases.iter().any(|set| set.contains(&id));
        self.mutable = resources.map(|(id, it)| it.usage.written || is_shared(id)).collect();
        for node in &self.outline.nodes {
            if let Some(Op::Atomic { pointer, .. }) = node.kind.op()
                && let Some(Root::Resource(id)) = self.definitions.root(*pointer)
            {
                self.mutable[id.index()] = true;
            }
        }
    }

    /// Tells whether it learnt something.
    fn visit(&mut self, node: usize) -> bool {
        let kind = self.outline.nodes[node].kind;
        let mut divergent = false;
        kind.for_each_operand(|value| divergent |= self.values[value.index()]);
        let raise = |flag: &mut bool, to: bool| to && !std::mem::replace(flag, true);
        match kind {
            StmtKind::Let(value, op) => {
                divergent |= !self.keeps_uniform(op);
                raise(&mut self.values[value.index()], divergent)
            }
            StmtKind::Do(Op::Write(place, _)) => {
                let Variable::Local(local) = place.variable else { return false };
                let home = self.homes[local.index()].and_then(|home| self.region(home));
                divergent |= self.region(node) != home;
                raise(&mut self.locals[local.index()], divergent)
            }
            StmtKind::Do(_) => false,
            _ if kind.is_jump() => {
                let (path, target) = (self.outline.path(node), self.outline.target(node));
                let partial = path.clone().any(|passed| self.statements[passed]);
                let left = path.filter(|&it| self.outline.is_loop(it) || Some(it) == target);
                left.filter(|&it| raise(&mut self.statements[it], partial)).count() > 0
            }
            _ => raise(&mut self.statements[node], divergent),
        }
    }

    /// The innermost divergent statement around one.
    fn region(&self, node: usize) -> Option<usize> {
        self.outline.ancestors(node).find(|&ancestor| self.statements[ancestor])
    }

    /// Whether uniform operands give a uniform result.
    fn keeps_uniform(&self, op: &Op) -> bool {
        match op {
            Op::PortIn(port) => matches!(
                self.program.native.inputs[*port as usize].binding,
                Binding::BuiltIn(BuiltIn::WorkGroupId | BuiltIn::NumWorkGroups)
                    // A quad belongs to one primitive.
                    | Binding::BuiltIn(BuiltIn::FrontFacing | BuiltIn::PrimitiveIndex)
                    | Binding::Location { interpolation: Some(Interpolation::Flat), .. }
            ),
            Op::Read(place) => match place.variable {
                Variable::Local(local) => !self.locals[local.index()],
                Variable::Global(global) => is_read_only(&self.program.globals[global.index()]),
            },
            Op::Load { pointer, .. } => self.is_read_only(*pointer),
            Op::Call(..) => true,
            Op::Input(_) => false,
            _ => op.is_pure(),
        }
    }

    fn is_read_only(&self, pointer: Value) -> bool {
        matches!(self.definitions.root(pointer), Some(Root::Resource(id)) if !self.mutable[id.index()])
    }
}

/// For each local, the write of all of it that comes before its other uses, in a block that holds
/// them all. The local is as good as declared there.
fn homes(outline: &Outline, count: usize) -> Vec<Option<usize>> {
    let (mut homes, mut seen) = (vec![None; count], vec![false; count]);
    for (number, node) in outline.nodes.iter().enumerate() {
        let Some((op, place)) = node.kind.op().and_then(|op| Some((op, op.place()?))) else {
            continue;
        };
        let Variable::Local(local) = place.variable else { continue };
        let home = &mut homes[local.index()];
        if std::mem::replace(&mut seen[local.index()], true) {
            *home = home.filter(|&home: &usize| number < outline.nodes[home].block_end);
        } else if matches!(op, Op::Write(..)) && place.path.is_empty() {
            *home = Some(number);
        }
    }
    homes
}
