//! Spares a kernel its tests of alignment where the host can see its strides.
//!
//! Tensor kernels reach their data as `*(device float*)(bytes + row * args.stride)`. Nothing in the
//! code shows that to be aligned, so each access tests its address, and a store needs atomic cells.
//! But the strides nearly always come from `set_bytes`. So the usual variant lists the ones that
//! matter, and a host that finds them all aligned asks for a variant that relies on them.

use rustc_hash::FxHashMap;

use super::Addresses;
use super::alignment::{Factors, slots_of};
use crate::contract::{Layout, Specialization, Stride};
use crate::interface::Stage;
use crate::ir::{
    BinaryOp, Definitions, Function, Op, Program, ResourceId, Root, Value, for_each_op,
    for_each_stmt_mut,
};
use crate::passes::scatter::align_at;
use crate::problem::Result;

pub(in crate::passes) fn run(
    program: &mut Program,
    specialization: &Specialization,
    layout: &mut Layout,
) -> Result<()> {
    if program.interface.stage != Stage::Kernel {
        return Ok(());
    }
    let tested = tested_accesses(&program.main);
    if tested.is_empty() {
        return Ok(());
    }
    let (fields, aligned) = (fields(program), &specialization.buffers.aligned_strides);
    if aligned.is_empty() {
        layout.strides = needed(&program.main, &tested, &fields);
        return Ok(());
    }
    let given = fields.iter().filter_map(|(&value, field)| {
        let is_it = |it: &&Stride| (it.index, it.offset) == (field.index, field.offset);
        Some((value, aligned.iter().find(is_it)?.align))
    });
    let factors = Factors::of(&program.main, None, &given.collect());
    for_each_stmt_mut(&mut program.main.body, &mut |stmt| {
        if let Some(Op::Load { pointer, align } | Op::Store { pointer, align, .. }) =
            stmt.kind.op_mut()
            && let Some(&wanted) = tested.get(pointer)
        {
            *align = wanted.min(factors[pointer.index()]).max(*align);
        }
    });
    Ok(())
}

/// The pointers into buffers whose accesses test their alignment, each with the one that would do.
fn tested_accesses(main: &Function) -> FxHashMap<Value, u32> {
    let mut tested = FxHashMap::<Value, u32>::default();
    for_each_op(&main.body, &mut |op, result, _| {
        let ((&Op::Load { pointer, align }, Some(value))
        | (&Op::Store { pointer, value, align }, _)) = (op, result)
        else {
            return;
        };
        let mut ty = main.ty(value).clone();
        while let Some((part, _)) = ty.part(0) {
            ty = part;
        }
        let wanted = align_at(Stride::MAX_ALIGN, ty.size());
        if align < wanted {
            tested.entry(pointer).and_modify(|most| *most = wanted.max(*most)).or_insert(wanted);
        }
    });
    if !tested.is_empty() {
        let definitions = Definitions::of(main);
        tested.retain(|&pointer, _| matches!(definitions.root(pointer), Some(Root::Resource(_))));
    }
    tested
}

/// The integers that are loaded from fixed places of arguments that may be the host's bytes.
fn fields(program: &Program) -> FxHashMap<Value, Stride> {
    let (main, addresses) = (&program.main, Addresses::of(&program.main));
    let index_of = |id: ResourceId| {
        let resource = &program.interface.resources[id.index()];
        (resource.parent.is_none() && !resource.usage.written).then_some(resource.index)
    };
    let mut fields = FxHashMap::default();
    for_each_op(&main.body, &mut |op, result, _| {
        if let (&Op::Load { pointer, .. }, Some(value)) = (op, result)
            && matches!(main.ty(value).lanes(), Some((scalar, 1)) if scalar.is_integer())
            && let Some(address) = addresses.get(pointer).filter(|it| it.terms.is_empty())
            && let Root::Resource(id) = address.root
            && let (Some(index), Ok(offset)) = (index_of(id), u32::try_from(address.constant))
        {
            fields.insert(value, Stride { index, offset, align: Stride::MAX_ALIGN });
        }
    });
    fields
}

/// The fields that must be aligned for the `tested` accesses to be, found by going back from each.
/// A wrong guess is safe: the other variant relies only on what it can show from the list.
fn needed(
    main: &Function,
    tested: &FxHashMap<Value, u32>,
    fields: &FxHashMap<Value, Stride>,
) -> Vec<Stride> {
    let mut shown = Factors::of(main, None, &FxHashMap::default());
    let best = fields.iter().map(|(&value, field)| (value, field.align)).collect();
    let best = Factors::of(main, None, &best);
    let definitions = Definitions::of(main);
    let mut writes = vec![Vec::new(); 2 * main.locals.len()];
    for_each_op(&main.body, &mut |op, _, _| {
        if let Op::Write(place, value) = op {
            slots_of(place).for_each(|slot| writes[slot].push(*value));
        }
    });

    let mut needed = Vec::new();
    let mut pending: Vec<_> = tested
        .iter()
        .map(|(&pointer, &align)| (pointer, align.min(best[pointer.index()])))
        .collect();
    pending.sort_unstable();
    while let Some((value, align)) = pending.pop() {
        if shown[value.index()] >= align || best[value.index()] < align {
            continue;
        }
        shown[value.index()] = align;
        match definitions.op(value) {
            Some(Op::Load { .. }) => {
                needed.extend(fields.get(&value).map(|&it| Stride { align, ..it }))
            }
            Some(Op::Read(place)) => {
                pending.extend(writes[slots_of(place)].iter().flatten().map(|&it| (it, align)));
            }
            Some(&Op::Index { base, index, stride }) => {
                pending.extend([(base, align), (index, align / align_at(align, stride))]);
            }
            // One factor is enough, and a stride is usually written last.
            Some(&Op::Binary(BinaryOp::Mul, left, right)) => {
                let options = [(right, left), (left, right)]
                    .map(|(one, other)| (one, align / shown[other.index()].min(align)));
                pending.extend(options.into_iter().find(|&(one, rest)| best[one.index()] >= rest));
            }
            Some(op) => op.for_each_operand(|&operand| pending.push((operand, align))),
            None => {}
        }
    }
    // Of several entries for one field, the strictest stays.
    needed.sort_unstable_by(|a, b| b.cmp(a));
    needed.dedup_by_key(|stride| (stride.index, stride.offset));
    needed
}
