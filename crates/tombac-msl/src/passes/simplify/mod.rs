//! The simplifier copies a function in one forward walk. On the way it inlines calls, folds
//! constants and branches, numbers values, and forwards what is written to locals to their reads.
//!
//! In the copy no statement follows a jump, there is no `Copy`, and constants come first.

mod algebra;
mod flow;
mod places;

use std::hash::BuildHasher;
use std::mem;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use self::places::Contents;
pub(super) use self::places::is_read_only;
use super::dead_code;
use crate::contract::{Layout, Specialization};
use crate::ir::{
    Block, Constant, Function, FunctionId, Global, Literal, LocalId, Op, Program, Stmt, StmtKind,
    Type, Value, Variable, any_op,
};
use crate::problem::{Cause, Problem, Result};
use crate::source::Span;

/// The most operations that a function may come to, with all that it calls inlined.
pub(super) const MAX_SIZE: u32 = 500_000;
/// A function of at most this size is inlined for the sake of any constant argument.
const SMALL_SIZE: u32 = 40;
/// The deepest that blocks and inlined calls may nest.
const MAX_DEPTH: u32 = 4096;

pub(super) fn run(program: &mut Program, _: &Specialization, _: &mut Layout) -> Result<()> {
    all_functions(program)
}

/// Simplifies every function, inlining nothing.
pub(super) fn all_functions(program: &mut Program) -> Result<()> {
    let mut callees = Vec::with_capacity(program.functions.len());
    for function in program.functions.iter_mut().chain([&mut program.main]) {
        let scope =
            Scope { globals: &program.globals, functions: &[], callees: &callees, limit: 0 };
        scope.simplify(function)?;
        callees.push(Callee { is_pure: scope.is_pure(function), size: 1, inline: Inline::Never });
    }
    Ok(())
}

/// Simplifies a program that has barriers or SIMD-groups, so that fewer look divergent.
pub(super) fn for_simd(
    program: &mut Program,
    choices: &Specialization,
    layout: &mut Layout,
) -> Result<()> {
    if any_op(&program.main.body, |op| matches!(op, Op::Barrier { .. } | Op::Simd(..))) {
        run(program, choices, layout)?;
    }
    Ok(())
}

/// What callers need to know about a function.
#[derive(Clone, Copy)]
pub(super) struct Callee {
    /// Its result depends on its arguments alone, and it has no effect.
    pub is_pure: bool,
    /// Its operations, with those of all that it calls.
    pub size: u32,
    pub inline: Inline,
}

/// When a call is inlined. Unless never, the callee has a single exit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Inline {
    Never,
    WithConstantArguments,
    Always,
}

/// What a function may refer to.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub globals: &'a [Global],
    pub functions: &'a [Function],
    pub callees: &'a [Callee],
    /// Callees larger than this are left for whoever inlines this function, which keeps the time
    /// for a long chain of calls linear.
    pub limit: u32,
}

impl Scope<'_> {
    /// Simplifies `function`, and removes its dead code.
    pub fn simplify(self, function: &mut Function) -> Result<()> {
        *function = Simplifier::new(self, function).copy(function)?;
        dead_code::remove(function, &|callee| self.callees[callee.index()].is_pure);
        Ok(())
    }

    pub fn is_pure(self, function: &Function) -> bool {
        !any_op(&function.body, |op| {
            let is_local = |variable| matches!(variable, Variable::Local(_));
            !self.is_repeatable(op) && !op.place().is_some_and(|place| is_local(place.variable))
        })
    }

    /// Whether `op` gives the same result whenever it runs, and does nothing else.
    fn is_repeatable(self, op: &Op) -> bool {
        match op {
            Op::Call(callee, _) => self.callees[callee.index()].is_pure,
            Op::Read(place) => match place.variable {
                Variable::Global(global) => places::is_read_only(&self.globals[global.index()]),
                Variable::Local(_) => false,
            },
            _ => op.is_pure(),
        }
    }
}

/// A function that is being copied: the one to simplify, or one inlined into it.
struct Frame<'a> {
    source: &'a Function,
    values: SmallVec<[Value; 16]>,
    locals: Vec<Option<LocalId>>,
    /// The span of the call, if the function is inlined.
    call: Option<Span>,
    result: Option<Value>,
}

impl<'a> Frame<'a> {
    fn new(source: &'a Function, arguments: &[Value], call: Option<Span>) -> Self {
        let mut values = smallvec![Value(u32::MAX); source.values.len()];
        for (parameter, &argument) in source.parameters.iter().zip(arguments) {
            values[parameter.index()] = argument;
        }
        Self { source, values, locals: vec![None; source.locals.len()], call, result: None }
    }

    fn value(&self, value: Value) -> Value {
        self.values[value.index()]
    }
}

