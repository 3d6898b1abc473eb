//! Validates the buffers of a table as Metal's debug layer does, and finds the variant that they need.
//!
//! Each argument is reduced to a few [`Facts`], and the variant follows from those alone. So an
//! entry that hasn't changed isn't looked at, and one whose facts stay the same changes nothing.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use tombac_msl::runtime::{BufferArgument, BufferChoices, Stride};

use super::slot::BufferSlot;
use super::table::Table;
use crate::base::error::{Error, Result, ensure};
use crate::gpu::{Capabilities, GpuBuffer, ResourceId, largest_binding, window_size};
use crate::pipeline::entries::EntrySet;
use crate::pipeline::signature::{ArgumentChoices, BufferRule, Signature};

/// All that the choice of a variant depends on, of one buffer argument.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Facts {
    /// Its buffer, unless it is null or holds bytes.
    buffer: Option<ResourceId>,
    flags: Flags,
}

bitflags::bitflags! {
    #[derive(Clone, Copy, Default, PartialEq, Eq)]
    struct Flags: u8 {
        /// Its offset doesn't suit a type that the function casts it to.
        const MISALIGNED = 1;
        const NULL = 2;
        /// The usual variant has it in a uniform buffer, which can't start at its offset.
        const NOT_UNIFORM = 4;
        /// Its offset, or a stride in it, isn't known to be aligned.
        const UNALIGNED_STRIDES = 8;
    }
}

/// Validates the arguments whose entries are `dirty`, and updates their `facts`. Says whether any of
/// those differ from before.
#[inline(always)]
pub(super) fn update_facts(
    caps: &Capabilities,
    signature: &Signature,
    table: &Table,
    dirty: EntrySet,
    facts: &mut [Facts],
) -> Result<bool> {
    let mut differ = false;
    for (rule, known) in signature.buffer_rules.iter().zip(facts) {
        if !dirty.intersects(rule.dirty_bit) {
            continue;
        }
        let found = match table.buffer_at(rule.entry) {
            Some(slot) if is_valid(rule, slot) => facts_of(caps, signature, rule, slot),
            slot => {
                ensure_may_be_null(rule, slot).map_err(|error| signature.blame(error))?;
                Facts { buffer: None, flags: Flags::NULL }
            }
        };
        differ |= std::mem::replace(known, found) != found;
    }
    Ok(differ)
}

#[inline(always)]
fn is_valid(rule: &BufferRule, slot: &BufferSlot) -> bool {
    slot.offset & rule.invalid_bits == 0
        && slot.offset + rule.min_size <= slot.length()
        && (slot.id().is_some() || !rule.argument.written)
}

/// Accepts an empty entry if the function allows one, and says what is wrong with any other.
#[cold]
fn ensure_may_be_null(rule: &BufferRule, slot: Option<&BufferSlot>) -> Result<()> {
    let BufferArgument { name, index, min_size, optional, .. } = &rule.argument;
    let Some(slot) = slot else {
        ensure!(
            *optional || !rule.is_accessed,
            "missing buffer binding at index {index} for `{name}`"
        );
        return Ok(());
    };
    let (offset, length) = (slot.offset, slot.length());
    let space = length.saturating_sub(offset);
    ensure!(
        space >= rule.min_size,
        "argument `{name}` from buffer({index}) with offset({offset}) and length({length}) has \
         space for {space} bytes, but the argument has a length({min_size})"
    );
    let align = rule.invalid_bits + 1;
    ensure!(
        offset.is_multiple_of(align),
        "the offset into the buffer `{name}` that is bound at buffer index {index} must be a \
         multiple of {align} but was set to {offset}"
    );
    Err(Error::invalid(format!(
        "bytes are bound at index {index} to `{name}`, which the function writes; use a buffer"
    )))
}

#[inline(always)]
fn facts_of(
    caps: &Capabilities,
    signature: &Signature,
    rule: &BufferRule,
    slot: &BufferSlot,
) -> Facts {
    let mut flags = Flags::empty();
    flags.set(Flags::MISALIGNED, slot.offset & rule.misaligned_bits != 0);
    // Once the function has given up uniform buffers, the fact stays the same at every offset.
    if let Some(size) = rule.uniform_size
        && (signature.storage_only.load(Relaxed) || !can_be_uniform(caps, slot, size))
    {
        flags |= Flags::NOT_UNIFORM;
    }
    if rule.strides.as_ref().is_some_and(|strides| !has_aligned_strides(slot, strides)) {
        flags |= Flags::UNALIGNED_STRIDES;
    }
    Facts { buffer: slot.id(), flags }
}

#[inline]
fn can_be_uniform(caps: &Capabilities, slot: &BufferSlot, size: u32) -> bool {
    let alignment = u64::from(caps.limits.min_uniform_buffer_offset_alignment);
    slot.offset & (alignment - 1) == 0
        && slot.gpu_buffer().is_none_or(|buffer| slot.offset + u64::from(size) <= buffer.size())
}

