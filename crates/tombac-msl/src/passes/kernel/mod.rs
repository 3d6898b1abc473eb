//! Gives a kernel its workgroup: its inputs, and `[[threadgroup(n)]]` memory.
//!
//! Metal's rules: a grid has any size along each axis, and with `dispatchThreads` the threadgroups
//! at its edges are smaller and say so. A workgroup has one size, so the threads that such a
//! threadgroup lacks return at once, and predication later keeps its barriers working.
//!
//! A kernel that uses SIMD-groups gets a workgroup of one dimension whose invocation index is
//! Metal's thread index, so the threads that are absent are always the last.

mod geometry;
mod memory;
mod stage_in;

use geometry::{Geometry, Shape};
use rustc_hash::FxHashMap;

use super::stage::used_inputs;
use crate::contract::{Grid, Layout, Specialization};
use crate::interface::{Interface, Slot, Stage, Variable};
use crate::ir::{BarrierScope, Op, Program, Rewrite, any_op};
use crate::problem::{Problem, Result};

/// The threads of a threadgroup whose size nobody gave.
const DEFAULT_THREADS: u32 = 64;

pub(crate) fn run(
    program: &mut Program,
    specialization: &Specialization,
    layout: &mut Layout,
) -> Result<()> {
    // A vertex function that runs as a kernel has its workgroup already.
    if program.interface.stage != Stage::Kernel || layout.prepass.is_some() {
        return Ok(());
    }
    let choices = &*specialization.kernel();
    let (size, threads) = threadgroup_size(&program.interface, choices.threadgroup_size)?;
    let inputs: Vec<_> =
        used_inputs(program).into_iter().map(|(place, it)| (place, it.clone())).collect();
    let limits = specialization.target.limits.workgroup_size;
    let shape = Shape {
        size,
        flat: uses_simd_groups(program)
            || size.iter().zip(limits).any(|(&extent, limit)| extent > limit),
        folded: choices.grid == Grid::Folded,
        partial: choices.partial_threadgroups,
        has_region: choices.has_region,
        simd_width: specialization.simd.lanes(&specialization.target),
    };
    program.native.workgroup_size = if shape.flat { [threads, 1, 1] } else { size };
    layout.workgroup_size = Some(program.native.workgroup_size);
    layout.stage_in = stage_in::complete(&choices.stage_in, &inputs);

    let values = program.main.prepend(|b| {
        let mut geometry = Geometry::new(b, &mut program.native, shape);
        let mut reader = stage_in::Reader::new(&mut program.interface.resources);
        geometry.dismiss_absent_threads();
        let mut read = |input: &Variable| match input.slot {
            Slot::Builtin(builtin) => geometry.input(builtin, input),
            Slot::Attribute(index) => {
                let attribute =
                    layout.stage_in.iter().find(|attribute| attribute.index == index)?;
                Some(reader.read(&mut geometry, attribute, input))
            }
            _ => None,
        };
        let value = |(place, input): &(usize, Variable)| match read(input) {
            Some(value) => Ok((*place as u32, value)),
            None => Err(Problem::error(
                input.span,
                format!("'{}' is not an input of kernels", input.name),
            )),
        };
        inputs.iter().map(value).collect::<Result<FxHashMap<_, _>>>()
    })?;
    program.main.rewrite_ops(|_, op, _| match op {
        // An input that has no value here feeds only dead code.
        Op::Input(index) => {
            Ok(values.get(index).copied().map_or(Rewrite::Remove, Rewrite::Replace))
        }
        _ => Ok(Rewrite::Keep),
    })?;
    memory::bind(program, &choices.threadgroup_memory, threads)
}

/// Whether a kernel takes its place in a SIMD-group or quad, or calls a function of one.
pub(super) fn uses_simd_groups(program: &Program) -> bool {
    program.interface.inputs.iter().any(|input| geometry::is_about_lanes(&input.slot))
        || any_op(&program.main.body, |op| {
            matches!(op, Op::Simd(..) | Op::Barrier { scope: BarrierScope::SimdGroup, .. })
        })
}

/// The size, and the number of threads.
fn threadgroup_size(interface: &Interface, chosen: Option<[u32; 3]>) -> Result<([u32; 3], u32)> {
    let most = interface.max_total_threads_per_threadgroup.unwrap_or(1024).max(1);
    let [x, y, z] = chosen.unwrap_or([DEFAULT_THREADS.min(most), 1, 1]);
    let threads = x.saturating_mul(y).saturating_mul(z);
    if !(1..=most).contains(&threads) {
        let name = &interface.name;
        let message =
            format!("a threadgroup of '{name}' has 1 to {most} threads, not {x} x {y} x {z}");
        return Err(Problem::error(interface.span, message));
    }
    Ok(([x, y, z], threads))
}