/// Whether control reaches the end of a statement or block.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Flow {
    Falls,
    Jumps,
}

struct Fact {
    /// Kept for pure operations only.
    op: Option<Op>,
    /// Whether the value may be used at the end of the current block.
    visible: bool,
}

struct Simplifier<'a> {
    scope: Scope<'a>,
    out: Function,
    facts: Vec<Fact>,
    /// The latest value for each hash of an operation and its type.
    numbers: FxHashMap<u32, Value>,
    contents: Contents,
    constants: Block,
    block: Block,
    span: Span,
    size: u32,
    depth: u32,
}

impl<'a> Simplifier<'a> {
    fn new(scope: Scope<'a>, source: &Function) -> Self {
        let mut out = Function::new(source.name, source.span);
        out.result = source.result.clone();
        let expected = source.values.len() + 4;
        out.values.reserve(expected);
        Self {
            scope,
            out,
            facts: Vec::with_capacity(expected),
            numbers: FxHashMap::with_capacity_and_hasher(expected / 2, Default::default()),
            contents: Contents::default(),
            constants: Vec::new(),
            block: Vec::with_capacity(source.body.len()),
            span: source.span,
            size: 0,
            depth: 0,
        }
    }

    fn copy(mut self, source: &Function) -> Result<Function> {
        for parameter in &source.parameters {
            let value = self.add_value(source.ty(*parameter).clone(), None);
            self.out.values[value.index()].name = source.values[parameter.index()].name;
            self.out.parameters.push(value);
        }
        let mut frame = Frame::new(source, &self.out.parameters, None);
        self.statements(&mut frame, &source.body)?;
        self.out.body = self.constants;
        self.out.body.append(&mut self.block);
        Ok(self.out)
    }

