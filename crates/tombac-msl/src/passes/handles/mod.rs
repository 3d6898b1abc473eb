//! Resolves the pointers, textures and samplers whose target is only known at run time.
//!
//! Each becomes two numbers: a tag, which tells its target and is zero for null, and a byte offset.
//! A use switches on the tag, among the targets that the analysis leaves. Most have one, and then
//! the tag is dead code.

mod addresses;
mod targets;

use rustc_hash::FxHashMap;

use self::targets::{Offsets, Target, Targets, fixed_handles};
use super::memory::sum;
use super::scatter::align_at;
use crate::contract::Parameter;
use crate::interface::ResourceKind;
use crate::ir::{
    ArrayType, BinaryOp, Block, Builder, Case, Constant, Function, GlobalKind, Member, Op, Program,
    Rewrite, Root, Scalar, Step, Stmt, StmtKind, StructType, TextureOp, Type, Value, any_stmt,
    for_each_op,
};
use crate::problem::{Problem, Result};
use crate::source::Span;

/// A handle in memory: its tag and its offset.
const STORED: Type = Type::Vector(Scalar::U32, 2);

/// What the handles of `main` may refer to.
pub(super) struct Handles {
    targets: Vec<Targets>,
    /// Whether some pointer in memory is read or written as an integer.
    is_punned: bool,
    /// For each value, whether it is an address as a whole, and no difference or remainder.
    is_address: Vec<bool>,
    /// For each resource, the alignment of the type that it is declared with, if it is a buffer.
    declared_aligns: Vec<Option<u32>>,
}

impl Handles {
    /// `None` if there is nothing to resolve.
    pub fn of(program: &Program) -> Option<Self> {
        if is_resolved(&program.main) {
            return None;
        }
        let is_address = addresses::find(&program.main);
        let (targets, is_punned) = targets::analyse(program, &is_address);
        let declared_aligns = program.interface.resources.iter().map(|it| match &it.kind {
            ResourceKind::Buffer(pointee) => Some(pointee.align.max(1)),
            _ => None,
        });
        Some(Self { targets, is_punned, is_address, declared_aligns: declared_aligns.collect() })
    }

    /// A power of two, up to `most`, that divides the offset of a pointer from any of its roots.
    pub fn offset_alignment(&self, pointer: Value, most: u32) -> u32 {
        let offsets = self.targets[pointer.index()].roots().map(|(_, offsets)| offsets);
        offsets.fold(most, |align, it| align_at(align, it.first as u32 | it.step as u32))
    }

    /// A power of two, up to `most`, that divides the address of any root of a pointer.
    pub fn root_alignment(&self, pointer: Value, most: u32) -> u32 {
        let declared = self.targets[pointer.index()].roots().filter_map(|(root, _)| match root {
            Root::Resource(id) => self.declared_aligns[id.index()],
            _ => None,
        });
        declared.fold(most, u32::min)
    }

    /// Whether a pointer that is loaded may be other than one that the function stored.
    pub fn is_converted(&self, pointer: Value) -> bool {
        self.targets[pointer.index()].is_converted
    }

    pub fn resolve(self, program: &mut Program) -> Result<()> {
        let empty = Function::new(program.main.name, program.main.span);
        let mut main = std::mem::replace(&mut program.main, empty);
        let mut resolver = Resolver {
            program,
            targets: self.targets,
            is_punned: self.is_punned,
            tags: FxHashMap::default(),
            numbers: vec![None; main.values.len()],
            is_chain: vec![false; main.values.len()],
        };
        let unset = resolver.use_of_unset_pointer(&main);
        resolver.require_addresses_stay(&main, &self.is_address)?;
        for local in &mut main.locals {
            local.ty = without_handles(&local.ty);
        }
        main.rewrite_ops(|b, op, result| resolver.rewrite(b, op, result))?;
        program.main = main;
        // This comes last, since the other errors tell better why a pointer has no target.
        unset.map_or(Ok(()), |span| Err(untraceable(span)))
    }
}

