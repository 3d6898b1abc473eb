//! Gives a kernel SIMD-groups of 32 lanes on any adapter, and makes its barriers uniform.
//!
//! Kernels are written for Apple's width, whatever they ask at run time. Subgroups of that width
//! serve as they are; otherwise values travel through threadgroup memory. Quads fit any subgroup.
//! A fragment function has no such memory, so it gets the adapter's subgroups or an error.
//!
//! A subgroup of a one-dimensional workgroup is taken to be a run of consecutive threads.

mod emulate;
mod exchange;
mod lockstep;
mod matrix;
mod native;
mod operation;

use emulate::Emulation;
use exchange::Exchange;
use naga::BuiltIn;
use operation::{Operation, QUAD_WIDTH, Scope};

use super::predicate::{self, THREADGROUP_MEMORY};
use crate::interface::{Builtin, Slot, Stage};
use crate::ir::{BarrierScope, BinaryOp, Builder, LocalId, NativeInterface, Op, Program, Rewrite};
use crate::ir::{
    Stmt, StmtKind, Type, Value, any_op, for_each_op, for_each_stmt, for_each_stmt_mut,
};
use crate::layout::Layout;
use crate::problem::{Problem, Result};
use crate::source::Span;
use crate::specialization::{SimdWidth, Specialization, Target};

const WIDTH: u32 = SimdWidth::METAL_LANES;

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
    let is_native = target.subgroup_width == Some(width);
    if any_op(&program.main.body, |op| matches!(op, Op::Simd(..))) {
        let (_, lane) = index_and_lane(program, width);
        let (_, in_subgroup) = index_and_lane(program, target.subgroup_width.unwrap_or(width));
        use_subgroups(program, width, [lane, in_subgroup], |scope| {
            is_native || scope == Scope::Quad && target.subgroup_width.is_some()
        })?;
    }
    if knows_of_lanes {
        lockstep::order_accesses(program);
    }
    if !is_native {
        widen_barriers(program);
    }
    let words = words_exchanged(program);
    if words > 0 {
        fill_last_group(program, layout);
    }
    let active = predicate::run(program, &specialization.buffers);
    if words > 0 {
        emulate(program, target, words, active)?;
    }
    Ok(())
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
    let width = match (stage, specialization.target.subgroup_width) {
        (Stage::Fragment, Some(width)) => width,
        (Stage::Fragment, None) => {
            let feature =
                "SIMD-groups and quads in a fragment function, on an adapter without subgroups";
            return Err(Problem::unsupported(span, feature));
        }
        _ => return Err(Problem::unsupported(span, "SIMD-groups and quads in a vertex function")),
    };
    let lane = (program.main)
        .prepend(|b| port(b, &mut program.native, "lane", BuiltIn::SubgroupInvocationId));
    program.main.rewrite_ops(|b, op, result| {
        let (Some(builtin), Some(result)) = (about_lanes(op), result) else {
            return Ok(Rewrite::Keep);
        };
        let value = match builtin {
            ThreadIndexInSimdgroup => lane,
            ThreadIndexInQuadgroup => b.binary_with(BinaryOp::Rem, lane, QUAD_WIDTH),
            _ => b.u32(width),
        };
        Ok(Rewrite::Replace(b.convert(value, b.lanes(result).0)))
    })?;
    use_subgroups(program, width, [lane; 2], |_| true)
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
/// the thread's index in its SIMD-group and in its subgroup.
fn use_subgroups(
    program: &mut Program,
    width: u32,
    [lane, in_subgroup]: [Value; 2],
    cover: impl Fn(Scope) -> bool,
) -> Result<()> {
    let whole_quads = in_whole_quads(program);
    let is_fragment = program.interface.stage == Stage::Fragment;
    program.main.rewrite_ops(|b, op, result| {
        let Op::Simd(name, operands) = op else { return Ok(Rewrite::Keep) };
        let operation = Operation::named(*name, b.span)?;
        let value = match operation {
            Operation::Width => Some(b.u32(width)),
            Operation::IsHelper => Some(b.bool(false)),
            Operation::MatrixLane | Operation::MultiplyAccumulate if width != WIDTH => {
                return Err(too_narrow(b.span, width));
            }
            Operation::Lane | Operation::MatrixLane => Some(lane),
            _ if operation.scope().is_some_and(&cover) => {
                let whole_quad = result.is_some_and(|result| whole_quads.contains(&result));
                native::build(
                    b,
                    operation,
                    operands,
                    native::Thread { lane: in_subgroup, whole_quad, is_fragment },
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

/// The lanes of an emulated SIMD-group don't run in step, so even a barrier that names no memory
/// must order threadgroup memory.
fn widen_barriers(program: &mut Program) {
    for_each_stmt_mut(&mut program.main.body, &mut |stmt| {
        if let Some(Op::Barrier { scope: scope @ BarrierScope::SimdGroup, flags }) =
            stmt.kind.op_mut()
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
fn fill_last_group(program: &mut Program, layout: &mut Layout) {
    let threads = program.native.workgroup_size[0];
    if threads.is_multiple_of(WIDTH) {
        return;
    }
    program.native.workgroup_size[0] = threads.next_multiple_of(WIDTH);
    layout.workgroup_size = Some(program.native.workgroup_size);
    program.main.prepend(|b| {
        let index = port(b, &mut program.native, "local_index", BuiltIn::LocalInvocationIndex);
        let absent = b.binary_with(BinaryOp::Ge, index, threads);
        b.when(absent, |b| b.push(StmtKind::Return(None)));
    });
}

fn emulate(
    program: &mut Program,
    target: &Target,
    words: u32,
    active: Option<LocalId>,
) -> Result<()> {
    // Worked out afresh, since inactive threads need them too.
    let (index, lane) = index_and_lane(program, WIDTH);
    let emulation = Emulation {
        exchange: Exchange::new(program, target, words, index),
        active,
        lane,
        subgroup: target.subgroup_width.filter(|&width| width < WIDTH),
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
