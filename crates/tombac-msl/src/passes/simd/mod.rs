//! Gives a kernel SIMD-groups of 32 lanes on any adapter, and makes its barriers uniform.
//!
//! Kernels are written for Apple's width, whatever they ask at run time. Subgroups that are sure
//! to be as wide or wider serve as they are. A narrower one of a known width [carries](coarsen) a
//! whole SIMD-group. Otherwise values [travel](emulate) through threadgroup memory.
//! Quads fit any subgroup. A fragment function has no such memory, so its SIMD-groups are no wider
//! than the adapter's subgroups, and without those it gets an error.
//!
//! A subgroup of a one-dimensional workgroup is taken to be a run of consecutive threads.

mod coarsen;
mod emulate;
mod exchange;
mod idle_barriers;
mod lockstep;
mod matrix;
mod native;
mod operation;
mod subgroup;

use emulate::Emulation;
use exchange::Exchange;
use naga::BuiltIn;
use operation::{Operation, QUAD_WIDTH, Scope};
use subgroup::Subgroup;

use super::loops::{self, GroupLoops};
use super::predicate::{self, THREADGROUP_MEMORY};
use crate::contract::{Layout, SimdWidth, Specialization, SubgroupBarrier, Target};
use crate::interface::{Builtin, Slot, Stage};
use crate::ir::{BarrierScope, BinaryOp, Builder, LocalId, NativeInterface, Op, Program, Rewrite};
use crate::ir::{
    Stmt, StmtKind, Type, Value, any_op, for_each_op, for_each_stmt, for_each_stmt_mut,
};
use crate::problem::{Problem, Result};
use crate::source::Span;

pub(super) const WIDTH: u32 = SimdWidth::METAL_LANES;

/// For a kernel, once its workgroup is known.
pub(super) fn kernel(
    program: &mut Program,
    specialization: &Specialization,
    layout: &mut Layout,
) -> Result<()> {
    if program.interface.stage != Stage::Kernel {
        return Ok(());
    }
    let target = &specialization.target;
    let width = specialization.simd.lanes(target);
    let knows_of_lanes = super::kernel::uses_simd_groups(program);
    idle_barriers::remove(program, &specialization.buffers);
    if let Some(subgroup_width) = coarsen::subgroup_width(program, target, width)
        && let Some(coarsened) = coarsen::run(program, specialization, subgroup_width)?
    {
        *program = coarsened;
        layout.workgroup_size = Some(program.native.workgroup_size);
        program.native.subgroup_barrier = target.subgroup_barrier;
        widen_barriers(program);
        predicate::run(program, &specialization.buffers);
        return Ok(());
    }
    let is_native = target.subgroup_widths.as_ref().is_some_and(|widths| *widths.start() >= width);
    if any_op(&program.main.body, |op| matches!(op, Op::Simd(..))) {
        let (_, lane) = index_and_lane(program, width);
        let subgroup = Subgroup::new(program, target, width);
        let count = program.main.prepend(|b| b.u32(width));
        use_subgroups(program, width, [lane, count], subgroup, |scope| {
            is_native || scope == Scope::Quad
        })?;
    }
    if knows_of_lanes {
        lockstep::order_accesses(program, lockstep::Functions::ThroughMemory);
    }
    let group_loops = if is_native { GroupLoops::Optimize } else { GroupLoops::Keep };
    loops::optimize(program, specialization, group_loops)?;
    program.native.subgroup_barrier =
        if is_native { target.subgroup_barrier } else { SubgroupBarrier::Absent };
    widen_barriers(program);
    let words = words_exchanged(program);
    if words > 0 {
        fill_last_group(program, width);
        layout.workgroup_size = Some(program.native.workgroup_size);
    }
    let active = predicate::run(program, &specialization.buffers);
    if words > 0 {
        emulate(program, target, width, words, active)?;
    }
    Ok(())
}

/// Whether the SIMD-group function of this name gives all lanes one result.
pub(super) fn is_uniform(name: crate::symbol::Symbol) -> bool {
    Operation::parse(name).is_some_and(Operation::is_uniform)
}

