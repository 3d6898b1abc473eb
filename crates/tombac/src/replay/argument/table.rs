//! One stage's argument tables during replay, with a dirty bit for each entry that has changed.

use std::borrow::Cow;
use std::ops::Deref;
use std::rc::Rc;

use tombac_msl::runtime::{BufferArgument, Parameter};

use super::slot::BufferSlot;
use crate::base::error::{Error, Result};
use crate::gpu::GpuBuffer;
use crate::pipeline::entries::{EntrySet, MAX_BUFFERS, MAX_SAMPLERS, MAX_TEXTURES, buffer_entry};
use crate::record::argument::{ArgumentStore, Change, ensure_offset};
use crate::replay::Replay;
use crate::resource::sampler::SamplerState;
use crate::resource::texture::Texture;

/// The buffers, textures and samplers that are set for a stage. After the entries that Metal has
/// come those of emulations, and of [members](crate::pipeline::entries).
#[derive(Clone)]
pub(crate) struct Table<'p> {
    buffers: Vec<Option<BufferSlot<'p>>>,
    textures: Vec<Option<Held<'p, Texture>>>,
    samplers: Vec<Option<Held<'p, SamplerState>>>,
    /// The entries that were set since [`Binder::choose`](super::Binder::choose) last looked.
    pub(super) dirty: EntrySet,
    /// A bit for each index that the fixed functions read. Every change to one makes it dirty.
    pub attribute_buffers: u32,
}

/// An object in a table. Neither kind takes an atomic operation to set.
#[derive(Clone)]
pub(super) enum Held<'p, T> {
    /// The encoder retains it.
    Recorded(&'p T),
    /// Replay has found or made it.
    Found(Rc<T>),
}

impl<T> Deref for Held<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        match self {
            Self::Recorded(object) => object,
            Self::Found(object) => object,
        }
    }
}

impl Default for Table<'_> {
    fn default() -> Self {
        let (buffers, textures, samplers) = Default::default();
        Self { buffers, textures, samplers, dirty: EntrySet::ALL, attribute_buffers: 0 }
    }
}

impl<'p> Table<'p> {
    /// Makes a recorded change. `store` is of the encoder that recorded it. If that leaves something
    /// in an entry of the buffer table, this gives the entry's index and what it holds.
    #[inline(always)]
    pub fn apply(
        &mut self,
        change: &Change,
        store: &'p ArgumentStore,
    ) -> Result<Option<(u8, &BufferSlot<'p>)>> {
        Ok(match *change {
            Change::Buffer { index, buffer, offset } => {
                let slot = |id| BufferSlot::user(Cow::Borrowed(&store.buffers[id]), offset);
                self.set_buffer(index.into(), || buffer.map(slot)).map(|slot| (index, slot))
            }
            Change::BufferOffset { index, offset } => {
                self.dirty |= EntrySet::buffer(index.into());
                let slot = self.buffer_mut(index.into()).ok_or_else(|| no_buffer(index))?;
                ensure_offset(offset, slot.length()).map_err(|it| it.context("buffer offset"))?;
                slot.offset = offset;
                Some((index, slot))
            }
            Change::Bytes { index, length, start } => {
                let bytes = &store.bytes[start..start + length as usize];
                let slot = self.set_buffer(index.into(), || Some(BufferSlot::of_bytes(bytes)));
                slot.map(|slot| (index, slot))
            }
            Change::Texture { index, texture } => {
                let texture = texture.map(|id| Held::Recorded(&store.textures[id]));
                self.hold_texture(index.into(), texture);
                None
            }
            Change::Sampler { index, sampler } => {
                let sampler = sampler.map(|id| Held::Recorded(&store.samplers[id]));
                self.hold_sampler(index.into(), sampler);
                None
            }
        })
    }

    pub fn mark_all_dirty(&mut self) {
        self.dirty = EntrySet::ALL;
    }

    /// A bit for each index of the buffer table that may hold something.
    #[inline]
    pub fn used_buffers(&self) -> u32 {
        (1 << self.buffers.len().min(MAX_BUFFERS)) - 1
    }

    /// Empties the entries of the buffer table that have a bit in `indices`.
    pub fn unset_buffers(&mut self, indices: u32) {
        for (index, entry) in self.buffers.iter_mut().take(MAX_BUFFERS).enumerate() {
            if indices >> index & 1 != 0 && entry.take().is_some() {
                self.dirty |= EntrySet::buffer(index);
            }
        }
    }

    /// Empties the entries that an encoder can set in the tables of textures and samplers.
    #[inline]
    pub fn unset_textures(&mut self) {
        if !(self.textures.is_empty() && self.samplers.is_empty()) {
            self.textures.iter_mut().take(MAX_TEXTURES).for_each(|entry| *entry = None);
            self.samplers.iter_mut().take(MAX_SAMPLERS).for_each(|entry| *entry = None);
            self.dirty |= EntrySet::TEXTURES;
        }
    }

    /// Takes a closure, so that the slot is built in its place and not copied there.
    #[inline(always)]
    pub(super) fn set_buffer(
        &mut self,
        entry: usize,
        slot: impl FnOnce() -> Option<BufferSlot<'p>>,
    ) -> Option<&BufferSlot<'p>> {
        self.dirty |= EntrySet::buffer(entry);
        let entry = entry_mut(&mut self.buffers, entry);
        *entry = None;
        *entry = slot();
        entry.as_ref()
    }

    /// Sets a texture of an emulation's.
    pub fn set_texture(&mut self, entry: u32, texture: Option<Cow<'p, Texture>>) {
        self.hold_texture(entry as usize, texture.map(|it| Held::Found(Rc::new(it.into_owned()))));
    }

    #[inline(always)]
    pub(super) fn hold_texture(&mut self, entry: usize, texture: Option<Held<'p, Texture>>) {
        self.dirty |= EntrySet::TEXTURES;
        *entry_mut(&mut self.textures, entry) = texture;
    }

    #[inline(always)]
    pub(super) fn hold_sampler(&mut self, entry: usize, sampler: Option<Held<'p, SamplerState>>) {
        self.dirty |= EntrySet::TEXTURES;
        *entry_mut(&mut self.samplers, entry) = sampler;
    }

    /// A bit for each index of the buffer table that was set since the last
    /// [`Binder::choose`](super::Binder::choose).
    #[inline]
    pub fn changed_buffers(&self) -> u32 {
        self.dirty.buffer_indices()
    }

    /// Whether any entry was set since then.
    #[inline]
    pub fn is_dirty(&self) -> bool {
        self.dirty != EntrySet::NONE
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
fn no_buffer(index: u8) -> Error {
    Error::invalid(format!("index({index}) must have an existing buffer")).context("buffer offset")
}
