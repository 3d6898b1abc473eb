//! Scalar replacement. A local whose address goes nowhere is cut into the pieces that are accessed
//! apart, and each piece becomes a local that is reached through places.

use std::ops::Range;

use super::address::{Address, Addresses};
use super::alignment::Alignments;
use super::cells::Cells;
use super::data::constant_at;
use super::storage::{Access, Storage};
use crate::ir::{
    Constant, Function, Local, LocalId, Op, Place, Rewrite, Root, Scalar, Type, Value, Variable,
    any_op, for_each_op, for_each_stmt,
};
use crate::passes::scatter::align_at;
use crate::problem::Result;
use crate::symbol::Symbol;

/// Some bytes of a local, and the new local that holds them.
struct Piece {
    bytes: Range<i64>,
    /// The byte of the old local at which the new one starts.
    start: i32,
    storage: Storage,
}

/// A local that is being cut up.
#[derive(Default)]
struct Plan {
    /// Where run-time indices lead, if there are any.
    runs: Vec<Run>,
    /// In order.
    pieces: Vec<Piece>,
}

/// Tells whether any local was replaced.
pub(in crate::passes) fn promote_locals(
    function: &mut Function,
    alignments: Alignments,
) -> Result<bool> {
    if !any_op(&function.body, |op| matches!(op, Op::Local(_))) {
        return Ok(false);
    }
    let addresses = Addresses::of(function);
    let accesses = accesses_by_local(function, &addresses, alignments);
    let plans: Vec<Option<Plan>> = (0..)
        .zip(accesses)
        .map(|(local, accesses)| plan(function, LocalId(local), accesses?))
        .collect();
    if plans.iter().all(Option::is_none) {
        return Ok(false);
    }
    let constants = aggregate_constants(function);
    let plan_of = |pointer: Value| match addresses.get(pointer)?.root {
        Root::Local(local) => Some((local, plans[local.index()].as_ref()?)),
        _ => None,
    };
    function.rewrite_ops(|b, op, result| {
        let Some(pointer) = op.accessed_pointer() else {
            let is_address = result.and_then(plan_of).is_some();
            return Ok(if is_address { Rewrite::Remove } else { Rewrite::Keep });
        };
        let Some(((local, plan), address)) = plan_of(pointer).zip(addresses.get(pointer)) else {
            return Ok(Rewrite::Keep);
        };
        let Some(access) = access_of(b.function, op, result, address, alignments) else {
            return Ok(Rewrite::Remove);
        };
        let first = reach(&access, &b.function.locals[local.index()].ty, &plan.runs).start;
        let piece =
            &plan.pieces[plan.pieces.partition_point(|piece| piece.bytes.start <= first) - 1];
        // An initialiser is converted at compile time, however large it is.
        if let (Storage::Cells(cells), Some(value)) = (&piece.storage, access.value)
            && let Ok(found) = constants.binary_search_by_key(&value, |constant| constant.0)
            && cells.is_covered(&access.position(piece.start), &access.ty)
        {
            let data = constant_at(&access.ty, &constants[found].1, 0, &cells.ty);
            let value = b.constant(cells.ty.clone(), data);
            b.write(Place { variable: cells.variable, path: Default::default() }, value);
            return Ok(Rewrite::Remove);
        }
        Ok(piece.storage.build(b, &access, piece.start))
    })?;
    Ok(true)
}

/// Most locals are cut up before their alignments are worked out, so their strides must show them.
fn access_of<'a>(
    function: &Function,
    op: &Op,
    result: Option<Value>,
    address: &'a Address,
    alignments: Alignments,
) -> Option<Access<'a>> {
    let mut access = Access::of(function, op, result, address)?;
    if alignments == Alignments::Declared && !address.terms.is_empty() {
        let strides = address.terms.iter().map(|term| term.1);
        access.align = strides.chain([address.constant as u32]).fold(access.align, align_at);
    }
    Some(access)
}

