//! Splits loads and stores of structs and short arrays into those of their parts, so that each part
//! can become a variable of its own, or be dropped when nothing uses it.

use rustc_hash::FxHashMap;

use crate::ir::{
    Builder, Function, Op, Rewrite, Scalar, StmtKind, Type, Value, for_each_op, for_each_stmt,
};
use crate::problem::{Problem, Result};

/// The most scalars, vectors and matrices that an array is split into.
const MAX_LEAVES: u32 = 16;
/// The most that are copied from memory to memory without a loop.
const MAX_COPIED: u32 = 64;
/// The most parts that one function's loads and stores are split into.
const MAX_PARTS: u32 = 500_000;

/// Afterwards no load, store or selection is of a struct, nor of an array that holds a handle.
pub(super) fn run(function: &mut Function) -> Result<()> {
    // Count the parts first, since a large struct that is copied often would explode the code.
    let (mut budget, mut excess) = (MAX_PARTS, None);
    for_each_op(&function.body, &mut |op, result, span| {
        let ty = moved(op, result).map(|value| function.ty(value));
        if ty.is_some_and(|ty| !spend(ty, &mut budget)) {
            excess.get_or_insert(span);
        }
    });
    if let Some(span) = excess {
        let message =
            format!("'{}' copies more than {MAX_PARTS} members and elements", function.name);
        return Err(Problem::error(span, message));
    }
    if budget == MAX_PARTS {
        return Ok(());
    }
    let sources = copy_sources(function);
    function.rewrite_ops(|b, op, result| {
        // A load that only feeds a store is copied part by part, with no value in between.
        if let Op::Store { pointer, value, align } = *op
            && let Some(&(source, source_align)) = sources.get(&(pointer, value))
        {
            copy(b, [pointer, source], &b.ty(value).clone(), align.min(source_align));
            return Ok(Rewrite::Remove);
        }
        let Some(ty) = moved(op, result).map(|value| b.ty(value).clone()).filter(splits) else {
            return Ok(Rewrite::Keep);
        };
        Ok(match *op {
            Op::Load { pointer, align } => Rewrite::Replace(load(b, pointer, ty, align)),
            Op::Store { pointer, value, align } => {
                store(b, pointer, value, align);
                Rewrite::Remove
            }
            Op::Select { condition, then, otherwise } => {
                Rewrite::Replace(select(b, condition, then, otherwise))
            }
            _ => Rewrite::Keep,
        })
    })
}

/// Takes the parts of a struct or array from `budget`, and tells whether it had enough.
fn spend(ty: &Type, budget: &mut u32) -> bool {
    let (before, parts) = (*budget, ty.part_count());
    let cost = match ty {
        Type::Struct(record) => {
            if !record.members.iter().all(|member| spend(&member.ty, budget)) {
                return false;
            }
            parts.max(1)
        }
        Type::Array(array) => {
            if !spend(&array.element, budget) {
                return false;
            }
            if splits(ty) { (before - *budget + 1).saturating_mul(parts) } else { 1 }
        }
        _ => 0,
    };
    budget.checked_sub(cost).map(|left| *budget = left).is_some()
}

/// For each store, by its pointer and value, of a large value or of bytes that was only just loaded: the
/// pointer and alignment of that load.
fn copy_sources(function: &Function) -> FxHashMap<(Value, Value), (Value, u32)> {
    let (mut sources, mut fresh) = (FxHashMap::default(), None);
    for_each_stmt(&function.body, &mut |stmt| match stmt.kind {
        StmtKind::Let(value, Op::Load { pointer, align })
            if is_large(function.ty(value)) || is_bytes(function.ty(value)) =>
        {
            fresh = Some((value, (pointer, align)));
        }
        StmtKind::Do(Op::Store { pointer, value, .. }) => {
            let load = fresh.take().filter(|load| load.0 == value);
            // Of two equal stores, the later may see other memory.
            if sources.insert((pointer, value), load.map(|load| load.1)).is_some() {
                sources.insert((pointer, value), None);
            }
        }
        StmtKind::Let(_, ref op) if !op.has_effect() => {}
        _ => fresh = None,
    });
    sources.into_iter().filter_map(|(store, load)| Some((store, load?))).collect()
}

