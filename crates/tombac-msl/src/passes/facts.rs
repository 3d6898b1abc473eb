//! Settles the calls whose answer depends on the adapter or the pipeline alone:
//! `atomic_thread_fence` and `get_num_samples`.

use crate::contract::{DrawParameter, Layout, Parameter, Specialization};
use crate::interface::{ResourceKind, Stage};
use crate::ir::{BarrierScope, Op, Program, Rewrite, StmtKind, any_op, any_stmt};
use crate::problem::{Problem, Result};

/// `mem_device | mem_threadgroup`.
const DEVICE_AND_THREADGROUP: u32 = 3;

pub(super) fn run(program: &mut Program, choices: &Specialization, _: &mut Layout) -> Result<()> {
    let stage = program.interface.stage;
    let shares_texture = program.interface.resources.iter().any(|resource| {
        matches!(resource.kind, ResourceKind::Texture(_))
            && resource.usage.read
            && resource.usage.written
    });
    let fence_obstacle = match stage {
        _ if !choices.target.fences => Some("on this adapter, or in WGSL"),
        Stage::Vertex | Stage::Fragment => Some("outside a kernel"),
        Stage::Kernel if choices.target.fences_wait && may_spin(program) => {
            Some("on Metal's backend, in a kernel that reads an atomic in a loop")
        }
        Stage::Kernel => shares_texture.then_some("in a kernel that reads and writes one texture"),
    };
    program.coherent_buffers = any_op(&program.main.body, |op| *op == Op::Fence);
    program.main.rewrite_ops(|b, op, _| match op {
        Op::Fence if let Some(obstacle) = fence_obstacle => {
            Err(Problem::unsupported(b.span, format_args!("atomic_thread_fence {obstacle}")))
        }
        // As a barrier of the program's, it is brought to where all threads reach it.
        Op::Fence if choices.target.fences_wait => {
            b.effect(Op::Barrier {
                scope: BarrierScope::Threadgroup,
                flags: DEVICE_AND_THREADGROUP,
            });
            Ok(Rewrite::Remove)
        }
        Op::Parameter(Parameter::Draw(DrawParameter::SampleCount)) => {
            match choices.fragment().samples {
                _ if stage != Stage::Fragment => Err(Problem::error(
                    b.span,
                    "only a fragment function can ask about its samples",
                )),
                Some(count) => Ok(Rewrite::Replace(b.u32(count))),
                None => Ok(Rewrite::Keep),
            }
        }
        _ => Ok(Rewrite::Keep),
    })
}

/// Whether a thread may loop until another has written. A barrier could keep that one from ever
/// getting there.
fn may_spin(program: &Program) -> bool {
    let reads_atomic = |kind: &StmtKind| matches!(kind, StmtKind::Let(_, Op::Atomic { .. }));
    any_stmt(&program.main.body, |kind| match kind {
        StmtKind::Loop { body, continuing, .. } => {
            any_stmt(body, reads_atomic) || any_stmt(continuing, reads_atomic)
        }
        _ => false,
    })
}
