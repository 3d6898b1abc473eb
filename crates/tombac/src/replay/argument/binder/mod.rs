//! Brings the bindings of a wgpu pass up to date with the argument tables, one dirty entry at a time.
//!
//! Every draw and dispatch takes the same three steps:
//!
//! 1. [`Binder::choose`] validates a stage's table, and finds the variant that it needs.
//! 2. [`Binder::bind`] works out that variant's bind groups, offsets and immediate data.
//! 3. [`Binder::flush`] sets on the pass whichever of those it lacks.
//!
//! Each step remembers its last result, and redoes only the part that depends on a dirty entry. With
//! another function, every entry counts as dirty. [`Binder::apply`] makes the changes in between.

mod buffer_group;
mod link;
mod pass_bindings;
mod texture_cache;

use std::rc::Rc;
use std::sync::Arc;

use tombac_msl::Stage;
use tombac_msl::runtime::Parameter;

use buffer_group::BufferGroup;
use pass_bindings::{BindTarget, PassBindings};
use texture_cache::{TextureCache, TextureSetId};

use super::members::{self, Members};
use super::staging::ArgumentCopies;
use super::table::Table;
use super::textures;
use super::validation::{self, Facts};
use crate::base::error::Result;
use crate::base::per_stage::PerStage;
use crate::device::Device;
use crate::gpu::{Capabilities, GpuBuffer, ResourceId};
use crate::pipeline::bind_groups::{BindGroups, GroupKey};
use crate::pipeline::entries::EntrySet;
use crate::pipeline::signature::{ArgumentChoices, Signature};
use crate::pipeline::stage::CompiledStage;
use crate::record::argument::{ArgumentStore, Change};
use crate::replay::Replay;

/// The bindings that the next draw or dispatch needs, and which of them its pass lacks.
///
/// One binder serves all stages of a pipeline, within one submission.
pub(crate) struct Binder {
    stages: PerStage<StageState>,
    pass: PassBindings,
    texture_cache: TextureCache,
    bind_groups: Arc<BindGroups>,
    /// Whether to remember nothing, so that every call starts from scratch.
    is_uncached: bool,
}

#[derive(Default)]
struct StageState {
    /// The function that the table was last validated for, and what was found.
    signature: Option<ResourceId>,
    members: Members,
    facts: Vec<Facts>,
    texture_set: Option<TextureSetId>,
    choices: ArgumentChoices,

    /// The compiled stage that was bound last, and the entries that have changed since.
    compiled: Option<ResourceId>,
    dirty: EntrySet,
    buffers: BufferGroup,
    /// A bit for each index whose [link] is in force. None is from a change of function or of facts
    /// until the stage is bound again.
    linked: u32,
}

impl Binder {
    pub fn new(device: &Device) -> Self {
        Self {
            stages: PerStage::default(),
            pass: PassBindings::default(),
            texture_cache: TextureCache::default(),
            bind_groups: BindGroups::of(device),
            is_uncached: device.caps().uncached,
        }
    }

