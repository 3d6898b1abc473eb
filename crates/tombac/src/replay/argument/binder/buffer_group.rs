//! The bind group with a stage's buffers, and the offsets and parameters that go with it.
//!
//! A storage binding covers a whole buffer and the shader adds the offset, so a new offset changes a
//! word and no bind group. A buffer that is longer than the largest binding takes several. If there
//! are too few for all of it, they start near the argument's offset.

use std::rc::Rc;

use tombac_msl::runtime::{BufferBinding, BufferSpace, Layout, Parameter, ParameterBlock};

use super::link::{Link, Target};
use super::pass_bindings::PassBindings;
use crate::base::error::{Error, Result};
use crate::gpu::{BindingRange, GpuBuffer, ResourceId, binding_alignment};
use crate::pipeline::bind_groups::{BindGroups, GroupKey};
use crate::pipeline::entries::EntrySet;
use crate::pipeline::routes::{ArgumentRoute, Offset, ParameterSource, Route, Word};
use crate::pipeline::stage::CompiledStage;
use crate::replay::Replay;
use crate::replay::argument::slot::BufferSlot;
use crate::replay::argument::staging::{ArgumentCopies, too_far};
use crate::replay::argument::table::Table;

#[derive(Default)]
pub(super) struct BufferGroup {
    layout: Option<ResourceId>,
    /// The contents of the group: the ranges of the arguments, and then those of the parameter block,
    /// the tables and the status buffer.
    ranges: Vec<BindingRange>,
    /// For each binding of an argument: its buffer, if the binding reaches all offsets in that.
    whole_buffers: Vec<Option<ResourceId>>,
    /// The parameters, unless they are immediate data.
    parameter_block: Vec<u32>,
    unfinished: Unfinished,
    /// By index in the table. Only those of the shader's linkable entries are up to date.
    pub links: Vec<Link>,
}

bitflags::bitflags! {
    /// What [`BufferGroup::finish`] has to do.
    #[derive(Clone, Copy, Default)]
    struct Unfinished: u8 {
        const PARAMETER_BLOCK = 1;
        /// The buffers that belong to the shader and not to an argument.
        const OWN_BUFFERS = 2;
        const BIND_GROUP = 4;
    }
}

impl BufferGroup {
    /// Prepares for another shader, all of whose arguments are about to be set. If it has the layout
    /// and the buffers of the last, the bind group stays.
    #[inline]
    pub fn begin_shader(&mut self, compiled: &CompiledStage, pass: &mut PassBindings) {
        let index = compiled.layout.buffer_group();
        pass.use_words(compiled.routes.immediate_end);
        self.links
            .resize((u32::BITS - compiled.routes.linkable.leading_zeros()) as usize, Link::None);
        let Some(layout) = &compiled.buffer_group else {
            self.unfinished = Unfinished::empty();
            return pass.clear_group(index);
        };
        if self.layout.replace(layout.id) != Some(layout.id) || !pass.has_group(index) {
            self.ranges.clear();
            pass.set_dynamic_offset_count(index, layout.dynamic_offsets);
        }
        self.whole_buffers.clear();
        self.whole_buffers.resize(compiled.routes.bindings.len(), None);
        if compiled.layout.parameter_block == Some(ParameterBlock::Uniform) {
            self.parameter_block.resize(compiled.layout.parameters.len(), 0);
            self.unfinished = Unfinished::PARAMETER_BLOCK | Unfinished::OWN_BUFFERS;
        } else {
            self.unfinished = Unfinished::OWN_BUFFERS;
        }
    }

    /// Sets the parameters that aren't offsets. They may change with every draw or dispatch.
    #[inline(always)]
    pub fn set_parameters(
        &mut self,
        compiled: &CompiledStage,
        table: &Table,
        pass: &mut PassBindings,
        supply: impl Fn(Parameter) -> u32,
    ) {
        for &(word, source) in &compiled.routes.parameters {
            let value = match source {
                ParameterSource::Zero => 0,
                ParameterSource::Distance { from, to } => table.distance(from, to),
                ParameterSource::Address { entry, shift } => (table.address(entry) >> shift) as u32,
                ParameterSource::Command(parameter) => supply(parameter),
            };
            self.set_word(word, value, pass);
        }
    }

