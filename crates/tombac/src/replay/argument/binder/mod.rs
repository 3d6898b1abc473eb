//! Turns tables into bind groups and immediate data, and sets on a pass only what has changed.

mod fast_path;
mod immediates;
mod texture_group_cache;

use std::sync::Arc;

use smallvec::SmallVec;
use tombac_msl::runtime::{BufferSpace, Layout, Parameter, ParameterBlock};

pub(crate) use fast_path::Glance;
use immediates::Immediates;
use texture_group_cache::{Place, Sources, TextureGroups};

use super::buffers;
use super::staging::Detours;
use super::table::Table;
use crate::base::error::Result;
use crate::device::Device;
use crate::gpu::{GpuBuffer, ResourceId, Window, binding_alignment};
use crate::pipeline::bind_groups::{BindGroups, GroupKey};
use crate::pipeline::signature::{ArgumentChoices, Signature};
use crate::pipeline::stage::CompiledStage;
use crate::record::argument::slot::BufferSlot;
use crate::replay::Replay;
use crate::replay::argument::textures;

/// The bindings that the next draw or dispatch needs, and which of them its pass lacks.
///
/// One binder serves all stages of a pipeline, within one submission.
pub(crate) struct Binder {
    cache: Arc<BindGroups>,
    groups: [Group; 4],
    /// For the vertex or kernel stage, then the fragment stage.
    stages: [StageState; 2],
    immediates: Immediates,
    texture_groups: TextureGroups,
}

#[derive(Default)]
struct Group {
    key: GroupKey,
    held: Option<Held>,
    offsets: SmallVec<[u32; 8]>,
    is_set: bool,
}

enum Held {
    /// The group that the key names.
    Keyed(wgpu::BindGroup),
    /// One of the binder's texture groups. The key is empty.
    Recalled(Place),
}

#[derive(Default)]
struct StageState {
    /// The compiled stage that was bound last.
    id: Option<ResourceId>,
    /// Its parameters, unless they are immediate data.
    parameters: Vec<u32>,
    /// The last uniform parameter block: its words, and where they are.
    block: Option<(Vec<u32>, GpuBuffer, u64)>,
}

/// A wgpu pass.
pub(crate) trait BindTarget {
    fn set_group(&mut self, index: u32, group: &wgpu::BindGroup, offsets: &[u32]);
    fn set_words(&mut self, words: &[u32]);
}

macro_rules! bind_targets {
    ($($pass:ty),*) => {$(
        impl BindTarget for $pass {
            fn set_group(&mut self, index: u32, group: &wgpu::BindGroup, offsets: &[u32]) {
                self.set_bind_group(index, group, offsets);
            }

            #[inline]
            fn set_words(&mut self, words: &[u32]) {
                self.set_immediates(0, bytemuck::cast_slice(words));
            }
        }
    )*};
}

bind_targets!(wgpu::ComputePass<'_>, wgpu::RenderPass<'_>);

impl Binder {
    pub fn new(device: &Device) -> Self {
        Self {
            cache: BindGroups::of(device),
            groups: Default::default(),
            stages: Default::default(),
            immediates: Immediates::default(),
            texture_groups: TextureGroups::new(),
        }
    }

    /// Works out the bindings of one stage, which was compiled with the choices for `table`.
    /// `supply` gives the parameters that aren't about arguments.
    ///
    /// It encodes nothing, so a pass may be open. What it adds to `detours` must be run around
    /// that pass.
    #[inline]
    pub fn bind(
        &mut self,
        cx: &mut Replay<'_>,
        (compiled, signature): (&CompiledStage, &Signature),
        table: &mut Table,
        detours: &mut Detours,
        supply: impl Fn(Parameter) -> u32,
    ) -> Result<()> {
        let same_stage = self.begin_stage(compiled);
        let same_parameters = self.supply(compiled, table, supply);
        let in_uniform = compiled.layout.parameter_block == Some(ParameterBlock::Uniform);
        if !same_stage || !table.buffers_bound || (in_uniform && !same_parameters) {
            let pools = detours.pools.len();
            if self.glance_at_buffers(cx, compiled, table, same_stage).is_none() {
                let bound = self.bind_buffers(cx, compiled, table, detours);
                bound.map_err(|error| signature.blame(error))?;
            }
            // A copy is good for one use, since its source may change.
            table.buffers_bound = detours.pools.len() == pools;
        }
        if !same_stage || !table.textures_bound {
            let bound = self.bind_textures(cx, compiled, table, detours);
            bound.map_err(|error| signature.blame(error))?;
            table.textures_bound = detours.textures.is_empty();
            let group = &self.groups[compiled.stage.texture_group() as usize];
            if let (true, Some(Held::Keyed(raw)), Some(_)) =
                (table.textures_bound, &group.held, &compiled.glances)
            {
                self.texture_groups.add(Sources { compiled, signature, table }, raw);
            }
        }
        Ok(())
    }