/// The accesses of each local; `None` where there is none, or where its address escapes.
fn accesses_by_local<'a>(
    function: &Function,
    addresses: &'a Addresses,
    alignments: Alignments,
) -> Vec<Option<Vec<Access<'a>>>> {
    let mut accesses: Vec<Vec<Access>> = function.locals.iter().map(|_| Vec::new()).collect();
    let mut escapes = vec![false; function.locals.len()];
    let local_of = |value: Value| match addresses.get(value)?.root {
        Root::Local(local) => Some(local.index()),
        _ => None,
    };
    for_each_stmt(&function.body, &mut |stmt| {
        let mut escape =
            |value: &Value| local_of(*value).into_iter().for_each(|i| escapes[i] = true);
        match stmt.kind.op() {
            Some(Op::Offset(..) | Op::Index { .. } | Op::Copy(_) | Op::Load { .. }) => {}
            Some(Op::Store { value, .. }) => escape(value),
            _ => stmt.kind.for_each_operand(escape),
        }
    });
    for_each_op(&function.body, &mut |op, result, _| {
        if let Some(pointer) = op.accessed_pointer()
            && let Some((local, address)) = local_of(pointer).zip(addresses.get(pointer))
        {
            accesses[local].extend(access_of(function, op, result, address, alignments));
        }
    });
    let kept = |(accesses, escapes): (Vec<_>, bool)| {
        (!escapes && !accesses.is_empty()).then_some(accesses)
    };
    accesses.into_iter().zip(escapes).map(kept).collect()
}

/// The constant arrays of a function, sorted by value.
fn aggregate_constants(function: &Function) -> Vec<(Value, Constant)> {
    let mut constants = Vec::new();
    for_each_op(&function.body, &mut |op, result, _| {
        if let (Op::Const(constant), Some(value)) = (op, result)
            && matches!(function.ty(value), Type::Array(_))
        {
            constants.push((value, constant.clone()));
        }
    });
    constants.sort_unstable_by_key(|constant| constant.0);
    constants
}

/// `None` if a handle in the local is indexed or punned, which has to wait until handles are numbers.
fn plan(function: &mut Function, local: LocalId, mut accesses: Vec<Access>) -> Option<Plan> {
    let Local { name, ty } = function.locals[local.index()].clone();
    let mut plan = Plan::default();
    if accesses.iter().any(|access| !access.address.terms.is_empty()) {
        add_runs(&ty, 0, &mut plan.runs);
    }
    // Accesses whose bytes overlap form a group, and each group becomes a local of its own.
    accesses.sort_by_cached_key(|access| reach(access, &ty, &plan.runs).start);
    let mut rest = accesses.as_slice();
    while let [first, ..] = rest {
        let mut bytes = reach(first, &ty, &plan.runs);
        let overlapping = rest.iter().take_while(|access| {
            let next = reach(access, &ty, &plan.runs);
            let overlaps = next.start < bytes.end || next.start == bytes.start;
            bytes.end = if overlaps { bytes.end.max(next.end) } else { bytes.end };
            overlaps
        });
        let group;
        (group, rest) = rest.split_at(overlapping.count());
        let (part, start, name) = smallest_part(&ty, &bytes, name);
        let variable = Variable::Local(LocalId(function.locals.len() as u32));
        // It keeps its declared type if every access agrees with that. Otherwise it is an array of
        // untyped cells.
        let is_plain = !part.holds_handle() || part.is_handle();
        let (start, storage) = if is_plain && Storage::fits(group, &part, start) {
            (start, Storage::Typed(variable, part))
        } else if group.iter().any(|access| access.ty.holds_handle()) {
            return None;
        } else {
            let start = bytes.start as i32;
            let cell = Storage::survey(group, start).private_cell();
            (
                start,
                Storage::Cells(Cells::private(variable, cell, (bytes.end - bytes.start) as u32)),
            )
        };
        function.add_local(name, storage.ty().clone());
        plan.pieces.push(Piece { bytes, start, storage });
    }
    Some(plan)
}

