//! One stage's argument tables during replay, with a dirty bit for each entry that has changed.

use std::borrow::Cow;

use tombac_msl::runtime::{BufferArgument, Parameter};

use super::slot::BufferSlot;
use crate::base::error::{Error, Result};
use crate::gpu::GpuBuffer;
use crate::pipeline::entries::{EntrySet, buffer_entry};
use crate::record::argument::{Change, InlineBytes, ensure_offset};
use crate::replay::Replay;
use crate::resource::sampler::SamplerState;
use crate::resource::texture::Texture;

/// The buffers, textures and samplers that are set for a stage. After the entries that Metal has
/// come those of emulations, and of [members](crate::pipeline::entries).
#[derive(Clone)]
pub(crate) struct Table<'p> {
    buffers: Vec<Option<BufferSlot<'p>>>,
    textures: Vec<Option<Cow<'p, Texture>>>,
    samplers: Vec<Option<Cow<'p, SamplerState>>>,
    /// The entries that were set since [`Binder::choose`](super::Binder::choose) last looked.
    pub(super) dirty: EntrySet,
}

impl Default for Table<'_> {
    fn default() -> Self {
        let (buffers, textures, samplers) = Default::default();
        Self { buffers, textures, samplers, dirty: EntrySet::ALL }
    }
}

impl<'p> Table<'p> {
    /// Makes a recorded change. `bytes` is of the pass that recorded it.
    #[inline(always)]
    pub fn apply(&mut self, change: &'p Change, bytes: &'p InlineBytes) -> Result<()> {
        match *change {
            Change::Buffer { index, ref buffer, offset } => {
                let slot = || buffer.as_ref().map(|it| BufferSlot::user(Cow::Borrowed(it), offset));
                self.set_buffer(index.into(), slot);
            }
            Change::BufferOffset { index, offset } => self.move_buffer(index, offset)?,
            Change::Bytes { index, ref range } => {
                let bytes = bytes.get(range);
                self.set_buffer(index.into(), || Some(BufferSlot::of_bytes(bytes)));
            }
            Change::Texture { index, ref texture } => {
                self.set_texture(index.into(), texture.as_ref().map(Cow::Borrowed));
            }
            Change::Sampler { index, ref sampler } => {
                self.set_sampler(index.into(), sampler.as_ref().map(Cow::Borrowed));
            }
        }
        Ok(())
    }

    /// Changes the offset of an entry.
    #[inline(always)]
    pub fn move_buffer(&mut self, index: u8, offset: u64) -> Result<()> {
        match self.buffer_mut(index.into()) {
            Some(slot) if offset <= slot.length() => slot.offset = offset,
            slot => return refuse_offset(slot.as_deref(), index, offset),
        }
        self.dirty |= EntrySet::buffer(index.into());
        Ok(())
    }

    /// Empties it, for another encoder.
    #[inline]
    pub fn clear(&mut self) {
        self.buffers.iter_mut().for_each(|entry| *entry = None);
        self.textures.clear();
        self.samplers.clear();
        self.dirty = EntrySet::ALL;
    }

    /// Takes a closure, so that the slot is built in its place and not copied there.
    #[inline(always)]
    pub(super) fn set_buffer(
        &mut self,
        entry: usize,
        slot: impl FnOnce() -> Option<BufferSlot<'p>>,
    ) {
        self.dirty |= EntrySet::buffer(entry);
        let entry = entry_mut(&mut self.buffers, entry);
        *entry = None;
        *entry = slot();
    }

    #[inline(always)]
    pub fn set_texture(&mut self, entry: u32, texture: Option<Cow<'p, Texture>>) {
        self.dirty |= EntrySet::TEXTURES;
        *entry_mut(&mut self.textures, entry as usize) = texture;
    }

    #[inline(always)]
    pub(super) fn set_sampler(&mut self, entry: u32, sampler: Option<Cow<'p, SamplerState>>) {
        self.dirty |= EntrySet::TEXTURES;
        *entry_mut(&mut self.samplers, entry as usize) = sampler;
    }