/// For a vertex or fragment function, while it still has its inputs.
pub(super) fn graphics(
    program: &mut Program,
    specialization: &Specialization,
    _: &mut Layout,
) -> Result<()> {
    use Builtin::{ThreadIndexInQuadgroup, ThreadIndexInSimdgroup, ThreadsPerSimdgroup};
    let stage = program.interface.stage;
    if stage == Stage::Kernel {
        return Ok(());
    }
    let inputs = program.interface.inputs.clone();
    let about_lanes = |op: &Op| match op {
        Op::Input(index) => match inputs[*index as usize].slot {
            Slot::Builtin(
                it @ (ThreadIndexInSimdgroup | ThreadIndexInQuadgroup | ThreadsPerSimdgroup),
            ) => Some(it),
            _ => None,
        },
        _ => None,
    };
    let mut first_use = None;
    program.main.rewrite_ops(|b, op, _| {
        Ok(match op {
            Op::Barrier { scope: BarrierScope::SimdGroup, .. } => Rewrite::Remove,
            Op::Simd(name, _) if Operation::named(*name, b.span)? == Operation::IsHelper => {
                match stage {
                    Stage::Vertex => Rewrite::Remove,
                    _ => {
                        Rewrite::Replace(is_helper(b, &mut program.native, &specialization.target)?)
                    }
                }
            }
            _ if matches!(op, Op::Simd(..)) || about_lanes(op).is_some() => {
                first_use.get_or_insert(b.span);
                Rewrite::Keep
            }
            _ => Rewrite::Keep,
        })
    })?;
    let Some(span) = first_use else { return Ok(()) };
    if stage != Stage::Fragment {
        return Err(Problem::unsupported(span, "SIMD-groups and quads in a vertex function"));
    }
    let Some(subgroup) = Subgroup::new(program, &specialization.target, WIDTH) else {
        let feature =
            "SIMD-groups and quads in a fragment function, on an adapter without subgroups";
        return Err(Problem::unsupported(span, feature));
    };
    let Subgroup { lane, count, .. } = subgroup;
    program.main.rewrite_ops(|b, op, result| {
        let (Some(builtin), Some(result)) = (about_lanes(op), result) else {
            return Ok(Rewrite::Keep);
        };
        let value = match builtin {
            ThreadIndexInSimdgroup => lane,
            ThreadIndexInQuadgroup => b.binary_with(BinaryOp::Rem, lane, QUAD_WIDTH),
            _ => count,
        };
        Ok(Rewrite::Replace(b.convert(value, b.lanes(result).0)))
    })?;
    use_subgroups(program, subgroup.least.min(WIDTH), [lane, count], Some(subgroup), |_| true)
}

/// A helper thread covers no sample.
fn is_helper(b: &mut Builder, native: &mut NativeInterface, target: &Target) -> Result<Value> {
    if target.faulty_sample_mask {
        return Err(Problem::unsupported(b.span, "simd_is_helper_thread on this adapter"));
    }
    let coverage = port(b, native, "coverage", BuiltIn::SampleMask);
    Ok(b.binary_with(BinaryOp::Eq, coverage, 0))
}

fn port(b: &mut Builder, native: &mut NativeInterface, name: &str, builtin: BuiltIn) -> Value {
    let port = native.input(name, Type::U32, naga::Binding::BuiltIn(builtin));
    b.value(Type::U32, Op::PortIn(port))
}

/// Replaces the operations that need no other thread, and those that subgroups `cover`. It takes
/// the least width of a SIMD-group, and the thread's index in its own and that one's width.
fn use_subgroups(
    program: &mut Program,
    width: u32,
    [lane, count]: [Value; 2],
    subgroup: Option<Subgroup>,
    cover: impl Fn(Scope) -> bool,
) -> Result<()> {
    let whole_quads = in_whole_quads(program);
    let is_fragment = program.interface.stage == Stage::Fragment;
    program.main.rewrite_ops(|b, op, result| {
        let Op::Simd(name, operands) = op else { return Ok(Rewrite::Keep) };
        let operation = Operation::named(*name, b.span)?;
        let value = match operation {
            Operation::Width => Some(count),
            Operation::IsHelper => Some(b.bool(false)),
            Operation::MatrixLane | Operation::MultiplyAccumulate if width != WIDTH => {
                return Err(too_narrow(b.span, width));
            }
            Operation::Lane | Operation::MatrixLane => Some(lane),
            _ if let Some(subgroup) = subgroup
                && operation.scope().is_some_and(&cover) =>
            {
                let whole_quad = result.is_some_and(|result| whole_quads.contains(&result));
                native::build(
                    b,
                    operation,
                    operands,
                    native::Thread { subgroup, whole_quad, is_fragment },
                )
            }
            _ => None,
        };
        Ok(value.map_or(Rewrite::Keep, Rewrite::Replace))
    })
}