    /// Sets the arguments whose entries are dirty. Gives the entries that are bound through copies:
    /// those stay dirty, since a copy is good for one use.
    #[inline(always)]
    pub fn set_arguments(
        &mut self,
        cx: &mut Replay<'_>,
        compiled: &CompiledStage,
        (table, dirty): (&mut Table, EntrySet),
        pass: &mut PassBindings,
        copies: &mut ArgumentCopies,
    ) -> Result<EntrySet> {
        let mut copied = EntrySet::NONE;
        // The arguments of a binding are neighbours, and are all set when that is.
        let mut just_set = usize::MAX;
        for argument in &compiled.routes.arguments {
            if !dirty.intersects(argument.dirty_bit) {
                continue;
            }
            let slot = table.buffer_at(argument.entry).ok_or_else(unvalidated)?;
            match argument.route {
                Route::Inlined { ref words, min_size } => {
                    self.set_link(argument, Link::Bytes { min_size, words: words.clone() });
                    pass.fill_words(words.clone(), slot.bytes().unwrap_or_default());
                }
                Route::Bound { binding, offset }
                    if slot.id().is_some() && slot.id() == self.whole_buffers[binding] =>
                {
                    self.set_offset(compiled, offset, slot.offset as u32, pass);
                }
                Route::Bound { binding, .. } if binding == just_set => {}
                Route::Bound { binding, .. } => {
                    copied |= self.set_binding(cx, compiled, (table, binding), pass, copies)?;
                    just_set = binding;
                }
            }
        }
        Ok(copied)
    }

    /// Finds the memory behind one binding, and sets the offsets of all its arguments. Gives their
    /// entries if they were copied.
    #[inline(never)]
    fn set_binding(
        &mut self,
        cx: &mut Replay<'_>,
        compiled: &CompiledStage,
        (table, index): (&mut Table, usize),
        pass: &mut PassBindings,
        copies: &mut ArgumentCopies,
    ) -> Result<EntrySet> {
        let (caps, binding) = (&cx.gpu().caps, &compiled.layout.buffers[index]);
        let route = &compiled.routes.bindings[index];
        let arguments = &compiled.routes.arguments[route.arguments.clone()];
        let (number, position) = (binding.binding, route.first_range);
        declare_uses(cx, table, binding);
        self.whole_buffers[index] = None;
        arguments.iter().for_each(|argument| self.set_link(argument, Link::None));

        if binding.space == BufferSpace::Pool {
            let packed = copies.pack(cx, table, binding)?;
            self.set_range(position, BindingRange::storage(caps, number, &packed.buffer, 0));
            for (argument, offset) in arguments.iter().zip(packed.offsets) {
                self.set_argument_offset(compiled, argument, offset, pass);
            }
            let copied = arguments.iter().filter(|_| packed.is_copy);
            return Ok(copied.map(|argument| argument.dirty_bit).collect());
        }

        // Several arguments share a binding only if they lie in one buffer of the user's.
        let offset_of = |table: &Table, argument: &ArgumentRoute| {
            table.buffer_at(argument.entry).map(|slot| slot.offset).ok_or_else(unvalidated)
        };
        let lowest = arguments.iter().try_fold(u64::MAX, |lowest, argument| {
            offset_of(table, argument).map(|offset| offset.min(lowest))
        })?;
        let slot = table.buffer_mut(arguments[0].entry).ok_or_else(unvalidated)?;
        let (id, length, first_offset) = (slot.id(), slot.length(), slot.offset);
        let (buffer, first_byte) = slot.locate(cx)?;
        // Uploaded bytes start somewhere in their buffer.
        let base = first_byte - first_offset;

        let reach = if let BufferSpace::Uniform { size } = binding.space {
            let range = BindingRange::dynamic(number, buffer, first_byte, size.into());
            self.set_range(position, range);
            u32::MAX.into()
        } else if binding.continuations.is_empty() {
            self.set_range(position, BindingRange::storage(caps, number, buffer, base + lowest));
            self.ranges[position].size
        } else {
            let numbers: Vec<u32> = binding.numbers().collect();
            for (position, range) in
                (position..).zip(BindingRange::row(caps, &numbers, buffer, lowest))
            {
                self.set_range(position, range);
            }
            self.ranges[position..][..numbers.len()].iter().map(|range| range.size).sum()
        };
        let start = self.ranges[position].start;
        let is_whole = start == 0 && buffer.size() <= reach.min(u32::MAX.into());
        self.whole_buffers[index] = id.filter(|_| is_whole);
        if let ([argument], Some(_)) = (arguments, self.whole_buffers[index])
            && let Some(target) = link_target(compiled, argument)
        {
            let declared = (&binding.arguments[0], binding.space);
            self.set_link(argument, Link::for_offset(caps, declared, (buffer, length), target));
        }

        for (argument, declared) in arguments.iter().zip(&binding.arguments) {
            let offset = base + offset_of(table, argument)? - start;
            if offset > reach {
                return Err(too_far(reach, format_args!("`{}` and its aliases", declared.name)));
            }
            self.set_argument_offset(compiled, argument, offset as u32, pass);
        }
        Ok(EntrySet::NONE)
    }

