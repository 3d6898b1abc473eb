//! Binds buffer arguments.
//!
//! Metal's rules: a stage has 31 buffers, each may start at any offset that suits its type or be
//! null, and several may lie in one buffer. Here an argument becomes a pointer into a binding, at
//! an offset that the host supplies as a parameter.

mod alignment;
mod extent;
mod inline;
mod plan;
pub(super) mod windows;

use naga::ResourceBinding;
use rustc_hash::FxHashMap;

use super::status;
use crate::contract::{
    BufferArgument, BufferBinding, BufferChoices, BufferOffsets, BufferSpace, Layout, Member,
    Parameter, Specialization, StatusWord,
};
use crate::interface::{Interface, ResourceKind};
use crate::ir::{BufferKind, Definitions, GlobalId, Op, Program, ResourceId, Rewrite, Root};
use crate::problem::Result;

/// Where an argument points.
#[derive(Clone, Copy)]
struct Start {
    global: GlobalId,
    /// Whether [`Parameter::BufferOffset`] is added.
    shifted: bool,
}

pub(crate) fn run(
    program: &mut Program,
    specialization: &Specialization,
    layout: &mut Layout,
) -> Result<()> {
    let choices = &specialization.buffers;
    alignment::lower(program, &choices.misaligned);
    let (mut reached, tested) = arguments(program).into_iter().partition(|argument| {
        let usage = program.interface.resources[argument.resource as usize].usage;
        usage.read || usage.written
    });
    inline::choose(program, specialization, &mut reached, layout);
    let textures = layout.textures.iter().filter(|binding| binding.is_buffer()).count() as u32;
    let plan = |reports: bool| {
        let others = u32::from(reports) + textures;
        plan::plan(reached.clone(), &program.interface, specialization, others)
    };
    let mut bindings = plan(layout.status)?;
    // Reporting that a buffer is not all there takes a binding too.
    if bindings.iter().any(|binding| windows::falls_short(binding, choices)) {
        bindings = plan(true)?;
    }

    let mut starts = FxHashMap::default();
    for binding in &bindings {
        let global = declare(program, layout, binding, choices);
        let shifted = match binding.space {
            BufferSpace::Uniform { .. } => false,
            _ => binding.arguments.len() > 1 || choices.offsets != BufferOffsets::Aligned,
        };
        for argument in &binding.arguments {
            starts.insert(ResourceId(argument.resource), Start { global, shifted });
        }
    }
    layout.buffers = bindings;
    list_members(&program.interface, layout);
    layout.tested_buffers = tested;

    let resources = &program.interface.resources;
    let is_buffer = |id: ResourceId| matches!(resources[id.index()].kind, ResourceKind::Buffer(_));
    let is_null = |id: ResourceId| is_buffer(id) && choices.null.contains(&id.0);
    let is_inlined =
        |id: ResourceId| layout.inlined_buffers.iter().any(|it| it.argument.resource == id.0);
    let definitions = Definitions::of(&program.main);
    program.main.rewrite_ops(|b, op, _| {
        Ok(match *op {
            Op::IsBound(id) if is_buffer(id) => Rewrite::Replace(b.bool(!is_null(id))),
            // With no offsets and no aliases, any addresses that lie apart will do.
            Op::Parameter(Parameter::BufferAddress { resource, is_high, .. })
                if choices.offsets == BufferOffsets::Aligned =>
            {
                let number = if is_null(ResourceId(resource)) { 0 } else { resource + 1 };
                let address = u64::from(number) * Parameter::BUFFER_SPACING;
                Rewrite::Replace(b.u32(if is_high { (address >> 32) as u32 } else { 0 }))
            }
            Op::Resource(id) if is_buffer(id) => match starts.get(&id) {
                Some(&Start { global, shifted }) => {
                    let mut pointer = b.global_address(global);
                    if shifted {
                        let offset = b.parameter(Parameter::BufferOffset(id.0));
                        pointer = b.index(pointer, offset, 1);
                    }
                    Rewrite::Replace(pointer)
                }
                None if is_inlined(id) => Rewrite::Keep,
                None => Rewrite::Remove,
            },
            // Through a null pointer, loads give zero and stores are dropped.
            _ => match op.accessed_pointer().and_then(|pointer| definitions.root(pointer)) {
                Some(Root::Resource(id)) if is_null(id) => Rewrite::Remove,
                _ => Rewrite::Keep,
            },
        })
    })
}

/// The buffer arguments that the function uses.
fn arguments(program: &Program) -> Vec<BufferArgument> {
    let assumed = alignment::assumed(program);
    let resources = (0..).zip(&program.interface.resources).zip(extent::of_resources(program));
    let arguments = resources.filter_map(|((id, resource), extent)| match &resource.kind {
        ResourceKind::Buffer(pointee) if resource.usage.is_any() => Some(BufferArgument {
            name: resource.name.clone(),
            index: resource.index,
            is_member: resource.parent.is_some(),
            resource: id,
            min_size: pointee.ty.data_size(),
            align: pointee.align.max(1),
            assumed_align: assumed[id as usize].max(pointee.align),
            optional: resource.usage.null_tested || resource.parent.is_some(),
            written: resource.usage.written,
            extent,
        }),
        _ => None,
    });
    arguments.collect()
}

/// Notes what comes from argument buffers. Any of it may be null while no thread comes to it.
fn list_members(interface: &Interface, layout: &mut Layout) {
    layout.members = Member::list(interface);
    for slot in layout.textures.iter().map(|binding| &binding.argument) {
        if slot.is_member && !layout.nullable_textures.contains(slot) {
            layout.nullable_textures.push(slot.clone());
        }
    }
}

/// Adds a global for the binding and one for each of its continuations, and gives the first.
fn declare(
    program: &mut Program,
    layout: &mut Layout,
    planned: &BufferBinding,
    choices: &BufferChoices,
) -> GlobalId {
    let falls_short = windows::falls_short(planned, choices);
    let overflow = falls_short.then(|| status::flag(program, layout, StatusWord::PastBinding));
    let name = if planned.space == BufferSpace::Pool { "pool" } else { &planned.arguments[0].name };
    let first = GlobalId(program.globals.len() as u32);
    for binding in planned.numbers() {
        let binding = ResourceBinding { group: Layout::BUFFER_GROUP, binding };
        let kind = match planned.space {
            BufferSpace::Uniform { size } => BufferKind::Uniform { binding, size },
            space => {
                BufferKind::Storage { binding, writable: space == BufferSpace::ReadWrite, overflow }
            }
        };
        program.add_buffer(name, 16, kind);
    }
    first
}