fn is_resolved(main: &Function) -> bool {
    let mut resolved = true;
    for_each_op(&main.body, &mut |op, result, _| {
        let is_handle = |value: Value| main.ty(value).is_handle();
        resolved &= match *op {
            Op::Local(_) | Op::Global(_) | Op::Resource(_) | Op::Offset(..) | Op::Index { .. } => {
                true
            }
            Op::Const(_) => result.is_none_or(|value| *main.ty(value) != Type::Pointer),
            Op::Binary(_, value, _)
            | Op::Distance(value, _)
            | Op::AddressOf(value)
            | Op::Store { value, .. }
            | Op::Write(_, value) => !is_handle(value),
            _ => !result.is_some_and(is_handle),
        };
    });
    resolved
}

fn without_handles(ty: &Type) -> Type {
    match ty {
        _ if ty.is_handle() => STORED,
        Type::Array(array) if ty.holds_handle() => {
            Type::Array(ArrayType { element: without_handles(&array.element), ..**array }.into())
        }
        Type::Struct(record) if ty.holds_handle() => {
            let member = |member: &Member| Member { ty: without_handles(&member.ty), ..*member };
            Type::Struct(
                StructType { members: record.members.iter().map(member).collect(), ..**record }
                    .into(),
            )
        }
        _ => ty.clone(),
    }
}

#[derive(Clone, Copy)]
struct Numbers {
    tag: Value,
    offset: Value,
}

struct Resolver<'a> {
    /// Without its `main`.
    program: &'a Program,
    targets: Vec<Targets>,
    /// If so, a pointer in memory is its address, and not its tag and offset.
    is_punned: bool,
    tags: FxHashMap<Target, u32>,
    numbers: Vec<Option<Numbers>>,
    /// Whether a handle has one target, and is defined by a chain of offsets from it.
    is_chain: Vec<bool>,
}

