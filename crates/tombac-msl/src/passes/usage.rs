//! What the optimised code shows: how each resource is used, and whether anything is left that
//! can't run.

use super::memory::Addresses;
use crate::contract::Parameter;
use crate::interface::{Stage, Usage};
use crate::ir::{
    AtomicFunction, BarrierScope, GlobalKind, Op, Program, Root, TextureFunction, Variable,
    for_each_op,
};
use crate::problem::{Problem, Result};

const MAX_LOCAL_SIZE: u32 = 128 << 10;
const MAX_CONSTANT_SIZE: u32 = 16 << 20;

/// Fails at the first operation that is unsupported or belongs to another stage, or use of a
/// function constant that has no value.
pub(super) fn require_runnable(program: &Program) -> Result<()> {
    let (stage, mut problem) = (program.interface.stage, None);
    for_each_op(&program.main.body, &mut |op, _, span| match op {
        _ if problem.is_some() => {}
        Op::Unsupported(feature) => problem = Some(Problem::unsupported(span, feature)),
        Op::Discard | Op::Derivative(..) if stage != Stage::Fragment => {
            let what =
                if *op == Op::Discard { "call discard_fragment" } else { "take derivatives" };
            problem = Some(Problem::error(span, format!("only a fragment function can {what}")));
        }
        Op::Barrier { scope: BarrierScope::Threadgroup, .. } if stage != Stage::Kernel => {
            problem = Some(Problem::error(span, "only a kernel can call threadgroup_barrier"));
        }
        Op::Global(global) => {
            let global = &program.globals[global.index()];
            if let GlobalKind::Unset(name) = global.kind {
                let message = format!("function constant '{name}' is used but has no value");
                problem = Some(Problem::error(span, message).note(global.span, "declared here"));
            }
        }
        _ => {}
    });
    problem.map_or(Ok(()), Err)
}

/// Fails at the first read of a local or a constant that no driver would take.
pub(super) fn require_modest_sizes(program: &Program) -> Result<()> {
    let mut problem = None;
    for function in program.all_functions() {
        for_each_op(&function.body, &mut |op, _, span| {
            let Op::Read(place) = op else { return };
            let (ty, space, limit) = match place.variable {
                Variable::Local(id) => (&function.locals[id.index()].ty, "thread", MAX_LOCAL_SIZE),
                Variable::Global(id) => {
                    (&program.globals[id.index()].ty, "constant", MAX_CONSTANT_SIZE)
                }
            };
            if ty.size() > limit && problem.is_none() {
                let size = ty.size();
                let message =
                    format!("an array in {space} memory takes {size} bytes; the limit is {limit}");
                problem = Some(Problem::error(span, message));
            }
        });
    }
    problem.map_or(Ok(()), Err)
}

pub(super) fn infer(program: &mut Program) {
    let main = &program.main;
    let addresses = Addresses::of(main);
    let mut usages =
        vec![Usage { extent: Some(0), ..Usage::default() }; program.interface.resources.len()];
    for_each_op(&main.body, &mut |op, result, _| {
        let mut note = |handle, read: bool, written: bool, size: u32| {
            let Some(address) = addresses.get(handle) else { return };
            let Root::Resource(resource) = address.root else { return };
            let usage = &mut usages[resource.index()];
            usage.read |= read;
            usage.written |= written;
            usage.null_tested |= !read && !written;
            let start = u32::try_from(address.constant).ok().filter(|_| address.terms.is_empty());
            usage.extent =
                usage.extent.zip(start).map(|(end, at)| end.max(at.saturating_add(size)));
        };
        let size = |value| main.ty(value).size();
        match op {
            Op::Load { pointer, .. } => note(*pointer, true, false, result.map_or(0, size)),
            Op::Store { pointer, value, .. } => note(*pointer, false, true, size(*value)),
            Op::Atomic { function, pointer, operands } => note(
                *pointer,
                *function != AtomicFunction::Store,
                *function != AtomicFunction::Load,
                operands.first().copied().or(result).map_or(0, size),
            ),
            Op::Texture(texture) => {
                match texture.function {
                    TextureFunction::Fence => {}
                    TextureFunction::IsNull => note(texture.texture, false, false, 0),
                    TextureFunction::Write => note(texture.texture, false, true, 0),
                    TextureFunction::Atomic(_) => note(texture.texture, true, true, 0),
                    _ => note(texture.texture, true, false, 0),
                }
                texture.sampler.into_iter().for_each(|sampler| note(sampler, true, false, 0));
            }
            Op::IsBound(resource) => usages[resource.index()].null_tested = true,
            // The address of an argument that is not bound is zero.
            Op::Parameter(Parameter::BufferAddress { resource, .. }) => {
                usages[*resource as usize].null_tested = true;
            }
            _ => {}
        }
    });
    for (resource, usage) in program.interface.resources.iter_mut().zip(usages) {
        resource.usage = usage;
    }
}