    #[inline(always)]
    pub fn is_unfinished(&self) -> bool {
        !self.unfinished.is_empty()
    }

    /// Adds what isn't an argument, and gets the bind group if its contents have changed.
    #[inline(never)]
    pub fn finish(
        &mut self,
        cx: &mut Replay<'_>,
        compiled: &CompiledStage,
        pass: &mut PassBindings,
        bind_groups: &BindGroups,
    ) -> Result<()> {
        let Some(group_layout) = &compiled.buffer_group else { return Ok(()) };
        let (caps, layout) = (&cx.gpu().caps, &compiled.layout);
        let mut position = compiled.routes.argument_ranges;
        if self.unfinished.contains(Unfinished::PARAMETER_BLOCK) {
            let bytes: &[u8] = bytemuck::cast_slice(&self.parameter_block);
            let size = (bytes.len() as u64).next_multiple_of(GpuBuffer::GRANULE);
            let upload = cx.upload(bytes, binding_alignment(caps))?;
            let (buffer, offset) = (upload.buffer, upload.offset);
            // Its binding has a higher number than the arguments', so its offset is the last.
            let last = group_layout.dynamic_offsets - 1;
            pass.set_dynamic_offset(layout.buffer_group(), last, offset as u32);
            self.set_range(
                position,
                BindingRange::dynamic(Layout::PARAMETER_BINDING, buffer, offset, size),
            );
        }
        position += usize::from(layout.parameter_block == Some(ParameterBlock::Uniform));
        if self.unfinished.contains(Unfinished::OWN_BUFFERS) {
            if let Some(tables) = &compiled.tables {
                let tables = cx.read_buffer(tables);
                self.set_range(
                    position,
                    BindingRange::storage(caps, Layout::TABLE_BINDING, tables, 0),
                );
                position += 1;
            }
            if layout.status {
                let status = cx.status_buffer(&compiled.name)?;
                self.set_range(
                    position,
                    BindingRange::storage(caps, Layout::STATUS_BINDING, status, 0),
                );
            }
        }
        if std::mem::take(&mut self.unfinished).contains(Unfinished::BIND_GROUP) {
            let mut key = GroupKey::from_slice(&[(group_layout.id, 0)]);
            key.extend(self.ranges.iter().map(BindingRange::key));
            let entries = || self.ranges.iter().map(BindingRange::entry).collect();
            let group = bind_groups.group(cx.gpu(), group_layout, &key, entries)?;
            pass.set_group(layout.buffer_group(), &Rc::new(group));
        }
        Ok(())
    }

