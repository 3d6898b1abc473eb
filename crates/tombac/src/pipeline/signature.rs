//! Checks a table against what a function takes, and finds the variant that the table needs.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use tombac_msl::Stage;
use tombac_msl::runtime::{
    BufferArgument, BufferChoices, BufferOffsets, BufferSpace, Layout, SamplerSource,
    Specialization, Stride, TableSlot, TextureChoices,
};

use crate::base::error::{Error, Result, ensure};
use crate::device::Device;
use crate::gpu::{Capabilities, GpuBuffer, largest_binding, window_size};
use crate::record::argument::slot::{BufferSlot, Memory};
use crate::replay::Replay;
use crate::replay::argument::members;
use crate::replay::argument::table::Table;
use crate::replay::argument::textures;

/// The part of a variant's key that depends on what is bound. The default is the usual case.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct ArgumentChoices {
    /// Whether some `constant` argument can't be a uniform buffer where it is.
    storage_only: bool,
    /// A bit for each index whose bytes, from `set_bytes`, may travel as immediate data.
    host_bytes: u32,
    /// What is seldom needed, kept apart so that the usual key is small.
    buffers: Option<Box<BufferChoices>>,
    textures: Option<Box<TextureChoices>>,
}

impl ArgumentChoices {
    /// What a function of `stage` is compiled with on `device`, apart from its stage's own choices.
    pub fn specialization(&self, device: &Device, stage: Stage) -> Specialization {
        let mut specialization = Specialization::default();
        specialization.target = crate::gpu::target::target(device.caps(), stage);
        specialization.buffers = self.buffers.as_deref().cloned().unwrap_or_default();
        specialization.buffers.host_bytes = self.host_bytes;
        // Vertex functions get a new offset with most draws, and immediates are the cheapest way.
        let immediate = !specialization.target.limits.immediate_words.is_empty();
        // With other bindings, other arguments might be uniform than those that were checked.
        let BufferChoices { aliases, null, overlong, .. } = &specialization.buffers;
        let rebinds = !(aliases.is_empty() && null.is_empty() && overlong.is_empty());
        let storage_only = self.storage_only || rebinds || (stage == Stage::Vertex && immediate);
        specialization.buffers.offsets =
            if storage_only { BufferOffsets::Any } else { BufferOffsets::AnyInStorage };
        specialization.textures = self.textures.as_deref().cloned().unwrap_or_default();
        specialization
    }

    /// Whether every buffer argument is bound, apart from the others and within one binding, and
    /// the variant depends on no offset or stride.
    #[inline]
    pub fn has_plain_buffers(&self) -> bool {
        self.buffers.is_none()
    }

    fn buffers(&mut self) -> &mut BufferChoices {
        self.buffers.get_or_insert_default()
    }
}

/// What one function of a pipeline state takes.
pub(crate) struct Signature {
    /// As in messages: "kernel function `blur`".
    subject: String,
    layout: Layout,
    /// The entries of the table that it takes textures from, and those that it takes samplers from.
    pub(crate) texture_indices: Vec<u32>,
    pub(crate) sampler_indices: Vec<u32>,
    /// Whether a `constant` argument has been at an offset where no uniform buffer can start.
    /// From then on one variant serves all offsets, so that changing them never changes pipelines.
    storage_only: AtomicBool,
    /// Whether variants were made ahead. From then on, only [those](Self::foresee) are chosen
    /// where they can serve.
    is_foreseen: AtomicBool,
}

impl Signature {
    /// `layout` is that of the function compiled with the default [`ArgumentChoices`].
    pub fn new(name: &str, stage: Stage, layout: Layout) -> Self {
        let subject = format!("{} function `{name}`", stage.name());
        let textures = layout.textures.iter().map(|binding| &binding.argument);
        let samplers = layout.samplers.iter().filter_map(|binding| match &binding.source {
            SamplerSource::Argument(slot) => Some(slot),
            SamplerSource::Constant(_) => None,
        });
        Self {
            subject,
            texture_indices: indices(textures.chain(&layout.nullable_textures)),
            sampler_indices: indices(samplers.chain(&layout.baked_samplers)),
            layout,
            storage_only: AtomicBool::new(false),
            is_foreseen: AtomicBool::new(false),
        }
    }

