//! Decides which binding each buffer argument gets, within the adapter's limits.

use std::collections::BTreeSet;

use super::windows;
use crate::contract::{
    BufferArgument, BufferBinding, BufferChoices, BufferOffsets, BufferSpace, Layout,
    Specialization,
};
use crate::interface::{Interface, ResourceKind};
use crate::problem::{Problem, Result};

/// The bindings of `arguments`, in order of their numbers.
pub(super) fn plan(
    arguments: Vec<BufferArgument>,
    interface: &Interface,
    specialization: &Specialization,
    other_storage_buffers: u32,
) -> Result<Vec<BufferBinding>> {
    let mut bindings = storage_bindings(arguments, specialization);
    if specialization.buffers.offsets != BufferOffsets::Any {
        choose_uniforms(&mut bindings, interface, specialization);
    }
    let room = specialization.target.limits.storage_buffers.saturating_sub(other_storage_buffers);
    pool_the_excess(&mut bindings, interface, &specialization.buffers, room as usize)?;
    add_continuations(&mut bindings, &specialization.buffers, room as usize);
    number(&mut bindings, interface);
    Ok(bindings)
}

/// A storage binding for each argument, or for each set of aliases.
fn storage_bindings(
    arguments: Vec<BufferArgument>,
    specialization: &Specialization,
) -> Vec<BufferBinding> {
    let choices = &specialization.buffers;
    let alias_set = |resource| choices.aliases.iter().position(|set| set.contains(&resource));
    let mut bindings: Vec<BufferBinding> = Vec::new();
    for argument in arguments {
        if choices.null.contains(&argument.resource) {
            continue;
        }
        let set = alias_set(argument.resource);
        let shared = set.and_then(|_| {
            bindings.iter().position(|binding| alias_set(binding.arguments[0].resource) == set)
        });
        let place = shared.unwrap_or_else(|| {
            bindings.push(unnumbered(BufferSpace::ReadOnly, Vec::new()));
            bindings.len() - 1
        });
        if argument.written {
            bindings[place].space = BufferSpace::ReadWrite;
        }
        bindings[place].arguments.push(argument);
    }
    bindings
}

fn unnumbered(space: BufferSpace, arguments: Vec<BufferArgument>) -> BufferBinding {
    BufferBinding { binding: 0, space, arguments, continuations: Vec::new() }
}

fn count_storage(bindings: &[BufferBinding]) -> usize {
    bindings.iter().filter(|it| !matches!(it.space, BufferSpace::Uniform { .. })).count()
}

/// The only argument of a read-only storage binding.
fn lone_reader(binding: &BufferBinding) -> Option<&BufferArgument> {
    match binding.arguments.as_slice() {
        [only] if binding.space == BufferSpace::ReadOnly => Some(only),
        _ => None,
    }
}

fn is_constant(interface: &Interface, argument: &BufferArgument) -> bool {
    let kind = &interface.resources[argument.resource as usize].kind;
    matches!(kind, ResourceKind::Buffer(pointee) if pointee.is_constant_space)
}

/// Makes uniform buffers of small `constant` arguments, which many GPUs read faster.
fn choose_uniforms(
    bindings: &mut [BufferBinding],
    interface: &Interface,
    specialization: &Specialization,
) {
    let limits = &specialization.target.limits;
    let candidates = bindings.iter_mut().filter_map(|binding| {
        let argument = lone_reader(binding).filter(|argument| is_constant(interface, argument))?;
        let size = argument.extent?.max(1).checked_next_multiple_of(16)?;
        (size <= limits.uniform_size).then_some((binding, size))
    });
    // One is kept for the parameter block.
    for (binding, size) in candidates.take(limits.uniform_buffers.saturating_sub(1) as usize) {
        binding.space = BufferSpace::Uniform { size };
    }
}

/// Moves read-only arguments into one binding, the cheapest to copy first, until `room` storage
/// bindings are enough.
fn pool_the_excess(
    bindings: &mut Vec<BufferBinding>,
    interface: &Interface,
    choices: &BufferChoices,
    room: usize,
) -> Result<()> {
    let needed = count_storage(bindings);
    if needed <= room {
        return Ok(());
    }
    let mut pooled: Vec<_> = bindings.iter().filter_map(lone_reader).cloned().collect();
    if pooled.len() <= needed - room {
        let written = needed - pooled.len();
        let and_reads = if pooled.is_empty() { "" } else { " and reads others" };
        return Err(Problem::unsupported(
            interface.span,
            format_args!(
                "'{}' writes {written} buffers{and_reads}, but this adapter has only {room} \
                 storage bindings for them",
                interface.name
            ),
        ));
    }
    pooled.sort_by_key(|it| {
        let is_overlong = choices.overlong.iter().any(|&(resource, _)| resource == it.resource);
        (is_overlong, it.extent.unwrap_or(u32::MAX), !is_constant(interface, it))
    });
    pooled.truncate(needed - room + 1);
    bindings.retain(|binding| !pooled.contains(&binding.arguments[0]));
    bindings.push(unnumbered(BufferSpace::Pool, pooled));
    Ok(())
}

/// Deals the storage bindings that are left to the overlong buffers, one at a time.
fn add_continuations(bindings: &mut [BufferBinding], choices: &BufferChoices, room: usize) {
    for _ in count_storage(bindings)..room {
        let takers = bindings.iter_mut().filter(|binding| {
            windows::falls_short(binding, choices) && windows::can_continue(binding, choices)
        });
        let Some(neediest) = takers.min_by_key(|it| it.continuations.len()) else { break };
        neediest.continuations.push(0);
    }
}

/// Gives each binding the table index of its first argument, or else a number past the table.
fn number(bindings: &mut [BufferBinding], interface: &Interface) {
    const TABLE_SIZE: u32 = 31;
    let mut taken =
        BTreeSet::from([Layout::PARAMETER_BINDING, Layout::STATUS_BINDING, Layout::TABLE_BINDING]);
    let mut spare = TABLE_SIZE;
    for binding in bindings.iter_mut() {
        let first = &binding.arguments[0];
        let in_table = interface.resources[first.resource as usize].parent.is_none();
        binding.binding = if in_table { first.index } else { spare };
        while !taken.insert(binding.binding) {
            spare += 1;
            binding.binding = spare;
        }
    }
    let free = (TABLE_SIZE..).filter(|number| !taken.contains(number));
    let continuations = bindings.iter_mut().flat_map(|binding| &mut binding.continuations);
    continuations.zip(free).for_each(|(number, free)| *number = free);
    bindings.sort_by_key(|binding| binding.binding);
}