    /// See [`Binder::lend_parameter_block`](super::Binder::lend_parameter_block).
    pub fn lend_parameter_block(
        &mut self,
        compiled: &CompiledStage,
        pass: &PassBindings,
    ) -> Option<(GpuBuffer, u64)> {
        compiled.layout.parameter_block.filter(|&block| block == ParameterBlock::Uniform)?;
        self.unfinished |= Unfinished::PARAMETER_BLOCK;
        let range = &self.ranges[compiled.routes.argument_ranges];
        let offset = pass.dynamic_offsets(compiled.layout.buffer_group()).last()?;
        Some((range.buffer.clone(), range.start + u64::from(*offset)))
    }

    /// With a new layout the ranges are empty, and are then set in order.
    fn set_range(&mut self, position: usize, range: BindingRange<&GpuBuffer>) {
        match self.ranges.get_mut(position) {
            Some(known) if known.key() == range.key() => return,
            Some(known) => *known = range.cloned(),
            None => self.ranges.push(range.cloned()),
        }
        self.unfinished |= Unfinished::BIND_GROUP;
    }

    #[inline]
    fn set_link(&mut self, argument: &ArgumentRoute, link: Link) {
        if let Some(known) = self.links.get_mut(argument.entry) {
            *known = link;
        }
    }

    fn set_argument_offset(
        &mut self,
        compiled: &CompiledStage,
        argument: &ArgumentRoute,
        value: u32,
        pass: &mut PassBindings,
    ) {
        if let Route::Bound { offset, .. } = argument.route {
            self.set_offset(compiled, offset, value, pass);
        }
    }

    #[inline(always)]
    fn set_offset(
        &mut self,
        compiled: &CompiledStage,
        to: Offset,
        value: u32,
        pass: &mut PassBindings,
    ) {
        match to {
            Offset::Parameter(word) => self.set_word(word, value, pass),
            Offset::Dynamic(position) => {
                pass.set_dynamic_offset(compiled.layout.buffer_group(), position, value);
            }
            Offset::Unused => {}
        }
    }

    #[inline(always)]
    fn set_word(&mut self, word: Word, value: u32, pass: &mut PassBindings) {
        match word {
            Word::Immediate(word) => pass.set_word(word, value),
            Word::Uniform(word) => {
                if std::mem::replace(&mut self.parameter_block[word as usize], value) != value {
                    self.unfinished |= Unfinished::PARAMETER_BLOCK;
                }
            }
        }
    }
}

/// Where the offset of `argument` goes, if setting it takes no upload.
fn link_target(compiled: &CompiledStage, argument: &ArgumentRoute) -> Option<Target> {
    let Route::Bound { offset, .. } = argument.route else { return None };
    match offset {
        Offset::Parameter(Word::Immediate(word)) => Some(Target::Immediate(word as u8)),
        Offset::Dynamic(position) => {
            let group = compiled.layout.buffer_group() as u8;
            Some(Target::Dynamic { group, position: position.try_into().ok()? })
        }
        Offset::Parameter(Word::Uniform(_)) | Offset::Unused => None,
    }
}

/// Tells the submission of the user's buffers in `binding`.
fn declare_uses(cx: &mut Replay<'_>, table: &Table, binding: &BufferBinding) {
    for argument in &binding.arguments {
        match table.argument(argument).and_then(BufferSlot::buffer) {
            Some(buffer) if argument.written => _ = cx.write_buffer(buffer),
            Some(buffer) => _ = cx.read_buffer(buffer),
            None => {}
        }
    }
}

#[cold]
fn unvalidated() -> Error {
    Error::internal("a shader was bound to a table that it wasn't chosen for")
}