impl Resolver<'_> {
    /// Where every thread follows a pointer that is never set. Under a condition that is taken to
    /// be dead code, as where a kernel shares a tagged union with others that do set it.
    fn use_of_unset_pointer(&self, main: &Function) -> Option<Span> {
        let may_return = |stmt: &Stmt| {
            any_stmt(std::slice::from_ref(stmt), |kind| matches!(kind, StmtKind::Return(_)))
        };
        main.body.iter().take_while(|stmt| !may_return(stmt)).find_map(|stmt| {
            let pointer = stmt.kind.op()?.accessed_pointer()?;
            self.targets[pointer.index()].is_empty().then_some(stmt.span)
        })
    }

    fn rewrite(&mut self, b: &mut Builder, op: &Op, result: Option<Value>) -> Result<Rewrite> {
        let is_handle = |b: &Builder, value: Value| b.ty(value).is_handle();
        if let Some(result) = result.filter(|&value| is_handle(b, value)) {
            return self.define(b, op, result);
        }
        let value = match *op {
            // A handle in a variable or in memory is kept as two numbers: its tag and its offset.
            Op::Write(ref place, value) if is_handle(b, value) => {
                let Numbers { tag, offset } = self.numbers(b, value);
                b.write(place.clone().then(Step::Fixed(0)), tag);
                b.write(place.clone().then(Step::Fixed(1)), offset);
                None
            }
            Op::Store { pointer, value, align } if is_handle(b, value) => {
                if self.targets[pointer.index()].roots().any(|(root, _)| self.is_buffer(root)) {
                    let feature = "storing a pointer, texture or sampler in a buffer";
                    return Err(Problem::unsupported(b.span, feature));
                }
                // Where the shader may read those bytes as an integer, they must be the address.
                let value = if self.is_punned && *b.ty(value) == Type::Pointer {
                    let address = self.address_of(b, value);
                    b.bitcast(address, STORED)
                } else {
                    let Numbers { tag, offset } = self.numbers(b, value);
                    b.vector(&[tag, offset])
                };
                self.access(b, &Op::Store { pointer, value, align }, pointer, None)?
            }
            Op::Load { pointer, .. } | Op::Store { pointer, .. } | Op::Atomic { pointer, .. } => {
                self.access(b, op, pointer, result.map(|value| b.ty(value).clone()))?
            }
            Op::Texture(ref texture) => {
                self.texture(b, texture, result.map(|value| b.ty(value).clone()))?
            }
            Op::Binary(op, left, right) if is_handle(b, left) => {
                Some(self.compare(b, op, left, right)?)
            }
            Op::AddressOf(pointer) => Some(self.address_of(b, pointer)),
            Op::Distance(to, from) => {
                let starts = self.starts_apart(b, to, from)?;
                let (to, from) = self.signed_offsets(b, to, from, starts);
                Some(b.binary(BinaryOp::Sub, to, from))
            }
            _ => return Ok(Rewrite::Keep),
        };
        Ok(value.map_or(Rewrite::Remove, Rewrite::Replace))
    }

    fn tag(&mut self, target: Target) -> u32 {
        let next = self.tags.len() as u32 + 1;
        *self.tags.entry(target).or_insert(next)
    }

    fn numbers(&self, b: &mut Builder, handle: Value) -> Numbers {
        self.numbers[handle.index()].unwrap_or_else(|| Numbers { tag: b.u32(0), offset: b.u32(0) })
    }

    /// For pointers into two buffer arguments, the bytes from the start of `from`'s to that of
    /// `to`'s. Hosts bind one buffer twice to say that an optional argument is absent.
    fn starts_apart(&self, b: &mut Builder, to: Value, from: Value) -> Result<Option<Value>> {
        let argument = |pointer: Value| match self.targets[pointer.index()].list[..] {
            [(Target::Root(root @ Root::Resource(id)), _)] if self.is_buffer(root) => {
                Some(&self.program.interface.resources[id.index()])
            }
            _ => None,
        };
        let (Some(to), Some(from)) = (argument(to), argument(from)) else { return Ok(None) };
        if std::ptr::eq(to, from) {
            return Ok(None);
        }
        if to.parent.or(from.parent).is_some() {
            return Err(Problem::unsupported(b.span, "comparing pointers from an argument buffer"));
        }
        let distance = b.parameter(Parameter::BufferDistance { from: from.index, to: to.index });
        Ok(Some(b.convert(distance, Scalar::I32)))
    }

    /// The offsets of two pointers from the root of the second, as `int`s.
    fn signed_offsets(
        &self,
        b: &mut Builder,
        first: Value,
        second: Value,
        starts_apart: Option<Value>,
    ) -> (Value, Value) {
        let [first, second] = [first, second].map(|pointer| {
            let offset = self.numbers(b, pointer).offset;
            b.convert(offset, Scalar::I32)
        });
        (starts_apart.map_or(first, |bytes| b.binary(BinaryOp::Add, first, bytes)), second)
    }

    fn known(&mut self, b: &mut Builder, handle: Option<(Target, u32)>) -> Numbers {
        let (tag, offset) = handle.map_or((0, 0), |(target, offset)| (self.tag(target), offset));
        Numbers { tag: b.u32(tag), offset: b.u32(offset) }
    }

    fn define(&mut self, b: &mut Builder, op: &Op, result: Value) -> Result<Rewrite> {
        let start = |root| Some((Target::Root(root), 0));
        let unpack =
            |b: &mut Builder, pair| Numbers { tag: b.extract(pair, 0), offset: b.extract(pair, 1) };
        // Every handle gets its tag and offset. One that is a chain of offsets from a single root
        // also stays as it is.
        let (numbers, is_chain) = match *op {
            Op::Const(ref constant) => {
                (self.known(b, Target::of(constant)), Target::of(constant).is_some())
            }
            Op::Local(local) => (self.known(b, start(Root::Local(local))), true),
            Op::Global(global) => (self.known(b, start(Root::Global(global))), true),
            Op::Resource(resource) => (self.known(b, start(Root::Resource(resource))), true),
            Op::Offset(base, bytes) => {
                (self.moved(b, base, None, bytes), self.is_chain[base.index()])
            }
            Op::Index { base, index, stride } => {
                (self.moved(b, base, Some((index, stride)), 0), self.is_chain[base.index()])
            }
            Op::Select { condition, then, otherwise } => {
                let (then, otherwise) = (self.numbers(b, then), self.numbers(b, otherwise));
                (select(b, condition, then, otherwise), false)
            }
            Op::Read(ref place) => {
                let [tag, offset] =
                    [0, 1].map(|i| b.read(place.clone().then(Step::Fixed(i)), Type::U32));
                (Numbers { tag, offset }, false)
            }
            Op::Load { pointer, align } => {
                let pair = self.load_handle(b, pointer, align, result)?;
                (unpack(b, pair), false)
            }
            Op::PointerAt(_) if self.targets[result.index()].list.is_empty() => {
                let feature = "GPU addresses: a pointer from an integer that no pointer went into";
                return Err(Problem::unsupported(b.span, feature));
            }
            Op::PointerAt(address) => (self.pointer_at(b, address, result), false),
            _ => return Err(untraceable(b.span)),
        };
        self.numbers[result.index()] = Some(numbers);
        self.is_chain[result.index()] = is_chain;
        if is_chain {
            return Ok(Rewrite::Keep);
        }
        // Any other is built again from its numbers if it has only one target. If it has several,
        // each use chooses by the tag.
        let Targets { list, may_be_null, .. } = &self.targets[result.index()];
        let ty = b.ty(result).clone();
        match list.as_slice() {
            &[(target, offsets)] if ty == Type::Pointer || !may_be_null => {
                self.is_chain[result.index()] = true;
                Ok(Rewrite::Replace(address(b, ty, target, offsets, numbers.offset)))
            }
            _ => Ok(Rewrite::Remove),
        }
    }

    fn moved(
        &self,
        b: &mut Builder,
        base: Value,
        term: Option<(Value, u32)>,
        bytes: i32,
    ) -> Numbers {
        let Numbers { tag, offset } = self.numbers(b, base);
        let terms = [(offset, 1)].into_iter().chain(term);
        Numbers { tag, offset: sum(b, terms, bytes as u32).unwrap_or(offset) }
    }

    /// Runs `case` for the one of `choices` that `handle` refers to; `None` stands for null.
    fn dispatch(
        &mut self,
        b: &mut Builder,
        handle: Value,
        choices: &[Option<(Target, Offsets)>],
        ty: Option<Type>,
        mut case: impl FnMut(&mut Self, &mut Builder, Value, usize) -> Result<Option<Value>>,
    ) -> Result<Option<Value>> {
        if self.is_chain[handle.index()] && choices.len() == 1 {
            return case(self, b, handle, 0);
        }
        let (Numbers { tag, offset }, handle_type) =
            (self.numbers(b, handle), b.ty(handle).clone());
        let result = ty.map(|ty| b.function.add_local(None, ty));
        let mut cases = Vec::new();
        for (position, &choice) in choices.iter().enumerate() {
            let (body, outcome) = b.nested(|b| -> Result<()> {
                let handle = match choice {
                    Some((target, offsets)) => {
                        address(b, handle_type.clone(), target, offsets, offset)
                    }
                    None => b.zero(handle_type.clone()),
                };
                if let Some((result, value)) = result.zip(case(self, b, handle, position)?) {
                    b.set(result, value);
                }
                Ok(())
            });
            outcome?;
            cases.push((choice.map_or(0, |(target, _)| self.tag(target)), body));
        }
        switch(b, tag, cases);
        Ok(result.map(|result| b.get(result)))
    }

    fn is_buffer(&self, root: Root) -> bool {
        let Root::Resource(id) = root else { return false };
        matches!(self.program.interface.resources[id.index()].kind, ResourceKind::Buffer(_))
    }

    fn is_constant(&self, root: Root) -> bool {
        match root {
            Root::Local(_) => false,
            Root::Global(id) => {
                matches!(self.program.globals[id.index()].kind, GlobalKind::Constant(_))
            }
            Root::Resource(id) => match &self.program.interface.resources[id.index()].kind {
                ResourceKind::Buffer(pointee) => pointee.is_constant_space,
                _ => false,
            },
        }
    }

    /// A load, store or atomic through `pointer`, which is taken not to be null.
    fn access(
        &mut self,
        b: &mut Builder,
        op: &Op,
        pointer: Value,
        ty: Option<Type>,
    ) -> Result<Option<Value>> {
        let Targets { list, is_converted, .. } = &self.targets[pointer.index()];
        if list.is_empty() && *is_converted {
            return Err(untraceable(b.span));
        }
        let roots = self.targets[pointer.index()].roots();
        let is_possible =
            |root| !op.has_effect() || self.is_chain[pointer.index()] || !self.is_constant(root);
        let choices: Vec<_> = roots
            .filter(|&(root, _)| is_possible(root))
            .map(|(root, offsets)| Some((Target::Root(root), offsets)))
            .collect();
        self.dispatch(b, pointer, &choices, ty.clone(), |_, b, chosen, _| {
            let mut op = op.clone();
            op.for_each_operand_mut(|value| {
                *value = if *value == pointer { chosen } else { *value }
            });
            Ok(run(b, op, ty.clone()))
        })
    }

    /// Yields the tag and offset of a `handle` that is loaded from memory.
    fn load_handle(
        &mut self,
        b: &mut Builder,
        pointer: Value,
        align: u32,
        handle: Value,
    ) -> Result<Value> {
        let ty = &b.ty(handle).clone();
        let roots: Vec<_> = self.targets[pointer.index()].roots().collect();
        let choices: Vec<_> =
            roots.iter().map(|&(root, at)| Some((Target::Root(root), at))).collect();
        let offset = self.numbers(b, pointer).offset;
        let pair =
            self.dispatch(b, pointer, &choices, Some(STORED), |this, b, chosen, position| {
                let (root, offsets) = roots[position];
                // Ordinary memory holds the handle itself. Where the root's handles are fixed, as
                // an argument buffer's are, the offset says which one is meant.
                let Some(handles) = fixed_handles(this.program, root, offsets, ty) else {
                    let stored = b.load(chosen, STORED, align);
                    if !this.is_punned || *ty != Type::Pointer {
                        return Ok(Some(stored));
                    }
                    let address = b.bitcast(stored, Type::Scalar(Scalar::U64));
                    let Numbers { tag, offset } = this.pointer_at(b, address, handle);
                    return Ok(Some(b.vector(&[tag, offset])));
                };
                let is_indexed = offsets.step != 0 && this.is_array_of_structs(root);
                if this.is_buffer(root) && (handles.is_empty() || is_indexed) {
                    let feature = "bindless access to a pointer, texture or sampler in a buffer";
                    let note =
                        "an argument buffer must be one struct, with arrays of a fixed length";
                    return Err(Problem::unsupported(b.span, feature).note(Span::NONE, note));
                }
                let mut found: Option<Numbers> = None;
                for (at, handle) in &handles {
                    let numbers = this.known(b, Target::of(handle));
                    let is_here = b.binary_with(BinaryOp::Eq, offset, *at);
                    found = Some(found.map_or(numbers, |other| select(b, is_here, numbers, other)));
                }
                Ok(found.map(|Numbers { tag, offset }| b.vector(&[tag, offset])))
            })?;
        Ok(pair.unwrap_or_else(|| b.zero(STORED)))
    }

    /// Whether some pointer into a buffer steps from one struct to the next.
    fn is_array_of_structs(&self, buffer: Root) -> bool {
        let Root::Resource(id) = buffer else { return false };
        let ResourceKind::Buffer(pointee) = &self.program.interface.resources[id.index()].kind
        else {
            return false;
        };
        let steps = self.targets.iter().flat_map(Targets::roots).filter(|found| found.0 == buffer);
        let mut steps = steps.map(|(_, offsets)| offsets.step).filter(|&step| step != 0);
        !pointee.is_reference && steps.any(|step| step.is_multiple_of(pointee.size.into()))
    }

    fn choices(&self, handle: Value) -> Vec<Option<(Target, Offsets)>> {
        let Targets { list, may_be_null, .. } = &self.targets[handle.index()];
        let null = (*may_be_null || list.is_empty()).then_some(None);
        list.iter().copied().map(Some).chain(null).collect()
    }

    fn texture(
        &mut self,
        b: &mut Builder,
        op: &TextureOp,
        ty: Option<Type>,
    ) -> Result<Option<Value>> {
        self.dispatch(
            b,
            op.texture,
            &self.choices(op.texture),
            ty.clone(),
            |this, b, texture, _| {
                let with = |b: &mut Builder, sampler| {
                    run(
                        b,
                        Op::Texture(Box::new(TextureOp { texture, sampler, ..op.clone() })),
                        ty.clone(),
                    )
                };
                let Some(sampler) = op.sampler else { return Ok(with(b, None)) };
                let choices = this.choices(sampler);
                this.dispatch(b, sampler, &choices, ty.clone(), |_, b, sampler, _| {
                    Ok(with(b, Some(sampler)))
                })
            },
        )
    }

    fn compare(
        &mut self,
        b: &mut Builder,
        op: BinaryOp,
        left: Value,
        right: Value,
    ) -> Result<Value> {
        let starts = self.starts_apart(b, left, right)?;
        let (first, second) = (&self.targets[left.index()].list, &self.targets[right.index()].list);
        let equal = match (first.as_slice(), second.as_slice()) {
            _ if starts.is_some() || !matches!(op, BinaryOp::Eq | BinaryOp::Ne) => {
                let (left, right) = self.signed_offsets(b, left, right, starts);
                return Ok(b.binary(op, left, right));
            }
            (_, []) => self.is_null(b, left),
            ([], _) => self.is_null(b, right),
            _ => {
                let (left, right) = (self.numbers(b, left), self.numbers(b, right));
                let tags = b.binary(BinaryOp::Eq, left.tag, right.tag);
                let offsets = b.binary(BinaryOp::Eq, left.offset, right.offset);
                b.binary(BinaryOp::And, tags, offsets)
            }
        };
        Ok(if op == BinaryOp::Eq { equal } else { b.not(equal) })
    }

    /// A pointer is null too when it is into an argument that is not bound.
    fn is_null(&mut self, b: &mut Builder, pointer: Value) -> Value {
        let tag = self.numbers(b, pointer).tag;
        let mut is_null = b.binary_with(BinaryOp::Eq, tag, 0);
        for (root, _) in self.targets[pointer.index()].roots().collect::<Vec<_>>() {
            if let Root::Resource(resource) = root {
                let is_it = b.binary_with(BinaryOp::Eq, tag, self.tag(Target::Root(root)));
                let is_bound = b.value(Type::BOOL, Op::IsBound(resource));
                let is_unbound = b.not(is_bound);
                let both = b.binary(BinaryOp::And, is_it, is_unbound);
                is_null = b.binary(BinaryOp::Or, is_null, both);
            }
        }
        is_null
    }
}