/// The results of the operations that all four threads of a fragment's quad are sure to reach.
fn in_whole_quads(program: &Program) -> Vec<Value> {
    let may_leave = |stmt: &Stmt| {
        let mut found = false;
        for_each_stmt(std::slice::from_ref(stmt), &mut |stmt| {
            found |= matches!(stmt.kind, StmtKind::Return(_));
        });
        found
    };
    let is_fragment = program.interface.stage == Stage::Fragment;
    let common = program.main.body.iter().take_while(|stmt| is_fragment && !may_leave(stmt));
    let results = common.filter_map(|stmt| match stmt.kind {
        StmtKind::Let(result, Op::Simd(..)) => Some(result),
        _ => None,
    });
    results.collect()
}

fn too_narrow(span: Span, width: u32) -> Box<Problem> {
    Problem::unsupported(span, format_args!("simdgroup_matrix in SIMD-groups of {width} lanes"))
        .note(Span::NONE, "it needs a kernel that is compiled with Metal's width of 32")
}

/// Has the whole threadgroup wait at the barriers of SIMD-groups that a subgroup can't keep. Lanes
/// then don't run in step, so even a barrier that names no memory must order threadgroup memory.
fn widen_barriers(program: &mut Program) {
    let in_subgroup = program.native.subgroup_barrier;
    let is_kept = |flags: u32| match in_subgroup {
        SubgroupBarrier::Absent => false,
        SubgroupBarrier::ThreadgroupMemory => flags & !THREADGROUP_MEMORY == 0,
        SubgroupBarrier::AnyMemory | SubgroupBarrier::Fence => true,
    };
    for_each_stmt_mut(&mut program.main.body, &mut |stmt| {
        if let Some(Op::Barrier { scope: scope @ BarrierScope::SimdGroup, flags }) =
            stmt.kind.op_mut()
            && !is_kept(*flags)
        {
            (*scope, *flags) = (BarrierScope::Threadgroup, *flags | THREADGROUP_MEMORY);
        }
    });
}

/// The most words that a thread passes in one of the operations that are left.
fn words_exchanged(program: &Program) -> u32 {
    let mut most = 0;
    for_each_op(&program.main.body, &mut |op, _, _| {
        if let Op::Simd(_, operands) = op {
            let words = |value: &Value| program.main.ty(*value).part_count().max(1);
            most = most.max(match &operands[..] {
                [left, right, _addend] => words(left) + words(right),
                others => others.first().map_or(1, words),
            });
        }
    });
    most
}

/// Adds the threads that the last SIMD-group lacks. They return at once, and so become inactive.
fn fill_last_group(program: &mut Program, width: u32) {
    let threads = program.native.workgroup_size[0];
    if threads.is_multiple_of(width) {
        return;
    }
    program.native.workgroup_size[0] = threads.next_multiple_of(width);
    program.main.prepend(|b| {
        let index = port(b, &mut program.native, "local_index", BuiltIn::LocalInvocationIndex);
        let absent = b.binary_with(BinaryOp::Ge, index, threads);
        b.when(absent, |b| b.push(StmtKind::Return(None)));
    });
}

fn emulate(
    program: &mut Program,
    target: &Target,
    width: u32,
    words: u32,
    active: Option<LocalId>,
) -> Result<()> {
    // Worked out afresh, since inactive threads need them too.
    let (index, lane) = index_and_lane(program, width);
    let emulation = Emulation {
        exchange: Exchange::new(program, target, width, words, index),
        active,
        lane,
        width,
        subgroup: Subgroup::new(program, target, width),
    };
    program.main.rewrite_ops(|b, op, _| {
        let Op::Simd(name, operands) = op else { return Ok(Rewrite::Keep) };
        let value = emulation.build(b, Operation::named(*name, b.span)?, operands);
        value.map(Rewrite::Replace).ok_or_else(|| Problem::unsupported(b.span, name))
    })
}

/// The thread's index in its threadgroup and in its SIMD-group.
fn index_and_lane(program: &mut Program, width: u32) -> (Value, Value) {
    program.main.prepend(|b| {
        let index = port(b, &mut program.native, "local_index", BuiltIn::LocalInvocationIndex);
        (index, b.binary_with(BinaryOp::Rem, index, width))
    })
}
