//! One stage's argument table during replay.

use std::borrow::Cow;

use smallvec::SmallVec;
use tombac_msl::runtime::{BufferArgument, Parameter, TableSlot};

use super::members::Held;
use crate::record::argument::change::{Change, InlineBytes, ensure_offset};
use crate::record::argument::slot::{BufferSlot, Memory};

use crate::base::error::{Error, Result};
use crate::resource::sampler::SamplerState;
use crate::resource::texture::Texture;

/// What is bound to a stage. It has any number of entries, so emulations may use indices past
/// those that Metal allows.
#[derive(Clone, Default)]
pub(crate) struct Table<'p> {
    buffers: SmallVec<[Option<BufferSlot<'p>>; 8]>,
    textures: SmallVec<[Option<Cow<'p, Texture>>; 4]>,
    samplers: SmallVec<[Option<Cow<'p, SamplerState>>; 2]>,
    /// What the members of argument buffers hold, by their place among the function's resources.
    members: Vec<Option<Held<'p>>>,
    /// Whether the buffers are as the [`Binder`](super::Binder) last saw them.
    pub(crate) buffers_bound: bool,
    /// Likewise for the textures and samplers.
    pub(crate) textures_bound: bool,
    /// Whether it is worth a variant to send its bytes as immediate data.
    pub(crate) inlines_bytes: bool,
}

impl<'p> Table<'p> {
    pub fn new(inlines_bytes: bool) -> Self {
        Self { inlines_bytes, ..Self::default() }
    }

    /// Makes a recorded change. `bytes` is of the pass that recorded it.
    #[inline(always)]
    pub fn apply(&mut self, change: &'p Change, bytes: &'p InlineBytes) -> Result<()> {
        match change {
            Change::Buffer { index, buffer, offset } => {
                let entry = self.vacate_buffer(*index);
                if let Some(buffer) = buffer {
                    entry.get_or_insert_with(|| BufferSlot::user(buffer, *offset));
                }
            }
            Change::BufferOffset { index, offset } => self.move_buffer(*index, *offset)?,
            Change::Bytes { index, range } => {
                let bytes = &bytes.0[range.clone()];
                let slot = || BufferSlot { memory: Memory::Bytes(bytes, None), offset: 0 };
                self.vacate_buffer(*index).get_or_insert_with(slot);
            }
            Change::Texture { index, texture } => {
                let entry = vacate(&mut self.textures, (*index).into());
                *entry = texture.as_ref().map(Cow::Borrowed);
                self.textures_bound = false;
            }
            Change::Sampler { index, sampler } => {
                let entry = vacate(&mut self.samplers, (*index).into());
                *entry = sampler.as_ref().map(Cow::Borrowed);
                self.textures_bound = false;
            }
        }
        Ok(())
    }

    /// Changes the offset of an entry.
    #[inline]
    pub fn move_buffer(&mut self, index: u8, offset: u64) -> Result<()> {
        let Some(Some(slot)) = self.buffers.get_mut(usize::from(index)) else {
            return Err(Error::invalid(format!("index({index}) must have an existing buffer"))
                .context("buffer offset"));
        };
        ensure_offset(offset, slot.length()).map_err(|error| error.context("buffer offset"))?;
        slot.offset = offset;
        self.buffers_bound = false;
        Ok(())
    }

    /// Empties it, for another encoder.
    #[inline]
    pub fn clear(&mut self) {
        self.buffers.iter_mut().for_each(|entry| *entry = None);
        self.textures.iter_mut().for_each(|entry| *entry = None);
        self.samplers.iter_mut().for_each(|entry| *entry = None);
        (self.buffers_bound, self.textures_bound) = (false, false);
    }

    #[inline(always)]
    fn vacate_buffer(&mut self, index: u8) -> &mut Option<BufferSlot<'p>> {
        self.buffers_bound = false;
        vacate(&mut self.buffers, index.into())
    }

    pub fn set_texture(&mut self, index: u32, texture: Option<Cow<'p, Texture>>) {
        self.textures_bound = false;
        *vacate(&mut self.textures, index) = texture;
    }

    #[inline]
    pub fn buffer(&self, index: u32) -> Option<&BufferSlot<'p>> {
        self.buffers.get(index as usize)?.as_ref()
    }

    /// The value of [`Parameter::BufferDistance`].
    pub fn distance(&self, from: u32, to: u32) -> u32 {
        let buffer = |slot: &BufferSlot| slot.gpu_buffer().map(|buffer| buffer.id());
        match (self.buffer(from), self.buffer(to)) {
            (None, None) => 0,
            (Some(from), Some(to)) if buffer(from).is_some() && buffer(from) == buffer(to) => {
                i32::try_from(to.offset.wrapping_sub(from.offset) as i64)
                    .map_or(Parameter::UNRELATED, i32::cast_unsigned)
            }
            _ => Parameter::UNRELATED,
        }
    }

    /// The address of which [`Parameter::BufferAddress`] is a half.
    pub fn address(&self, resource: u32, index: u32) -> u64 {
        // Half of the numbers that keep an address positive go to buffers, and the rest to bytes.
        const NUMBERS: u64 = (1 << 62) / Parameter::BUFFER_SPACING;
        let Some(slot) = self.bound_to(resource, index) else { return 0 };
        let number = match slot.gpu_buffer() {
            Some(buffer) => NUMBERS + buffer.id().number() % NUMBERS,
            None => 1 + u64::from(index),
        };
        number * Parameter::BUFFER_SPACING + slot.offset
    }

    #[inline]
    pub(crate) fn buffer_mut(&mut self, index: u32) -> Option<&mut BufferSlot<'p>> {
        self.buffers.get_mut(index as usize)?.as_mut()
    }

    #[inline]
    pub fn texture(&self, index: u32) -> Option<&Texture> {
        self.textures.get(index as usize)?.as_deref()
    }

    #[inline]
    pub fn sampler(&self, index: u32) -> Option<&SamplerState> {
        self.samplers.get(index as usize)?.as_deref()
    }

    /// What is bound to a shader's argument.
    #[inline]
    pub fn argument(&self, argument: &BufferArgument) -> Option<&BufferSlot<'p>> {
        self.bound_to(argument.resource, argument.index)
    }

    #[inline]
    fn bound_to(&self, resource: u32, index: u32) -> Option<&BufferSlot<'p>> {
        match self.member(resource) {
            None => self.buffer(index),
            Some(Held::Buffer(slot)) => Some(slot),
            Some(_) => None,
        }
    }

    /// Exchanges what is bound to a shader's argument with `slot`.
    pub fn swap_argument(&mut self, argument: &BufferArgument, slot: &mut BufferSlot<'p>) {
        self.buffers_bound = false;
        if let Some(bound) = self.argument_mut(argument) {
            std::mem::swap(bound, slot);
        }
    }

    #[inline]
    pub(crate) fn argument_mut(
        &mut self,
        argument: &BufferArgument,
    ) -> Option<&mut BufferSlot<'p>> {
        match self.members.get_mut(argument.resource as usize) {
            None | Some(None) => self.buffers.get_mut(argument.index as usize)?.as_mut(),
            Some(Some(Held::Buffer(slot))) => Some(slot),
            Some(Some(_)) => None,
        }
    }

    #[inline]
    fn member(&self, resource: u32) -> Option<&Held<'p>> {
        self.members.get(resource as usize)?.as_ref()
    }

    #[inline]
    pub(crate) fn forget_members(&mut self) {
        self.members.clear();
    }

    /// Notes what the member at a place among a function's resources holds.
    pub(crate) fn set_member(&mut self, resource: u32, held: Held<'p>) {
        self.members.resize(self.members.len().max(resource as usize + 1), None);
        self.members[resource as usize] = Some(held);
        (self.buffers_bound, self.textures_bound) = (false, false);
    }

    /// Whether anything has changed since the table was last bound. While nothing has, the same
    /// function needs no new [`Signature::choose`](crate::pipeline::signature::Signature::choose).
    pub fn has_changed(&self) -> bool {
        !(self.buffers_bound && self.textures_bound)
    }
}

impl super::textures::Table for Table<'_> {
    fn texture(&self, slot: &TableSlot) -> Option<&Texture> {
        match self.member(slot.resource) {
            None => self.texture(slot.index),
            Some(Held::Texture(texture)) => Some(texture),
            Some(_) => None,
        }
    }

    fn sampler(&self, slot: &TableSlot) -> Option<&SamplerState> {
        match self.member(slot.resource) {
            None => self.sampler(slot.index),
            Some(Held::Sampler(sampler)) => Some(sampler),
            Some(_) => None,
        }
    }
}

/// Empties an entry, so that the next can be built in its place and not copied there.
#[inline(always)]
fn vacate<T, const N: usize>(entries: &mut SmallVec<[Option<T>; N]>, index: u32) -> &mut Option<T> {
    let index = index as usize;
    if index >= entries.len() {
        lengthen(entries, index + 1);
    }
    let entry = &mut entries[index];
    *entry = None;
    entry
}

#[cold]
fn lengthen<T, const N: usize>(entries: &mut SmallVec<[Option<T>; N]>, length: usize) {
    entries.resize_with(length, || None);
}
