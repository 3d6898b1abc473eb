//! Finds the branches and loops that the threads of a threadgroup, a SIMD-group or a quad may take differently.
//!
//! A value is uniform if the threads that compute it together agree on it, however few they are.
//! So the counter of a plain loop is uniform even after an early return. The sources of uniform
//! values are among WGSL's, so that what is built on this passes a browser's analysis too.

use naga::{Binding, BuiltIn, Interpolation};

use super::outline::Outline;
use crate::contract::BufferChoices;
use crate::ir::{
    BinaryOp, Definitions, Function, Op, Program, Root, StmtKind, Type, Value, Variable,
};
use crate::passes::simd;
use crate::passes::simplify::is_read_only;

pub(crate) struct Uniformity {
    /// For each statement, whether it is a divergent `if`, `switch` or loop: one whose condition is
    /// not uniform, or that only some of its threads may jump out of.
    pub divergent_statements: Vec<bool>,
    /// For each value, whether it is not uniform.
    pub divergent_values: Vec<bool>,
    /// For each local, whether it is not uniform.
    pub divergent_locals: Vec<bool>,
}

impl Uniformity {
    /// Among the threads of a threadgroup or a quad.
    pub fn of(program: &Program, buffers: &BufferChoices, outline: &Outline) -> Self {
        Self::analyse(program, buffers, outline, None)
    }

    /// Among the 32 lanes of a SIMD-group, which also agree on its index and on its reductions.
    pub fn in_simd_group(program: &Program, buffers: &BufferChoices, outline: &Outline) -> Self {
        let index = Binding::BuiltIn(BuiltIn::LocalInvocationIndex);
        let port = program.native.inputs.iter().position(|port| port.binding == index);
        Self::analyse(program, buffers, outline, port.map(|port| port as u32))
    }

    fn analyse(
        program: &Program,
        buffers: &BufferChoices,
        outline: &Outline,
        index_port: Option<u32>,
    ) -> Self {
        let mut analysis = Analysis {
            program,
            outline,
            index_port,
            definitions: Definitions::of(&program.main),
            homes: homes(outline, program.main.locals.len()),
            mutable: Vec::new(),
            values: vec![false; program.main.values.len()],
            locals: vec![false; program.main.locals.len()],
            statements: vec![false; outline.nodes.len()],
        };
        analysis.find_mutable_buffers(buffers);
        while (0..outline.nodes.len()).filter(|&node| analysis.visit(node)).count() > 0 {}
        Self {
            divergent_statements: analysis.statements,
            divergent_values: analysis.values,
            divergent_locals: analysis.locals,
        }
    }
}

/// The flags say what is known to be divergent, and are only ever set.
struct Analysis<'a> {
    program: &'a Program,
    outline: &'a Outline<'a>,
    /// For a SIMD-group: the input that is a thread's index in its threadgroup.
    index_port: Option<u32>,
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
            StmtKind::Let(_, op) if self.is_same_in_simd_group(op) => false,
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

    /// Whether the lanes of a SIMD-group get one result, although their operands differ.
    fn is_same_in_simd_group(&self, op: &Op) -> bool {
        let Some(port) = self.index_port else { return false };
        match *op {
            Op::Simd(name, _) => simd::is_uniform(name),
            Op::Binary(op @ (BinaryOp::Div | BinaryOp::Shr), left, right) => {
                let drops_lane = |by: u64| match op {
                    BinaryOp::Div => by != 0 && by.is_multiple_of(simd::WIDTH.into()),
                    _ => (simd::WIDTH.ilog2().into()..16).contains(&by),
                };
                self.definitions.literal(right).is_some_and(|by| drops_lane(by.bits))
                    && is_thread_index(&self.program.main, &self.definitions, left, port)
            }
            _ => false,
        }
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

/// Whether `value` is the input `port`, in an integer type that holds the index of any thread.
pub(crate) fn is_thread_index(
    function: &Function,
    definitions: &Definitions,
    value: Value,
    port: u32,
) -> bool {
    let is_wide =
        matches!(function.ty(value), Type::Scalar(it) if it.is_integer() && it.size() > 1);
    match definitions.op(value) {
        Some(&Op::Convert(source)) => {
            is_wide && is_thread_index(function, definitions, source, port)
        }
        op => op == Some(&Op::PortIn(port)),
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