fn is_large(ty: &Type) -> bool {
    leaves(ty) > MAX_COPIED && !ty.holds_handle()
}

/// Whether it is an array of bytes, alone or as the one member of a struct: the way to move a
/// run of any elements in one step.
fn is_bytes(ty: &Type) -> bool {
    match ty {
        Type::Array(array) => matches!(array.element, Type::Scalar(Scalar::U8 | Scalar::I8)),
        Type::Struct(record) => matches!(&record.members[..], [only] if is_bytes(&only.ty)),
        _ => false,
    }
}

/// Copies from the second pointer to the first, large arrays by a loop.
fn copy(b: &mut Builder, pointers: [Value; 2], ty: &Type, align: u32) {
    match ty {
        Type::Array(array) if is_bytes(ty) && align_at(align, array.length) > 1 => {
            let size = align_at(align, array.length).min(16);
            let unit = if size == 2 {
                Type::Scalar(Scalar::U16)
            } else {
                Type::with_lanes(Scalar::U32, size as u8 / 4)
            };
            copy(b, pointers, &Type::array(unit, array.length / size, size), align);
        }
        Type::Array(array) if is_large(ty) => {
            let length = b.u32(array.length);
            b.count_to(length, |b, index| {
                let pointers = pointers.map(|pointer| b.index(pointer, index, array.stride));
                copy(b, pointers, &array.element, align_at(align, array.stride));
            });
        }
        Type::Struct(_) | Type::Array(_) => ty.parts().for_each(|(member, offset)| {
            let pointers = pointers.map(|pointer| b.offset(pointer, offset as i32));
            copy(b, pointers, &member, align_at(align, offset));
        }),
        _ => {
            let value = load(b, pointers[1], ty.clone(), align);
            store(b, pointers[0], value, align);
        }
    }
}

fn moved(op: &Op, result: Option<Value>) -> Option<Value> {
    match op {
        Op::Load { .. } | Op::Select { .. } => result,
        Op::Store { value, .. } => Some(*value),
        _ => None,
    }
}

fn splits(ty: &Type) -> bool {
    match ty {
        Type::Struct(_) => true,
        Type::Array(_) => leaves(ty) <= MAX_LEAVES || ty.holds_handle(),
        _ => false,
    }
}

/// How many scalars, vectors, matrices and handles make up a type.
pub(super) fn leaves(ty: &Type) -> u32 {
    match ty {
        Type::Struct(record) => {
            record.members.iter().fold(0, |sum, member| sum.saturating_add(leaves(&member.ty)))
        }
        Type::Array(array) => leaves(&array.element).max(1).saturating_mul(array.length),
        _ => 1,
    }
}

/// The alignment of an address `offset` bytes past one that is aligned to `align`.
pub(super) fn align_at(align: u32, offset: u32) -> u32 {
    1 << (align | offset).trailing_zeros()
}

fn load(b: &mut Builder, pointer: Value, ty: Type, align: u32) -> Value {
    if !splits(&ty) {
        return b.load(pointer, ty, align);
    }
    let parts = ty.parts().map(|(part, offset)| {
        let pointer = b.offset(pointer, offset as i32);
        load(b, pointer, part, align_at(align, offset))
    });
    let parts = parts.collect();
    b.compose(ty, parts)
}

fn store(b: &mut Builder, pointer: Value, value: Value, align: u32) {
    let ty = b.ty(value).clone();
    if !splits(&ty) {
        return b.store(pointer, value, align);
    }
    for (index, (_, offset)) in (0..).zip(ty.parts()) {
        let (pointer, part) = (b.offset(pointer, offset as i32), b.extract(value, index));
        store(b, pointer, part, align_at(align, offset));
    }
}

fn select(b: &mut Builder, condition: Value, then: Value, otherwise: Value) -> Value {
    let ty = b.ty(then).clone();
    if !splits(&ty) {
        return b.select(condition, then, otherwise);
    }
    let parts = (0..ty.part_count()).map(|index| {
        let (then, otherwise) = (b.extract(then, index), b.extract(otherwise, index));
        select(b, condition, then, otherwise)
    });
    let parts = parts.collect();
    b.compose(ty, parts)
}