fn untraceable(span: Span) -> Box<Problem> {
    Problem::unsupported(span, "a pointer that is never set, or is made from other data")
}

fn select(b: &mut Builder, condition: Value, then: Numbers, otherwise: Numbers) -> Numbers {
    Numbers {
        tag: b.select(condition, then.tag, otherwise.tag),
        offset: b.select(condition, then.offset, otherwise.offset),
    }
}

/// A handle of type `ty` to `target`. Unless `offsets` is one number, it is at `offset`.
fn address(b: &mut Builder, ty: Type, target: Target, offsets: Offsets, offset: Value) -> Value {
    let op = match target {
        Target::Root(Root::Local(local)) => Op::Local(local),
        Target::Root(Root::Global(global)) => Op::Global(global),
        Target::Root(Root::Resource(resource)) => Op::Resource(resource),
        Target::Sampler(sampler) => Op::Const(Constant::Sampler(sampler)),
    };
    let start = b.value(ty, op);
    if offsets.step == 0 {
        b.offset(start, offsets.first as i32)
    } else {
        b.index(start, offset, 1)
    }
}

fn run(b: &mut Builder, op: Op, ty: Option<Type>) -> Option<Value> {
    match ty {
        Some(ty) => return Some(b.value(ty, op)),
        None => b.effect(op),
    }
    None
}

/// Runs the block whose tag matches; the last runs for any other tag.
fn switch(b: &mut Builder, tag: Value, mut cases: Vec<(u32, Block)>) {
    let Some((_, last)) = cases.pop() else { return };
    if cases.len() <= 1 {
        let Some((value, first)) = cases.pop() else { return b.append(last) };
        let is_first = b.binary_with(BinaryOp::Eq, tag, value);
        return b.branch(is_first, |b| b.append(first), |b| b.append(last));
    }
    let tagged = cases.into_iter().map(|(value, body)| (Some(value), body)).chain([(None, last)]);
    let cases = tagged.map(|(value, mut body)| {
        body.push(Stmt { kind: StmtKind::Break, span: b.span });
        Case { value, body }
    });
    let cases = cases.collect();
    b.push(StmtKind::Switch { selector: tag, cases });
}