/// Neighbouring members of a struct that one pointer might walk along: they are made of one scalar
/// type, or are arrays of one stride.
struct Run {
    bytes: Range<u32>,
    /// Those of the last member.
    scalar: Option<Scalar>,
    stride: Option<u32>,
}

fn add_runs(ty: &Type, offset: u32, runs: &mut Vec<Run>) {
    if let Type::Struct(_) = ty {
        return ty.parts().for_each(|(member, at)| add_runs(&member, offset + at, runs));
    }
    let (scalar, stride) = (only_scalar(ty), ty.part_stride());
    // The end of an array of structs is also the start of what follows it.
    let joins = |last: &mut Run| match last.scalar.zip(scalar) {
        Some((previous, next)) => previous == next,
        None => stride.is_some() && last.stride == stride,
    };
    let start = runs.pop_if(joins).map_or(offset, |last| last.bytes.start);
    runs.push(Run { bytes: start..offset + ty.size(), scalar, stride });
}

fn only_scalar(ty: &Type) -> Option<Scalar> {
    match ty {
        Type::Scalar(scalar) | Type::Vector(scalar, _) | Type::Matrix { scalar, .. } => {
            Some(*scalar)
        }
        Type::Array(array) => only_scalar(&array.element),
        Type::Struct(record) => record
            .members
            .iter()
            .map(|member| only_scalar(&member.ty))
            .reduce(|a, b| a.filter(|_| a == b))?,
        _ => None,
    }
}

/// The bytes that an access may touch. A pointer into an array may walk on into members of the same
/// type, as real code expects. One that is cast, or counts bytes, may go anywhere.
fn reach(access: &Access, ty: &Type, runs: &[Run]) -> Range<i64> {
    let Access { address, ty: accessed, .. } = access;
    let start = i64::from(address.constant);
    if address.terms.is_empty() {
        return start..start + i64::from(accessed.size());
    }
    let offset = address.constant as u32;
    let run = runs[runs.partition_point(|run| run.bytes.end <= offset)..].first().filter(|_| {
        address
            .terms
            .iter()
            .all(|&(_, stride)| stride > 1 && is_indexed_part(ty, offset, accessed, stride))
    });
    run.map_or(0..ty.size().into(), |run| run.bytes.start.into()..run.bytes.end.into())
}

/// Whether a `wanted` lies at `offset` of `ty`, inside an array, matrix or vector of this stride.
fn is_indexed_part(ty: &Type, mut offset: u32, wanted: &Type, stride: u32) -> bool {
    let (mut ty, mut has_stride) = (ty.clone(), false);
    while offset != 0 || ty != *wanted {
        let Some((_, part, at)) = ty.part_at(offset) else { return false };
        has_stride |= ty.part_stride() == Some(stride);
        (ty, offset) = (part, offset - at);
    }
    has_stride
}

/// The smallest part of `ty` that holds `bytes`: its type, offset and name.
fn smallest_part(
    ty: &Type,
    bytes: &Range<i64>,
    name: Option<Symbol>,
) -> (Type, i32, Option<Symbol>) {
    let (mut ty, mut start, mut suffix) = (ty.clone(), 0, String::new());
    while let Ok(offset) = u32::try_from(bytes.start - start)
        && let Some((index, part, at)) = ty.part_at(offset)
        && bytes.end <= start + i64::from(at + part.size())
    {
        match &ty {
            _ if name.is_none() => {}
            Type::Struct(record) => {
                suffix.extend(["_", record.members[index as usize].name.as_str()])
            }
            Type::Vector(..) => suffix += ["_x", "_y", "_z", "_w"][index as usize],
            _ => suffix += &format!("_{index}"),
        }
        (ty, start) = (part, start + i64::from(at));
    }
    let name = name.map(|name| {
        if suffix.is_empty() { name } else { Symbol::new(&[name.as_str(), &suffix].concat()) }
    });
    (ty, start as i32, name)
}