/// Whether the slot's offset is aligned, and it holds bytes in which all of `strides` are.
fn has_aligned_strides(slot: &BufferSlot, strides: &[Stride]) -> bool {
    let bytes = slot.bytes().unwrap_or_default();
    let is_aligned = |&Stride { offset, align, .. }: &Stride| {
        bytes.get(offset as usize).is_some_and(|&low| u32::from(low).is_multiple_of(align))
    };
    slot.offset.is_multiple_of(Stride::MAX_ALIGN.into()) && strides.iter().all(is_aligned)
}

impl Facts {
    /// Takes an argument to need nothing special, whatever its entry holds.
    pub fn assume_usual(&mut self) {
        self.flags = Flags::empty();
    }
}

/// Sets the part of `choices` that is about buffers, from the `facts` of all arguments.
#[inline]
pub(super) fn choose_for_buffers(
    caps: &Capabilities,
    signature: &Signature,
    table: &Table,
    facts: &[Facts],
    choices: &mut ArgumentChoices,
) {
    let arguments = || signature.buffer_rules.iter().zip(facts);
    let mut unusual: Option<Arc<BufferChoices>> = None;
    let (mut all_flags, mut host_bytes) = (Flags::empty(), 0);
    for (rule, facts) in arguments() {
        let argument = &rule.argument;
        all_flags |= facts.flags;
        if facts.flags.contains(Flags::MISALIGNED) {
            edit(&mut unusual).misaligned.push(argument.resource);
        }
        if facts.flags.contains(Flags::NULL) {
            edit(&mut unusual).null.push(argument.resource);
            // The strides of an argument that isn't there are unknown.
            if rule.strides.as_ref().is_some_and(|strides| !strides.is_empty()) {
                all_flags |= Flags::UNALIGNED_STRIDES;
            }
        } else if facts.buffer.is_none() {
            host_bytes |= 1_u32.checked_shl(rule.entry as u32).unwrap_or(0);
        } else if rule.is_accessed {
            note_if_overlong(caps, rule, table, &mut unusual);
            // All arguments in a buffer that is written must share one binding.
            let sharers =
                || arguments().filter(|it| it.1.buffer == facts.buffer && it.0.is_accessed);
            if argument.written && sharers().nth(1).is_some() {
                let set = sharers().map(|(rule, _)| rule.argument.resource).collect();
                let aliases = &mut edit(&mut unusual).aliases;
                if !aliases.contains(&set) {
                    aliases.push(set);
                }
            }
        }
    }

    if all_flags.contains(Flags::NOT_UNIFORM) && !signature.storage_only.load(Relaxed) {
        signature.storage_only.store(true, Relaxed);
    }
    choices.storage_only = signature.storage_only.load(Relaxed);
    // A warmed function has variants with none and with all of its small arguments inlined. Any
    // other mix makes do with the first, so that nothing is compiled.
    let inlinable = signature.layout.inlinable;
    let is_unwarmed_mix = host_bytes & inlinable != inlinable && signature.is_warmed.load(Relaxed);
    choices.host_bytes = if is_unwarmed_mix { 0 } else { host_bytes & inlinable };
    if let Some(aligned) = &signature.aligned_strides
        && !is_unwarmed_mix
        && !all_flags.contains(Flags::UNALIGNED_STRIDES)
    {
        match unusual {
            None => unusual = Some(Arc::clone(aligned)),
            Some(_) => edit(&mut unusual).aligned_strides.clone_from(&aligned.aligned_strides),
        }
    }
    choices.buffers = unusual;
}

#[cold]
fn edit(choices: &mut Option<Arc<BufferChoices>>) -> &mut BufferChoices {
    Arc::make_mut(choices.get_or_insert_default())
}

/// Notes an argument that may reach more of its buffer than one binding near its offset covers.
#[inline]
fn note_if_overlong(
    caps: &Capabilities,
    rule: &BufferRule,
    table: &Table,
    choices: &mut Option<Arc<BufferChoices>>,
) {
    let (argument, largest) = (&rule.argument, largest_binding(caps));
    let size =
        table.buffer_at(rule.entry).and_then(BufferSlot::gpu_buffer).map_or(0, |it| it.size());
    let stays_near = |extent: u32| !argument.written && u64::from(extent) <= largest / 2;
    if size > largest && !argument.extent.is_some_and(stays_near) {
        // A wrapped buffer may end with less than a granule, which is out of reach.
        let size = size & !(GpuBuffer::GRANULE - 1);
        let (choices, window_size) = (edit(choices), window_size(caps));
        choices.overlong.push((argument.resource, size.div_ceil(window_size) as u32));
        choices.window_size = window_size as u32;
    }
}
