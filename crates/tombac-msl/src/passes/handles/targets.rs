//! What each pointer, texture and sampler may refer to: a points-to analysis that ignores the order
//! of statements but tells members apart. An integer refers to whatever the pointers that went
//! into it do.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::interface::ResourceKind;
use crate::ir::{
    BinaryOp, ConstSampler, Constant, GlobalKind, HANDLE_SIZE, Literal, Op, Place, Program,
    ResourceId, Root, Type, Value, Variable, any_op, for_each_op,
};

/// What a handle that is not null refers to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Target {
    Root(Root),
    Sampler(ConstSampler),
}

impl Target {
    /// The target and offset of a constant handle that is not null.
    pub fn of(constant: &Constant) -> Option<(Self, u32)> {
        match *constant {
            Constant::Sampler(sampler) => Some((Self::Sampler(sampler), 0)),
            Constant::Address(global, offset) => Some((Self::Root(Root::Global(global)), offset)),
            Constant::Resource(resource) => Some((Self::Root(Root::Resource(resource)), 0)),
            _ => None,
        }
    }
}

/// The offsets `first + k * step`, for any integer `k`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Offsets {
    pub first: i64,
    pub step: u64,
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Offsets {
    pub fn exact(offset: impl Into<i64>) -> Self {
        Self { first: offset.into(), step: 0 }
    }

    fn join(self, other: Self) -> Self {
        Self { step: gcd(gcd(self.step, other.step), self.first.abs_diff(other.first)), ..self }
    }

    fn meets(self, other: Self) -> bool {
        self.join(other).step == gcd(self.step, other.step)
    }

    /// Whether `size` bytes at one of these may share a byte with `other_size` at one of `other`.
    fn overlaps(self, size: u32, other: Self, other_size: u32) -> bool {
        let (distance, step) = (other.first - self.first, gcd(self.step, other.step) as i64);
        // The nearest that the other can start after this one, and before it.
        let nearest = distance.checked_rem_euclid(step).map_or([distance; 2], |it| [it, it - step]);
        nearest.iter().any(|it| (1 - i64::from(other_size)..i64::from(size)).contains(it))
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Targets {
    pub list: SmallVec<[(Target, Offsets); 1]>,
    pub may_be_null: bool,
    /// Whether it may have been an integer or constant data, so that its offset may be any.
    pub is_converted: bool,
}

impl Targets {
    fn one(target: Target, offset: u32) -> Self {
        Self { list: smallvec![(target, Offsets::exact(offset))], ..Self::default() }
    }

    fn of(constant: &Constant) -> Self {
        let null = || Self { may_be_null: true, ..Self::default() };
        Target::of(constant).map_or_else(null, |(target, offset)| Self::one(target, offset))
    }

    /// Tells whether anything was new.
    fn add(&mut self, other: &Self) -> bool {
        let mut changed = other.may_be_null && !std::mem::replace(&mut self.may_be_null, true);
        changed |= other.is_converted && !std::mem::replace(&mut self.is_converted, true);
        for &(target, offsets) in &other.list {
            match self.list.iter_mut().find(|known| known.0 == target) {
                Some((_, known)) => {
                    let joined = known.join(offsets);
                    changed |= std::mem::replace(known, joined) != joined;
                }
                None => {
                    self.list.push((target, offsets));
                    changed = true;
                }
            }
        }
        changed
    }

    fn moved(&self, by: Offsets) -> Self {
        let mut moved = self.clone();
        for (_, offsets) in &mut moved.list {
            *offsets =
                Offsets { first: offsets.first + by.first, step: gcd(offsets.step, by.step) };
        }
        moved
    }

    /// For a pointer that becomes an integer, which arithmetic may move by any number of bytes.
    fn converted(&self) -> Self {
        let is_converted = self.is_converted || !self.list.is_empty();
        Self { is_converted, may_be_null: false, ..self.moved(Offsets { first: 0, step: 1 }) }
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty() && !self.may_be_null && !self.is_converted
    }

    pub fn roots(&self) -> impl Iterator<Item = (Root, Offsets)> {
        self.list.iter().filter_map(|&(target, offsets)| match target {
            Target::Root(root) => Some((root, offsets)),
            Target::Sampler(_) => None,
        })
    }
}

/// The targets of each value of `main`, and whether a pointer in memory is used as an integer.
pub(super) fn analyse(program: &Program, is_address: &[bool]) -> (Vec<Targets>, bool) {
    let main = &program.main;
    let mut ops = Vec::new();
    for_each_op(&main.body, &mut |op, result, _| {
        let (Op::Store { value, .. } | Op::Write(_, value)) = op else {
            return ops.extend(result.map(|value| (op, value)));
        };
        ops.push((op, *value));
    });
    let follows_integers = any_op(&main.body, |op| match op {
        Op::Store { value, .. } => *main.ty(*value) == Type::Pointer,
        _ => matches!(op, Op::AddressOf(_)),
    });
    ops.retain(|&(_, value)| {
        main.ty(value).is_handle() || follows_integers && holds_integer(main.ty(value))
    });
    let is_low =
        |op: &Op| matches!(op, Op::Const(Constant::Scalar(Literal { bits: ..0x1_0000, .. })));
    let mut analysis = Analysis {
        program,
        values: vec![Targets::default(); main.values.len()],
        memory: FxHashMap::default(),
        is_address,
        low_masks: ops.iter().filter(|(op, _)| is_low(op)).map(|&(_, value)| value).collect(),
        is_punned: false,
    };
    while ops.iter().fold(false, |changed, &(op, value)| analysis.step(op, value) | changed) {}
    (analysis.values, analysis.is_punned)
}

fn holds_integer(ty: &Type) -> bool {
    match ty {
        Type::Array(array) => holds_integer(&array.element),
        Type::Struct(record) => record.members.iter().any(|member| holds_integer(&member.ty)),
        _ => ty.lanes().is_some_and(|(scalar, _)| scalar.is_integer()),
    }
}

struct Analysis<'a> {
    program: &'a Program,
    values: Vec<Targets>,
    /// The handles that are stored in each variable.
    memory: FxHashMap<Root, Vec<(Offsets, &'a Type, Targets)>>,
    is_address: &'a [bool],
    /// The constants that keep only the low bits of an address, which lead nowhere.
    low_masks: FxHashSet<Value>,
    is_punned: bool,
}

impl<'a> Analysis<'a> {
    /// `value` is what `op` yields or stores. Tells whether anything was learnt.
    fn step(&mut self, op: &Op, value: Value) -> bool {
        let ty = self.program.main.ty(value);
        let of = |value: &Value| &self.values[value.index()];
        let start = |root| Targets::one(Target::Root(root), 0);
        let whole = |place: &Place| match place.variable {
            Variable::Local(local) => start(Root::Local(local)),
            Variable::Global(global) => start(Root::Global(global)),
        };
        let found = match op {
            Op::Const(constant) if ty.is_handle() => Targets::of(constant),
            Op::Local(local) => start(Root::Local(*local)),
            Op::Global(global) => start(Root::Global(*global)),
            Op::Resource(resource) => start(Root::Resource(*resource)),
            Op::Offset(base, bytes) => of(base).moved(Offsets::exact(*bytes)),
            Op::Index { base, stride, .. } => {
                of(base).moved(Offsets { first: 0, step: (*stride).into() })
            }
            Op::Select { then, otherwise, .. } => {
                let mut both = of(then).clone();
                both.add(of(otherwise));
                both
            }
            Op::Read(place) => self.load(&whole(place), ty),
            Op::Load { pointer, .. } => self.load(&of(pointer).clone(), ty),
            Op::Write(place, _) => return self.store(&whole(place), value),
            Op::Store { pointer, .. } => return self.store(&of(pointer).clone(), value),
            Op::AddressOf(from) | Op::PointerAt(from) => of(from).converted(),
            // A distance within one root leads nowhere. One between two leads back to the first.
            Op::Binary(BinaryOp::Sub, to, from) => {
                let are_addresses = self.is_address[to.index()] && self.is_address[from.index()];
                match (&of(to).list[..], &of(from).list[..]) {
                    ([to], [from]) if are_addresses && to.0 == from.0 => return false,
                    _ => of(to).clone(),
                }
            }
            Op::Binary(BinaryOp::And, _, mask) if self.low_masks.contains(mask) => return false,
            Op::Binary(BinaryOp::Rem, ..) | Op::Distance(..) => return false,
            _ if ty.is_handle() || !op.is_pure() && !matches!(op, Op::Call(..) | Op::Simd(..)) => {
                return false;
            }
            _ => {
                let mut all = Targets::default();
                op.for_each_operand(|operand| _ = all.add(of(operand)));
                all
            }
        };
        self.values[value.index()].add(&found)
    }

    fn load(&mut self, pointer: &Targets, ty: &Type) -> Targets {
        let mut found = Targets::default();
        for (root, offsets) in pointer.roots() {
            let fixed = ty.is_handle().then(|| fixed_handles(self.program, root, offsets, ty));
            for (_, handle) in fixed.flatten().unwrap_or_default() {
                found.add(&Targets::of(&handle));
                found.is_converted |= matches!(handle, Constant::Address(_, 1..));
            }
            for (at, stored, targets) in self.memory.get(&root).into_iter().flatten() {
                let overlaps = || offsets.overlaps(ty.size(), *at, stored.size());
                let integer_step = match (stored.is_handle(), ty.is_handle()) {
                    (true, true) if is_same_kind(stored, ty) && at.meets(offsets) => None,
                    (false, false) if overlaps() => None,
                    (true, false) if **stored == Type::Pointer && overlaps() => Some(offsets.step),
                    (false, true) if *ty == Type::Pointer && overlaps() => Some(at.step),
                    _ => continue,
                };
                match integer_step {
                    None => _ = found.add(targets),
                    Some(step) if step == 0 || offsets.step == at.step => {
                        self.is_punned |= !targets.list.is_empty();
                        found.add(&targets.converted());
                    }
                    // An index into an array of integers seems to reach every pointer beside it.
                    // Those aren't followed, and a pointer that has no other source is refused.
                    Some(_) => found.is_converted |= targets.converted().is_converted,
                }
            }
        }
        found
    }

    fn store(&mut self, pointer: &Targets, value: Value) -> bool {
        let (ty, mut changed) = (self.program.main.ty(value), false);
        if self.values[value.index()].is_empty() {
            return false;
        }
        for (root, offsets) in pointer.roots() {
            let slots = self.memory.entry(root).or_default();
            let is_it = |slot: &(Offsets, &Type, _)| slot.0 == offsets && slot.1 == ty;
            let position = slots.iter().position(is_it).unwrap_or_else(|| {
                slots.push((offsets, ty, Targets::default()));
                slots.len() - 1
            });
            changed |= slots[position].2.add(&self.values[value.index()]);
        }
        changed
    }
}

/// Textures convert between kinds of access, so only their shapes are compared.
fn is_same_kind(a: &Type, b: &Type) -> bool {
    match (a, b) {
        (Type::Texture(a), Type::Texture(b)) => {
            (a.kind, a.is_depth, a.scalar) == (b.kind, b.is_depth, b.scalar)
        }
        _ => a == b,
    }
}

/// The handles of type `ty` at `offsets` of an argument buffer or a constant, with their offsets.
/// `None` for memory that the shader itself fills.
pub(super) fn fixed_handles(
    program: &Program,
    root: Root,
    offsets: Offsets,
    ty: &Type,
) -> Option<Vec<(u32, Constant)>> {
    let mut handles = Vec::new();
    match root {
        Root::Local(_) => return None,
        Root::Global(global) => {
            let global = &program.globals[global.index()];
            let GlobalKind::Constant(data) = &global.kind else { return None };
            constant_handles(&global.ty, data, 0, ty, &mut handles);
        }
        Root::Resource(buffer) => {
            if let ResourceKind::Threadgroup(_) = program.interface.resources[buffer.index()].kind {
                return None;
            }
            handles = members(program, buffer, offsets, ty);
        }
    }
    handles.retain(|handle| Offsets::exact(handle.0).meets(offsets));
    Some(handles)
}

fn constant_handles(
    ty: &Type,
    data: &Constant,
    at: u32,
    wanted: &Type,
    found: &mut Vec<(u32, Constant)>,
) {
    if is_same_kind(ty, wanted) {
        found.push((at, data.clone()));
    } else if ty.holds_handle() {
        for (index, (part, offset)) in (0..).zip(ty.parts()) {
            constant_handles(&part, &data.part(ty, index), at + offset, wanted, found);
        }
    }
}

/// The members of an argument buffer that have type `ty`. An index into an array stays inside it.
fn members(
    program: &Program,
    buffer: ResourceId,
    offsets: Offsets,
    ty: &Type,
) -> Vec<(u32, Constant)> {
    let members = (0..).zip(&program.interface.resources).filter_map(|(id, resource)| {
        let (_, offset) = resource.parent.filter(|parent| parent.0 == buffer.index())?;
        let kind = match resource.kind {
            ResourceKind::Buffer(_) | ResourceKind::Threadgroup(_) => Type::Pointer,
            ResourceKind::Texture(texture) => Type::Texture(texture),
            ResourceKind::Sampler => Type::Sampler,
        };
        is_same_kind(&kind, ty).then_some((offset, ResourceId(id), resource.element))
    });
    let array = members.clone().find_map(|(offset, _, element)| {
        let is_indexed = i64::from(offset) == offsets.first && offsets.step == HANDLE_SIZE.into();
        let (position, length) = element.filter(|_| is_indexed)?;
        let start = offset.checked_sub(position * HANDLE_SIZE)?;
        Some(start..start + length * HANDLE_SIZE)
    });
    members
        .filter(|member| array.as_ref().is_none_or(|array| array.contains(&member.0)))
        .map(|(offset, id, _)| (offset, Constant::Resource(id)))
        .collect()
}