    /// Makes a recorded change to the table of `stage`. The entry becomes dirty, unless its [link]
    /// holds for the new value.
    #[inline(always)]
    pub fn apply<'p>(
        &mut self,
        stage: Stage,
        table: &mut Table<'p>,
        change: &Change,
        store: &'p ArgumentStore,
    ) -> Result<()> {
        let (state, dirty_before) = (&self.stages[stage], table.dirty);
        if let Some((index, slot)) = table.apply(change, store)?
            && state.linked >> index & 1 != 0
            && state.buffers.links[usize::from(index)].write_through(slot, &mut self.pass)
        {
            table.dirty = dirty_before;
        }
        Ok(())
    }

    /// Validates `table` for a function, and says whether its [`Self::choices`] may have changed.
    ///
    /// It first reads the function's argument buffers. If that means waiting for the GPU, it calls
    /// `end_pass` and forgets the pass. So choose for all stages of a draw before binding any.
    #[inline(always)]
    pub fn choose(
        &mut self,
        cx: &mut Replay<'_>,
        signature: &Signature,
        table: &mut Table,
        mut end_pass: impl FnMut(&mut Replay<'_>),
    ) -> Result<bool> {
        let is_new = self.begin_function(signature, table);
        if signature.has_members() {
            let members = &mut self.stages[signature.stage].members;
            let has_waited = members.follow(cx, signature, table, &mut end_pass);
            if has_waited.map_err(|error| signature.blame(error))? {
                self.forget_pass();
            }
        }
        self.validate(cx.device(), signature, table, is_new)
    }

    /// Like [`Self::choose`], for a command buffer that must be checked before it can be replayed.
    /// The members of argument buffers aren't known yet, and are taken to need nothing special.
    pub fn check(
        &mut self,
        device: &Device,
        signature: &Signature,
        table: &mut Table,
    ) -> Result<()> {
        let is_new = self.begin_function(signature, table);
        if !signature.has_members() {
            return self.validate(device, signature, table, is_new).map(drop);
        }
        members::leave_unset(device, signature, table).map_err(|error| signature.blame(error))?;
        self.validate(device, signature, table, is_new)?;
        let StageState { facts, choices, .. } = &mut self.stages[signature.stage];
        let rules = signature.buffer_rules.iter().zip(&mut *facts);
        rules.filter(|(rule, _)| rule.argument.is_member).for_each(|(_, it)| it.assume_usual());
        validation::choose_for_buffers(device.caps(), signature, table, facts, choices);
        choices.textures = None;
        Ok(())
    }

    /// How the function that was last chosen for `stage` must be compiled for its table.
    #[inline]
    pub fn choices(&self, stage: Stage) -> &ArgumentChoices {
        &self.stages[stage].choices
    }

    /// Makes every entry dirty if the stage had another function before, and says whether it had.
    #[inline(always)]
    fn begin_function(&mut self, signature: &Signature, table: &mut Table) -> bool {
        let state = &mut self.stages[signature.stage];
        let is_new = state.signature != Some(signature.id);
        if is_new {
            state.signature = Some(signature.id).filter(|_| !self.is_uncached);
            state.facts.resize(signature.buffer_rules.len(), Facts::default());
            (state.texture_set, state.choices.textures) = (None, None);
            (table.dirty, state.linked) = (EntrySet::ALL, 0);
        }
        is_new
    }

    /// Takes the table's dirty bits, and checks those entries.
    #[inline(always)]
    fn validate(
        &mut self,
        device: &Device,
        signature: &Signature,
        table: &mut Table,
        is_new: bool,
    ) -> Result<bool> {
        let (caps, state) = (device.caps(), &mut self.stages[signature.stage]);
        let dirty = std::mem::take(&mut table.dirty);
        state.dirty |= dirty;
        if !is_new && !dirty.intersects(signature.entries) {
            return Ok(false);
        }
        let mut may_differ =
            is_new || validation::update_facts(caps, signature, table, dirty, &mut state.facts)?;
        if may_differ {
            state.choose_for_buffers(caps, signature, table)?;
        }
        if dirty.intersects(EntrySet::TEXTURES) && signature.entries.intersects(EntrySet::TEXTURES)
        {
            if self.is_uncached {
                self.texture_cache.forget_keys();
            }
            let found = self.texture_cache.find_or_validate(device, signature, table);
            let (set, choices) = found.map_err(|error| signature.blame(error))?;
            state.texture_set = Some(set);
            if state.choices.textures != *choices {
                (state.choices.textures, may_differ) = (choices.clone(), true);
            }
        }
        Ok(may_differ)
    }

    /// Works out the bindings of one stage, which was compiled with the [`Self::choices`] for
    /// `table`. `supply` gives the parameters that are about the draw or the dispatch.
    ///
    /// It encodes nothing, so a pass may be open. What it adds to `copies` must be run around
    /// that pass.
    #[inline(always)]
    pub fn bind(
        &mut self,
        cx: &mut Replay<'_>,
        compiled: &CompiledStage,
        table: &mut Table,
        copies: &mut ArgumentCopies,
        supply: impl Fn(Parameter) -> u32,
    ) -> Result<()> {
        let state = &mut self.stages[compiled.stage];
        // An emulation may have replaced entries since they were validated.
        let mut dirty = std::mem::take(&mut state.dirty) | table.dirty;
        if state.compiled != Some(compiled.id) {
            state.compiled = Some(compiled.id).filter(|_| !self.is_uncached);
            if self.is_uncached {
                state.buffers = BufferGroup::default();
                self.pass.resend();
            }
            state.buffers.begin_shader(compiled, &mut self.pass);
            dirty = EntrySet::ALL;
        }
        let (buffers, pass) = (&mut state.buffers, &mut self.pass);
        buffers.set_parameters(compiled, table, pass, supply);
        if dirty.intersects(compiled.routes.entries) {
            let bound = buffers.set_arguments(cx, compiled, (table, dirty), pass, copies);
            state.dirty = bound.map_err(|error| compiled.blame(error))?;
        }
        if buffers.is_unfinished() {
            let finished = buffers.finish(cx, compiled, pass, &self.bind_groups);
            finished.map_err(|error| compiled.blame(error))?;
        }
        // Choices about buffers may depend on their offsets, and attributes are not the binder's.
        let can_link = state.choices.buffers.is_none() && !self.is_uncached;
        state.linked =
            if can_link { compiled.routes.linkable & !table.attribute_buffers } else { 0 };
        if dirty.intersects(EntrySet::TEXTURES) {
            self.bind_textures(cx, compiled, table, copies)?;
        }
        Ok(())
    }

    #[inline]
    fn bind_textures(
        &mut self,
        cx: &mut Replay<'_>,
        compiled: &CompiledStage,
        table: &Table,
        copies: &mut ArgumentCopies,
    ) -> Result<()> {
        let index = compiled.layout.texture_group();
        if compiled.texture_group.is_none() {
            self.pass.clear_group(index);
            return Ok(());
        }
        let set = self.stages[compiled.stage].texture_set;
        let set = set.filter(|_| !table.dirty.intersects(EntrySet::TEXTURES));
        match set.and_then(|set| self.texture_cache.group(set, compiled)) {
            Some(group) => self.pass.set_group(index, group),
            None => {
                let bound = self.bind_textures_anew(cx, compiled, table, copies, set);
                bound.map_err(|error| compiled.blame(error))?;
            }
        }
        Ok(())
    }

    /// Asks each texture for its view, and the device for the bind group with those.
    #[inline(never)]
    fn bind_textures_anew(
        &mut self,
        cx: &mut Replay<'_>,
        compiled: &CompiledStage,
        table: &Table,
        copies: &mut ArgumentCopies,
        set: Option<TextureSetId>,
    ) -> Result<()> {
        let Some(layout) = &compiled.texture_group else { return Ok(()) };
        let handles = textures::bind(&compiled.layout, table, cx.device(), &mut copies.textures)?;
        let mut key = GroupKey::from_slice(&[(layout.id, 0)]);
        key.extend(handles.iter().map(|handle| (handle.id, 0)));
        let entries = || handles.iter().map(|handle| handle.entry()).collect();
        let group = Rc::new(self.bind_groups.group(cx.gpu(), layout, &key, entries)?);
        self.pass.set_group(compiled.layout.texture_group(), &group);
        // Copies are good for one use, since their source may change.
        if !copies.textures.is_empty() {
            self.stages[compiled.stage].dirty |= EntrySet::TEXTURES;
        } else if let Some(set) = set {
            self.texture_cache.keep_group(set, compiled, group);
        }
        Ok(())
    }

    /// Sets on `pass` what it lacks.
    #[inline(always)]
    pub fn flush(&mut self, pass: &mut impl BindTarget) {
        self.pass.flush(pass);
    }

    /// Notes that the pass is new, or that something else has used it. The next flush sets everything
    /// that the stages were last bound to.
    pub fn resend(&mut self) {
        self.pass.resend();
    }

    /// Like [`Self::resend`], but also forgets what was bound, since the views or the copies that
    /// textures need may have changed. Every stage must be bound again before the next flush.
    pub fn forget_pass(&mut self) {
        for (_, state) in self.stages.iter_mut() {
            (state.compiled, state.linked, state.buffers) = (None, 0, BufferGroup::default());
        }
        self.pass.clear();
        self.texture_cache.forget_groups();
    }

    /// Notes that the next draw doesn't run a function of `stage`.
    #[inline]
    pub fn unbind(&mut self, stage: Stage) {
        (self.stages[stage].compiled, self.stages[stage].linked) = (None, 0);
        self.pass.clear_stage(stage);
    }

    /// Where the uniform parameter block of the stage just bound is, for the GPU to write. Since
    /// its words are then unknown, the next binding gets another.
    pub fn lend_parameter_block(&mut self, compiled: &CompiledStage) -> Option<(GpuBuffer, u64)> {
        self.stages[compiled.stage].buffers.lend_parameter_block(compiled, &self.pass)
    }
}

impl StageState {
    /// Kept out of line, as most changes to an entry leave its facts as they were.
    #[inline(never)]
    fn choose_for_buffers(
        &mut self,
        caps: &Capabilities,
        signature: &Signature,
        table: &Table,
    ) -> Result<()> {
        // A link keeps an entry right for one variant, but not its facts for the choice of another.
        self.linked = 0;
        validation::update_facts(caps, signature, table, EntrySet::ALL, &mut self.facts)?;
        validation::choose_for_buffers(caps, signature, table, &self.facts, &mut self.choices);
        Ok(())
    }
}