    /// Like [`Self::bind`], for a table that hasn't been validated. Says whether it needs the
    /// `choices` that the stage was compiled with, and no detour.
    #[inline(never)]
    pub fn bind_if_chosen(
        &mut self,
        cx: &mut Replay<'_>,
        (compiled, signature): (&CompiledStage, &Signature),
        choices: &ArgumentChoices,
        table: &mut Table,
        detours: &mut Detours,
        supply: impl Fn(Parameter) -> u32,
    ) -> Result<bool> {
        let is_validated =
            self.stages[slot_of(compiled)].id == Some(compiled.id) && !table.has_changed();
        if !is_validated && signature.choose(cx.device(), table)? != *choices {
            return Ok(false);
        }
        self.bind(cx, (compiled, signature), table, detours, supply)?;
        Ok(detours.is_empty())
    }

    /// Says whether `compiled` is what its stage was bound to last.
    #[inline(always)]
    fn begin_stage(&mut self, compiled: &CompiledStage) -> bool {
        let state = &mut self.stages[slot_of(compiled)];
        let is_same = state.id.replace(compiled.id) == Some(compiled.id);
        if !is_same {
            self.immediates.extend_to(compiled.immediate_end());
            if compiled.layout.parameter_block == Some(ParameterBlock::Uniform) {
                state.parameters.resize(compiled.layout.parameters.len(), 0);
            }
        }
        is_same
    }

    /// Sets the parameters that aren't offsets. Says whether all are as they were.
    #[inline(always)]
    fn supply(
        &mut self,
        compiled: &CompiledStage,
        table: &Table,
        supply: impl Fn(Parameter) -> u32,
    ) -> bool {
        let mut are_same = true;
        for &(place, parameter) in &compiled.supplied {
            let value = match parameter {
                Parameter::BufferDistance { from, to } => table.distance(from, to),
                Parameter::BufferAddress { resource, index, is_high } => {
                    (table.address(resource, index) >> if is_high { 32 } else { 0 }) as u32
                }
                Parameter::Zero => 0,
                _ => supply(parameter),
            };
            are_same &= self.set_parameter(compiled, place, value);
        }
        are_same
    }

    /// Says whether it had that value already.
    #[inline]
    fn set_parameter(&mut self, compiled: &CompiledStage, place: usize, value: u32) -> bool {
        match compiled.layout.parameter_block {
            Some(ParameterBlock::Immediates { first_word }) => {
                self.immediates.set(first_word as usize + place, value)
            }
            _ => {
                let word = &mut self.stages[slot_of(compiled)].parameters[place];
                std::mem::replace(word, value) == value
            }
        }
    }

    /// Sets on `pass` what it lacks.
    #[inline(always)]
    pub fn flush(&mut self, pass: &mut impl BindTarget) {
        for (index, group) in (0..).zip(&mut self.groups) {
            if let (false, Some(held)) = (group.is_set, &group.held) {
                let raw = match held {
                    Held::Keyed(raw) => raw,
                    Held::Recalled(place) => self.texture_groups.get(*place),
                };
                pass.set_group(index, raw, &group.offsets);
                group.is_set = true;
            }
        }
        self.immediates.flush(pass);
    }

    /// Notes that the pass has none of the bindings: it is new, or something else has used it.
    /// Every stage must be bound again before the next flush.
    pub fn forget_pass(&mut self) {
        // A group left from another pipeline would count as a use of its resources.
        self.groups = Default::default();
        self.stages.iter_mut().for_each(|state| state.id = None);
        self.immediates.resend();
        self.texture_groups.clear();
    }

    /// Notes that the next draw lacks the vertex stage (0) or the fragment stage (1).
    #[inline]
    pub fn unbind(&mut self, stage: usize) {
        self.stages[stage].id = None;
        self.groups[2 * stage..][..2].iter_mut().for_each(Group::clear);
    }

    /// Like [`Self::forget_pass`], but keeps what the stages were just bound to.
    pub fn resend(&mut self) {
        self.groups.iter_mut().for_each(|group| group.is_set = false);
        self.immediates.resend();
    }

    /// Where the uniform parameter block of the stage just bound is, for the GPU to write. Since
    /// its words are then unknown, no other stage will get it.
    pub fn lend_parameter_block(&mut self, compiled: &CompiledStage) -> Option<(&GpuBuffer, u64)> {
        let (words, buffer, offset) = self.stages[slot_of(compiled)].block.as_mut()?;
        words.clear();
        (compiled.layout.parameter_block == Some(ParameterBlock::Uniform))
            .then_some((&*buffer, *offset))
    }