    /// A bit for each index of the buffer table that was set since the last
    /// [`Binder::choose`](super::Binder::choose).
    #[inline]
    #[allow(dead_code)]
    pub fn changed_buffers(&self) -> u32 {
        self.dirty.buffer_indices()
    }

    #[inline]
    pub fn buffer(&self, entry: u32) -> Option<&BufferSlot<'p>> {
        self.buffer_at(entry as usize)
    }

    #[inline]
    pub(super) fn buffer_at(&self, entry: usize) -> Option<&BufferSlot<'p>> {
        self.buffers.get(entry)?.as_ref()
    }

    #[inline]
    pub(super) fn buffer_mut(&mut self, entry: usize) -> Option<&mut BufferSlot<'p>> {
        self.buffers.get_mut(entry)?.as_mut()
    }

    #[inline]
    pub fn texture(&self, entry: usize) -> Option<&Texture> {
        self.textures.get(entry)?.as_deref()
    }

    #[inline]
    pub(super) fn sampler(&self, entry: usize) -> Option<&SamplerState> {
        self.samplers.get(entry)?.as_deref()
    }

    /// What is bound to a shader's argument.
    #[inline]
    pub fn argument(&self, argument: &BufferArgument) -> Option<&BufferSlot<'p>> {
        self.buffer_at(buffer_entry(argument))
    }

    /// Exchanges what is bound to a shader's argument with `slot`.
    pub fn swap_argument(&mut self, argument: &BufferArgument, slot: &mut BufferSlot<'p>) {
        self.dirty |= EntrySet::buffer(buffer_entry(argument));
        if let Some(bound) = self.buffer_mut(buffer_entry(argument)) {
            std::mem::swap(bound, slot);
        }
    }

    /// Where the entry at `index` starts on the GPU, for the fixed functions to read.
    #[inline]
    pub fn locate(&mut self, cx: &mut Replay<'_>, index: u32) -> Result<(GpuBuffer, u64)> {
        let missing = || Error::invalid(format!("missing buffer binding at index {index}"));
        let slot = self.buffer_mut(index as usize).ok_or_else(missing)?;
        if let Some(buffer) = slot.buffer() {
            cx.read_buffer(buffer);
        }
        slot.locate(cx).map(|(buffer, offset)| (buffer.clone(), offset))
    }

    /// The value of [`Parameter::BufferDistance`].
    pub(super) fn distance(&self, from: u32, to: u32) -> u32 {
        match (self.buffer(from), self.buffer(to)) {
            (None, None) => 0,
            (Some(from), Some(to)) if from.id().is_some() && from.id() == to.id() => {
                i32::try_from(to.offset.wrapping_sub(from.offset) as i64)
                    .map_or(Parameter::UNRELATED, i32::cast_unsigned)
            }
            _ => Parameter::UNRELATED,
        }
    }

    /// The address of which [`Parameter::BufferAddress`] is a half.
    pub(super) fn address(&self, entry: usize) -> u64 {
        // Half of the numbers that keep an address positive go to buffers, and the rest to bytes.
        const NUMBERS: u64 = (1 << 62) / Parameter::BUFFER_SPACING;
        let Some(slot) = self.buffer_at(entry) else { return 0 };
        let number = slot.id().map_or(1 + entry as u64, |id| NUMBERS + id.number() % NUMBERS);
        number * Parameter::BUFFER_SPACING + slot.offset
    }
}

/// The entry at `index`, after lengthening the table to have it.
#[inline(always)]
fn entry_mut<T>(entries: &mut Vec<Option<T>>, index: usize) -> &mut Option<T> {
    if index >= entries.len() {
        lengthen(entries, index + 1);
    }
    &mut entries[index]
}

#[cold]
fn lengthen<T>(entries: &mut Vec<Option<T>>, length: usize) {
    entries.resize_with(length, || None);
}

#[cold]
fn refuse_offset(slot: Option<&BufferSlot>, index: u8, offset: u64) -> Result<()> {
    let refusal = match slot {
        Some(slot) => ensure_offset(offset, slot.length()),
        None => Err(Error::invalid(format!("index({index}) must have an existing buffer"))),
    };
    refusal.map_err(|error| error.context("buffer offset"))
}