    /// The buffer arguments that the function reads or writes.
    pub fn buffers(&self) -> impl Iterator<Item = &BufferArgument> {
        self.layout.buffers.iter().flat_map(|binding| &binding.arguments)
    }

    /// The choices to make variants for ahead of any table: with buffers for the small arguments,
    /// and with bytes.
    pub fn foresee(&self) -> Vec<ArgumentChoices> {
        self.is_foreseen.store(true, Relaxed);
        let with = |host_bytes| ArgumentChoices { host_bytes, ..self.usual_choices() };
        let mut choices = vec![with(0), with(self.layout.inlinable)];
        choices.dedup();
        if !self.layout.strides.is_empty() {
            let mut aligned = with(self.layout.inlinable);
            aligned.buffers().aligned_strides.clone_from(&self.layout.strides);
            choices.push(aligned);
        }
        choices
    }

    /// The choices for a table of buffers that needs nothing special.
    #[inline]
    pub fn usual_choices(&self) -> ArgumentChoices {
        ArgumentChoices { storage_only: self.storage_only.load(Relaxed), ..Default::default() }
    }

    /// Whether it reaches anything through an argument buffer. Its pass then
    /// [`reads_back`](crate::replay::Pass::reads_back).
    #[inline]
    pub fn has_members(&self) -> bool {
        !self.layout.members.is_empty()
    }

    /// Reads what the function's members hold out of the argument buffers in `table`. Before it
    /// waits for the GPU, it calls `end_pass`.
    #[inline]
    pub fn follow(
        &self,
        cx: &mut Replay<'_>,
        table: &mut Table,
        mut end_pass: impl FnMut(&mut Replay<'_>),
    ) -> Result<()> {
        if !self.has_members() {
            return Ok(());
        }
        members::follow(cx, &self.layout.members, table, &mut end_pass)
            .map_err(|error| self.blame(error))
    }

    /// Validates `table` as Metal's debug layer does, and says how the function must be compiled
    /// for it. [`Self::follow`] comes first.
    #[inline]
    pub fn choose(&self, device: &Device, table: &mut Table) -> Result<ArgumentChoices> {
        let mut choices = self.usual_choices();
        if !self.has_members() {
            table.forget_members();
        }
        self.choose_buffers(device.caps(), table, &mut choices)
            .and_then(|()| self.choose_textures(device, table, &mut choices))
            .map_err(|error| self.blame(error))?;
        Ok(choices)
    }

    /// Prefixes an error with the function's kind and name.
    pub fn blame(&self, error: Error) -> Error {
        error.context(&self.subject)
    }

    #[inline]
    fn choose_textures(
        &self,
        device: &Device,
        table: &Table,
        choices: &mut ArgumentChoices,
    ) -> Result<()> {
        if !(self.texture_indices.is_empty() && self.sampler_indices.is_empty()) {
            let textures = textures::specialize(&self.layout, table, device)?;
            choices.textures = (textures != TextureChoices::default()).then(|| Box::new(textures));
        }
        Ok(())
    }

    #[inline]
    fn choose_buffers(
        &self,
        caps: &Capabilities,
        table: &Table,
        choices: &mut ArgumentChoices,
    ) -> Result<()> {
        for argument in &self.layout.tested_buffers {
            if table.argument(argument).is_none() {
                choices.buffers().null.push(argument.resource);
            }
        }
        for binding in &self.layout.buffers {
            for argument in &binding.arguments {
                let Some(slot) = table.argument(argument) else {
                    let BufferArgument { index, name, .. } = argument;
                    ensure!(
                        argument.optional,
                        "missing buffer binding at index {index} for `{name}`"
                    );
                    choices.buffers().null.push(argument.resource);
                    continue;
                };
                validate(argument, slot)?;
                if slot.offset & (offset_alignment(argument.assumed_align) - 1) != 0 {
                    choices.buffers().misaligned.push(argument.resource);
                }
                if let BufferSpace::Uniform { size } = binding.space
                    && !choices.storage_only
                    && !can_be_uniform(caps, slot, size)
                {
                    self.storage_only.store(true, Relaxed);
                    choices.storage_only = true;
                }
                let Some(buffer) = slot.gpu_buffer() else {
                    choices.host_bytes |= 1_u32.checked_shl(argument.index).unwrap_or(0);
                    continue;
                };
                if is_overlong(caps, argument, buffer) {
                    // A wrapped buffer may end with less than a granule, which is out of reach.
                    let size = buffer.size() & !(GpuBuffer::GRANULE - 1);
                    let (buffers, window_size) = (choices.buffers(), window_size(caps));
                    buffers.overlong.push((argument.resource, size.div_ceil(window_size) as u32));
                    buffers.window_size = window_size as u32;
                }
                if argument.written {
                    self.find_aliases(table, buffer, choices);
                }
            }
        }
        choices.host_bytes &= self.layout.inlinable;
        let is_unforeseen =
            choices.host_bytes != self.layout.inlinable && self.is_foreseen.load(Relaxed);
        if is_unforeseen || !table.inlines_bytes {
            choices.host_bytes = 0;
        }
        if !self.layout.strides.is_empty() && !is_unforeseen && self.has_aligned_strides(table) {
            choices.buffers().aligned_strides.clone_from(&self.layout.strides);
        }
        Ok(())
    }

    /// Whether the strides are all in the host's bytes, and they and all offsets are aligned.
    fn has_aligned_strides(&self, table: &Table) -> bool {
        let is_aligned = |&Stride { index, offset, align }: &Stride| {
            let bytes = table.buffer(index).and_then(BufferSlot::bytes).unwrap_or_default();
            bytes.get(offset as usize).is_some_and(|&low| u32::from(low).is_multiple_of(align))
        };
        let mut slots = self.buffers().filter_map(|argument| table.argument(argument));
        self.layout.strides.iter().all(is_aligned)
            && slots.all(|slot| slot.offset.is_multiple_of(Stride::MAX_ALIGN.into()))
    }

    /// Notes the arguments in `written`, if there are several.
    fn find_aliases(&self, table: &Table, written: &GpuBuffer, choices: &mut ArgumentChoices) {
        let sharers = || {
            self.buffers().filter(|other| {
                let buffer = table.argument(other).and_then(BufferSlot::gpu_buffer);
                buffer.is_some_and(|buffer| buffer.id() == written.id())
            })
        };
        if sharers().nth(1).is_some() {
            let set = sharers().map(|argument| argument.resource).collect();
            let aliases = &mut choices.buffers().aliases;
            if !aliases.contains(&set) {
                aliases.push(set);
            }
        }
    }
}

/// Whether an argument may reach more of its buffer than one binding near its offset covers.
#[inline]
fn is_overlong(caps: &Capabilities, argument: &BufferArgument, buffer: &GpuBuffer) -> bool {
    let largest = largest_binding(caps);
    let stays_near = |extent: u32| !argument.written && u64::from(extent) <= largest / 2;
    buffer.size() > largest && !argument.extent.is_some_and(stays_near)
}

fn indices<'s>(slots: impl Iterator<Item = &'s TableSlot>) -> Vec<u32> {
    slots.map(|slot| slot.index).collect::<BTreeSet<_>>().into_iter().collect()
}