    fn bind_buffers(
        &mut self,
        cx: &mut Replay<'_>,
        compiled: &CompiledStage,
        table: &mut Table,
        detours: &mut Detours,
    ) -> Result<()> {
        let layout = &compiled.layout;
        for inlined in &layout.inlined_buffers {
            let bytes = table.argument(&inlined.argument).and_then(BufferSlot::bytes);
            self.immediates.fill(inlined.words.clone(), bytes.unwrap_or_default());
        }
        let Some(group_layout) = &compiled.buffer_group else {
            self.groups[compiled.stage.buffer_group() as usize].clear();
            return Ok(());
        };
        let mut windows = buffers::Windows::new();
        let mut words = compiled.offset_words.iter();
        let mut pooled = false;
        for binding in &layout.buffers {
            let offsets = buffers::resolve(cx, table, binding, detours, &mut windows)?;
            for (offset, word) in offsets.into_iter().zip(&mut words) {
                if let Some(word) = *word {
                    self.set_parameter(compiled, word, offset);
                }
            }
            pooled |= binding.space == BufferSpace::Pool;
        }
        if layout.parameter_block == Some(ParameterBlock::Uniform) {
            windows.push(self.stages[slot_of(compiled)].upload_parameters(cx)?);
        }
        if let Some(tables) = &compiled.tables {
            let tables = cx.read_buffer(tables).clone();
            windows.push(Window::storage(&cx.gpu().caps, Layout::TABLE_BINDING, tables, 0));
        }
        if layout.status {
            let status = cx.status_buffer(&compiled.name)?.clone();
            windows.push(Window::storage(&cx.gpu().caps, Layout::STATUS_BINDING, status, 0));
        }

        let group = &mut self.groups[compiled.stage.buffer_group() as usize];
        let mut key = GroupKey::from_slice(&[(group_layout.id, 0)]);
        key.extend(windows.iter().map(Window::key));
        if key != group.key || pooled {
            layout.buffers.iter().for_each(|binding| buffers::declare_uses(cx, table, binding));
        }
        if key != group.key {
            let entries = || windows.iter().map(Window::entry).collect();
            group.held =
                Some(Held::Keyed(self.cache.group(cx.gpu(), group_layout, &key, entries)?));
            (group.key, group.is_set) = (key, false);
        }
        let offsets = windows.iter().filter_map(|window| window.dynamic_offset);
        if !offsets.clone().eq(group.offsets.iter().copied()) {
            (group.offsets, group.is_set) = (offsets.collect(), false);
        }
        Ok(())
    }

    fn bind_textures(
        &mut self,
        cx: &mut Replay<'_>,
        compiled: &CompiledStage,
        table: &Table,
        detours: &mut Detours,
    ) -> Result<()> {
        let group = &mut self.groups[compiled.stage.texture_group() as usize];
        let Some(group_layout) = &compiled.texture_group else {
            group.clear();
            return Ok(());
        };
        let handles = textures::bind(&compiled.layout, table, cx.device(), &mut detours.textures)?;
        let mut key = GroupKey::from_slice(&[(group_layout.id, 0)]);
        key.extend(handles.iter().map(|handle| (handle.id, 0)));
        if key != group.key {
            let entries = || handles.iter().map(|handle| handle.entry()).collect();
            group.held =
                Some(Held::Keyed(self.cache.group(cx.gpu(), group_layout, &key, entries)?));
            (group.key, group.is_set) = (key, false);
        }
        Ok(())
    }
}

impl Group {
    #[inline(always)]
    fn clear(&mut self) {
        if self.held.is_some() {
            self.release();
        }
    }

    #[inline(never)]
    fn release(&mut self) {
        *self = Self::default();
    }
}

impl StageState {
    /// The window of a uniform block that holds the parameters.
    fn upload_parameters(&mut self, cx: &mut Replay<'_>) -> Result<Window> {
        let bytes: &[u8] = bytemuck::cast_slice(&self.parameters);
        let (_, buffer, offset) = match self.block.take() {
            Some(block) if block.0 == self.parameters => self.block.insert(block),
            stale => {
                let upload = cx.upload(bytes, binding_alignment(&cx.gpu().caps))?;
                let mut words = stale.map(|(words, ..)| words).unwrap_or_default();
                words.clone_from(&self.parameters);
                self.block.insert((words, upload.buffer.clone(), upload.offset))
            }
        };
        let size = (bytes.len() as u64).next_multiple_of(GpuBuffer::GRANULE);
        Ok(Window::dynamic(Layout::PARAMETER_BINDING, buffer.clone(), *offset, size))
    }
}

#[inline]
fn slot_of(compiled: &CompiledStage) -> usize {
    compiled.stage.buffer_group() as usize / 2
}
