//! Thread coarsening: runs a SIMD-group of 32 lanes in one narrower subgroup.
//!
//! Each invocation carries 32 / width lanes, each in a *slot*. A SIMD-group function then combines
//! the invocation's slots and shuffles within the subgroup, and needs no memory and no barrier.
//!
//! 1. Predication makes all lanes of a SIMD-group reach its functions and barriers [together],
//!    with a flag that tells which of them are active.
//! 2. That common control flow is kept once. Whatever else may differ between lanes is
//!    [copied](copy) for each slot, or in a large kernel put in [a loop](slot_loop) over the slots.
//!
//! The result is a kernel for fewer invocations, which uses only the adapter's own subgroups.

mod copy;
mod functions;
mod lane_values;
mod mapping;
mod slot_loop;
mod together;

use naga::{Binding, BuiltIn};
use smallvec::SmallVec;

use self::copy::Source;
use self::lane_values::LaneValues;
use self::mapping::Mapping;
use super::operation::{Operation, Scope};
use super::{WIDTH, fill_last_group, index_and_lane, lockstep, use_subgroups};
use crate::contract::{Specialization, Target};
use crate::ir::{BarrierScope, Block, Function, GlobalKind, Op, Program, Type, Value, Variable};
use crate::ir::{any_op, for_each_op, for_each_stmt_mut};
use crate::passes::cost::Cost;
use crate::passes::loops::{self, GroupLoops};
use crate::passes::scatter::leaves;
use crate::passes::{predicate, simplify};
use crate::problem::Result;

/// Up to this [cost](Cost), all of a kernel is copied for each slot.
const CHEAP_COST: u32 = 4096;
/// A kernel that would cost more takes the driver seconds to compile, and is emulated instead.
const MAX_COST: u32 = 10_240;
/// The same for the old llvmpipe that has a loop cap, which is slower to compile.
const MAX_CAPPED_COST: u32 = 6144;
/// The most scalars and vectors in the local arrays of all slots. llvmpipe's time to compile grows
/// with the square of their number.
const MAX_ARRAY_LEAVES: u32 = 256;

/// One value for each slot.
type Slots<T = Value> = SmallVec<[T; 8]>;

/// The width of the subgroups to coarsen a kernel for, if it would gain from that.
pub(super) fn subgroup_width(program: &Program, target: &Target, simd_width: u32) -> Option<u32> {
    let (least, most) = target.subgroup_widths.clone()?.into_inner();
    let is_narrow = least == most && (4..WIDTH).contains(&most) && simd_width == WIDTH;
    let needs_group = any_op(&program.main.body, |op| match op {
        Op::Simd(name, _) => {
            Operation::parse(*name).and_then(Operation::scope) == Some(Scope::SimdGroup)
        }
        _ => matches!(op, Op::Barrier { scope: BarrierScope::SimdGroup, .. }),
    });
    // A private global would need a copy for each slot. A function's loops run once for each slot,
    // which could take a kernel past a cap that it stays under when emulated.
    let is_hindered = program.globals.iter().any(|it| matches!(it.kind, GlobalKind::Private))
        || target.loop_cap && program.functions.iter().any(loops::has_loop);
    (is_narrow && needs_group && !is_hindered && !target.slow_to_compile).then_some(most)
}

/// The coarsened kernel, unless it would be too large or too slow.
pub(super) fn run(
    program: &Program,
    specialization: &Specialization,
    subgroup_width: u32,
) -> Result<Option<Program>> {
    let (target, slots) = (&specialization.target, WIDTH / subgroup_width);
    let cost = |main: &Function| Cost { function: main, target }.of_block(&main.body);
    if cost(&program.main) > MAX_COST {
        return Ok(None);
    }
    let mut program = program.clone();
    lockstep::order_accesses(&mut program, lockstep::Functions::InRegisters);
    loops::optimize(&mut program, specialization, GroupLoops::Optimize)?;
    if array_leaves(&program.main) > MAX_ARRAY_LEAVES / slots {
        return Ok(None);
    }

    // Lanes and widths become plain arithmetic on the thread's index, which the analyses understand.
    fill_last_group(&mut program, WIDTH);
    let (_, lane) = index_and_lane(&mut program, WIDTH);
    let count = program.main.prepend(|b| b.u32(WIDTH));
    use_subgroups(&mut program, WIDTH, [lane, count], None, |_| false)?;
    simplify::all_functions(&mut program)?;

    let threads = program.native.workgroup_size[0];
    let index = Binding::BuiltIn(BuiltIn::LocalInvocationIndex);
    let index_port = program.native.input("local_index", Type::U32, index);
    let mapping = Mapping::new(&program, subgroup_width);
    let lane_values = LaneValues::of(&program.main, index_port, threads);
    let is_cheap = cost(&program.main) <= CHEAP_COST / slots;
    let Some(marks) = together::mark(&mut program, specialization) else { return Ok(None) };
    let active =
        predicate::keep_simd_groups_together(&mut program, &specialization.buffers, &marks);
    let source = Source::new(&program, specialization, mapping, lane_values, index_port, active);

    // Loops over the slots make less code and a slower kernel, so they start with what runs least
    // often. Inside other loops they would use up a loop cap.
    let (depths, most): (&[u32], _) = match (is_cheap, target.loop_cap) {
        (true, _) => (&[0], MAX_COST),
        (false, true) => (&[1], MAX_CAPPED_COST),
        (false, false) => (&[1, 2, u32::MAX], MAX_COST),
    };
    for &depth in depths {
        let mut coarsened = Program { main: source.coarsen(depth)?, ..program.clone() };
        simplify::all_functions(&mut coarsened)?;
        let budget = if Some(&depth) == depths.last() { most } else { CHEAP_COST };
        if cost(&coarsened.main) <= budget {
            if threads == WIDTH {
                narrow_barriers(&mut coarsened.main.body);
            }
            coarsened.native.workgroup_size[0] = threads / slots;
            return Ok(Some(coarsened));
        }
    }
    Ok(None)
}

/// The scalars and vectors of the local arrays that are still in use.
fn array_leaves(function: &Function) -> u32 {
    let mut is_used = vec![false; function.locals.len()];
    for_each_op(&function.body, &mut |op, _, _| {
        if let Some(Variable::Local(local)) = op.place().map(|place| place.variable) {
            is_used[local.index()] = true;
        }
    });
    let used = function.locals.iter().zip(is_used).filter(|(_, is_used)| *is_used);
    let arrays = used.filter(|(local, _)| matches!(local.ty, Type::Array(_) | Type::Struct(_)));
    arrays.fold(0, |sum, (local, _)| sum.saturating_add(leaves(&local.ty)))
}

/// A threadgroup of one SIMD-group has no other to wait for.
fn narrow_barriers(body: &mut Block) {
    for_each_stmt_mut(body, &mut |stmt| {
        if let Some(Op::Barrier { scope, .. }) = stmt.kind.op_mut() {
            *scope = BarrierScope::SimdGroup;
        }
    });
}