#[inline]
fn validate(argument: &BufferArgument, slot: &BufferSlot) -> Result<()> {
    let BufferArgument { name, index, min_size, .. } = argument;
    let (offset, length) = (slot.offset, slot.length());
    let space = length.saturating_sub(offset);
    ensure!(
        space >= u64::from(*min_size),
        "argument `{name}` from buffer({index}) with offset({offset}) and length({length}) has \
         space for {space} bytes, but the argument has a length({min_size})"
    );
    let align = offset_alignment(argument.align);
    ensure!(
        offset & (align - 1) == 0,
        "the offset into the buffer `{name}` that is bound at buffer index {index} must be a \
         multiple of {align} but was set to {offset}"
    );
    ensure!(
        !(argument.written && matches!(slot.memory, Memory::Bytes(..))),
        "bytes are bound at index {index} to `{name}`, which the function writes; use a buffer"
    );
    Ok(())
}

/// An object aligned to more than a vector is still read a vector at a time.
#[inline]
pub(crate) fn offset_alignment(align: u32) -> u64 {
    u64::from(align).min(GpuBuffer::GRANULE)
}

#[inline]
pub(crate) fn can_be_uniform(caps: &Capabilities, slot: &BufferSlot, size: u32) -> bool {
    let alignment = u64::from(caps.limits.min_uniform_buffer_offset_alignment);
    slot.offset & (alignment - 1) == 0
        && slot.gpu_buffer().is_none_or(|buffer| slot.offset + u64::from(size) <= buffer.size())
}