    /// Copies statements to the end of the current block.
    fn statements(&mut self, frame: &mut Frame, block: &[Stmt]) -> Result<Flow> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            let message = format!("calls and statements nest more than {MAX_DEPTH} deep");
            return Err(Problem::error(self.span, message));
        }
        let mut flow = Flow::Falls;
        for stmt in block {
            self.span = frame.call.filter(|_| stmt.span.is_builtin()).unwrap_or(stmt.span);
            flow = match &stmt.kind {
                StmtKind::Let(value, op) => self.operation(frame, op, Some(*value))?,
                StmtKind::Do(op) => self.operation(frame, op, None)?,
                kind => self.control(frame, kind)?,
            };
            if flow == Flow::Jumps {
                break;
            }
        }
        self.depth -= 1;
        Ok(flow)
    }

    fn operation(&mut self, frame: &mut Frame, op: &Op, result: Option<Value>) -> Result<Flow> {
        let mut op = op.clone();
        op.for_each_operand_mut(|value| *value = frame.value(*value));
        if let Op::Local(local) = &mut op {
            *local = self.local(frame, *local);
        } else if let Some(Variable::Local(local)) = op.place_mut().map(|p| &mut p.variable) {
            *local = self.local(frame, *local);
        }
        let info = result.map(|result| &frame.source.values[result.index()]);
        let value = match (op, info) {
            (Op::Call(callee, arguments), _) if self.inlines(callee, &arguments) => {
                let source = &self.scope.functions[callee.index()];
                let mut inner = Frame::new(source, &arguments, Some(self.span));
                self.statements(&mut inner, &source.body)?;
                inner.result.or_else(|| info.map(|info| self.zero(&info.ty)))
            }
            (op, Some(info)) => Some(self.evaluate(&info.ty, op)),
            (op, None) => {
                self.run(op);
                None
            }
        };
        if let (Some(result), Some(info), Some(value)) = (result, info, value) {
            frame.values[result.index()] = value;
            let name = &mut self.out.values[value.index()].name;
            *name = name.or(info.name);
        }
        if self.size > MAX_SIZE {
            return Err(self.too_large());
        }
        Ok(Flow::Falls)
    }

    fn too_large(&self) -> Box<Problem> {
        let name = self.out.name;
        let message =
            format!("'{name}' has more than {MAX_SIZE} operations once calls are inlined");
        Problem::error(self.out.span, message)
            .note(self.span, "the limit is reached here")
            .caused_by(Cause::Limit)
    }

    fn inlines(&self, callee: FunctionId, arguments: &[Value]) -> bool {
        let callee = self.scope.callees[callee.index()];
        callee.size <= self.scope.limit
            && match callee.inline {
                Inline::Never => false,
                Inline::WithConstantArguments => {
                    let known = arguments
                        .iter()
                        .filter(|&&value| self.constant_of(value).is_some())
                        .count();
                    known == arguments.len() || known > 0 && callee.size <= SMALL_SIZE
                }
                Inline::Always => true,
            }
    }

    fn local(&mut self, frame: &mut Frame, local: LocalId) -> LocalId {
        *frame.locals[local.index()].get_or_insert_with(|| {
            let source = &frame.source.locals[local.index()];
            // The standard library's names would only clutter the output.
            let name = source.name.filter(|_| !frame.source.span.is_builtin());
            self.contents.add();
            self.out.add_local(name, source.ty.clone())
        })
    }

    /// The value of `op`, which is added only if no simpler or equal value is at hand.
    fn evaluate(&mut self, ty: &Type, mut op: Op) -> Value {
        if let Op::Const(constant) = op {
            return self.constant(ty, constant);
        }
        if !self.settle_place(&mut op) {
            return self.zero(ty);
        }
        if let Some(value) = self.forward(ty, &op).or_else(|| self.reduce(ty, &op)) {
            return value;
        }
        if self.scope.is_repeatable(&op) {
            return self.number(ty, op);
        }
        let value = self.add_value(ty.clone(), None);
        self.push(StmtKind::Let(value, op));
        value
    }

    fn run(&mut self, mut op: Op) {
        if self.settle_place(&mut op) {
            match op {
                Op::Write(place, value) => self.write(place, value),
                op => self.push(StmtKind::Do(op)),
            }
        }
    }

    fn number(&mut self, ty: &Type, op: Op) -> Value {
        let key = FxBuildHasher.hash_one((&op, ty.lanes())) as u32;
        let next = Value(self.facts.len() as u32);
        let known = self.numbers.entry(key).or_insert(next);
        if let Some(fact) = self.facts.get(known.index())
            && fact.visible
            && fact.op.as_ref() == Some(&op)
            && self.out.ty(*known) == ty
        {
            return *known;
        }
        *known = next;
        let value = self.add_value(ty.clone(), Some(op.clone()));
        if matches!(op, Op::Const(_)) {
            self.constants.push(Stmt { kind: StmtKind::Let(value, op), span: self.span });
        } else {
            self.push(StmtKind::Let(value, op));
        }
        value
    }

    fn add_value(&mut self, ty: Type, op: Option<Op>) -> Value {
        self.facts.push(Fact { op, visible: true });
        self.out.add_value(ty)
    }

    fn push(&mut self, kind: StmtKind) {
        let size = match kind.op() {
            Some(Op::Call(callee, _)) => self.scope.callees[callee.index()].size,
            _ => 1,
        };
        self.size = self.size.saturating_add(size);
        self.block.push(Stmt { kind, span: self.span });
    }

    /// Builds a block apart from the current one. Its values are not visible afterwards.
    fn nested<T>(&mut self, fill: impl FnOnce(&mut Self) -> Result<T>) -> Result<(Block, T)> {
        let (outer, span) = (mem::take(&mut self.block), self.span);
        let result = fill(self)?;
        let block = mem::replace(&mut self.block, outer);
        self.span = span;
        self.set_visible(&block, false);
        Ok((block, result))
    }

    /// Appends a block made by [`nested`](Self::nested).
    fn splice(&mut self, block: Block) {
        self.set_visible(&block, true);
        self.block.extend(block);
    }

    fn set_visible(&mut self, block: &Block, visible: bool) {
        for stmt in block {
            if let StmtKind::Let(value, _) = stmt.kind {
                self.facts[value.index()].visible = visible;
            }
        }
    }

    fn constant(&mut self, ty: &Type, constant: Constant) -> Value {
        let constant = match (constant, ty) {
            (Constant::Resource(resource), _) => return self.number(ty, Op::Resource(resource)),
            (Constant::Address(global, offset), _) => {
                let start = self.number(ty, Op::Global(global));
                return self.evaluate(ty, Op::Offset(start, offset as i32));
            }
            (Constant::Zero, Type::Scalar(scalar)) => {
                Constant::Scalar(Literal::from_bits(*scalar, 0))
            }
            (constant, _) => constant,
        };
        self.number(ty, Op::Const(constant))
    }

    fn zero(&mut self, ty: &Type) -> Value {
        self.constant(ty, Constant::Zero)
    }

    fn op_of(&self, value: Value) -> Option<&Op> {
        self.facts[value.index()].op.as_ref()
    }

    fn constant_of(&self, value: Value) -> Option<&Constant> {
        match self.op_of(value)? {
            Op::Const(constant) => Some(constant),
            _ => None,
        }
    }

    /// The literal that a scalar is, or that every lane of a vector is.
    fn literal_of(&self, value: Value) -> Option<Literal> {
        let constant = self.constant_of(value)?;
        let (scalar, _) = self.out.ty(value).lanes()?;
        match constant {
            Constant::Composite(lanes) => {
                let first = lanes.first()?.literal(scalar);
                first.filter(|_| lanes.iter().all(|lane| lane.literal(scalar) == first))
            }
            _ => constant.literal(scalar),
        }
    }
}
