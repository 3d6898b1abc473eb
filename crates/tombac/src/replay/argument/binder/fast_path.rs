//! Binding at a glance: for a table that is much like one which the binder has seen.
//!
//! Nothing here reports a mistake or makes a choice. Whatever is unusual is left to
//! [`Signature::choose`] and [`Binder::bind`].

use tombac_msl::runtime::{BufferArgument, BufferSpace, Layout, Parameter, ParameterBlock};

use super::texture_group_cache::Sources;
use super::{BindTarget, Binder, Held, slot_of};
use crate::gpu::largest_binding;
use crate::pipeline::signature::{Signature, can_be_uniform, offset_alignment};
use crate::pipeline::stage::CompiledStage;
use crate::record::argument::slot::BufferSlot;
use crate::replay::Replay;
use crate::replay::argument::buffers::locate;
use crate::replay::argument::table::Table;

/// All that binding one buffer argument needs to know of it.
pub(crate) struct Glance {
    /// Its index in the table.
    index: u32,
    min_size: u64,
    /// The bits that its offset must not have.
    misalignment: u64,
    way: Way,
}

/// How an argument reaches the shader.
#[derive(Clone, Copy)]
enum Way {
    /// In a storage binding, at the offset that a word of immediate data has.
    Storage { word: usize },
    /// In a uniform binding with a dynamic offset.
    Uniform { size: u32 },
    /// As immediate data.
    Inlined { start: u32, end: u32 },
}

impl Glance {
    /// The arguments of a layout that has a binding for each: those of its bindings in order, and
    /// then the inlined ones. `None` if it has more to it than a glance can see.
    pub fn list(layout: &Layout) -> Option<Vec<Self>> {
        let first_word = match layout.parameter_block {
            Some(ParameterBlock::Uniform) => return None,
            Some(ParameterBlock::Immediates { first_word }) => first_word as usize,
            None => 0,
        };
        let new = |argument: &BufferArgument, way| Self {
            index: argument.index,
            min_size: argument.min_size.into(),
            misalignment: offset_alignment(argument.assumed_align) - 1,
            way,
        };
        let bound = layout.buffers.iter().map(|binding| {
            let argument = &binding.arguments[0];
            let offset = Parameter::BufferOffset(argument.resource);
            let way = match binding.space {
                BufferSpace::Uniform { size } => Way::Uniform { size },
                _ => Way::Storage {
                    word: first_word + layout.parameters.iter().position(|&it| it == offset)?,
                },
            };
            Some(new(argument, way))
        });
        let inlined = layout.inlined_buffers.iter().map(|it| {
            Some(new(&it.argument, Way::Inlined { start: it.words.start, end: it.words.end }))
        });
        bound.chain(inlined).collect::<Option<_>>().filter(|_| layout.tested_buffers.is_empty())
    }

    /// Whether the argument may be at `offset` of `length` bytes.
    #[inline(always)]
    fn admits(&self, offset: u64, length: u64) -> bool {
        offset & self.misalignment == 0 && offset.saturating_add(self.min_size) <= length
    }
}

impl Binder {
    /// Does what [`Signature::choose`] and [`Self::bind`] would, if it is plain to see that the
    /// table is valid and suits `compiled`, and no new bind group is needed. Says whether it did.
    ///
    /// `compiled` must have been made for choices with
    /// [plain buffers](crate::pipeline::signature::ArgumentChoices::has_plain_buffers).
    #[inline(always)]
    pub fn bind_at_a_glance(
        &mut self,
        cx: &mut Replay<'_>,
        (compiled, signature): (&CompiledStage, &Signature),
        table: &mut Table,
        supply: impl Fn(Parameter) -> u32,
    ) -> bool {
        if compiled.glances.is_none() {
            return false;
        }
        let same_stage = self.begin_stage(compiled);
        let is_bound = (same_stage && table.buffers_bound
            || self.glance_at_buffers(cx, compiled, table, same_stage).is_some())
            && (same_stage && table.textures_bound
                || self.recall_textures(Sources { compiled, signature, table }));
        if is_bound {
            (table.buffers_bound, table.textures_bound) = (true, true);
            self.supply(compiled, table, supply);
        } else {
            self.stages[slot_of(compiled)].id = None;
        }
        is_bound
    }

    /// Calls `draw` with the buffer at `index` moved to each of `offsets` in turn, for as long as
    /// that changes nothing but one word of immediate data. Gives the number of calls.
    ///
    /// `table` has just been bound to `compiled`, with plain buffers, and flushed to `pass`.
    #[inline]
    pub fn slide<P: BindTarget>(
        &mut self,
        compiled: &CompiledStage,
        (table, index): (&mut Table, u32),
        offsets: impl Iterator<Item = u32>,
        pass: &mut P,
        draw: impl Fn(&mut P),
    ) -> usize {
        let mut glances = compiled.glances.iter().flatten().filter(|it| it.index == index);
        let follows_offsets = |(_, it): &(_, Parameter)| {
            matches!(it, Parameter::BufferDistance { .. } | Parameter::BufferAddress { .. })
        };
        let (Some(glance @ &Glance { way: Way::Storage { word }, .. }), None, Some(slot)) =
            (glances.next(), glances.next(), table.buffer_mut(index))
        else {
            return 0;
        };
        let (Some(buffer), false) = (slot.buffer(), compiled.supplied.iter().any(follows_offsets))
        else {
            return 0;
        };
        let (length, mut count) = (buffer.length() as u64, 0);
        if buffer.gpu_buffer().size() > largest_binding(buffer.device().caps()) {
            return 0;
        }
        let words = self.immediates.sent_mut();
        for offset in offsets.take_while(|&offset| glance.admits(offset.into(), length)) {
            if words[word] != offset {
                words[word] = offset;
                pass.set_words(words);
            }
            draw(pass);
            count += 1;
        }
        slot.offset = words[word].into();
        count
    }

    /// Sets new offsets and bytes, if they are valid and the bind group that is there has the
    /// buffers.
    ///
    /// No group has a written buffer in two bindings, so equal buffers also mean no aliases.
    #[inline(always)]
    pub(super) fn glance_at_buffers(
        &mut self,
        cx: &mut Replay<'_>,
        compiled: &CompiledStage,
        table: &mut Table,
        same_stage: bool,
    ) -> Option<()> {
        let (caps, glances) = (&cx.gpu().caps, compiled.glances.as_ref()?);
        let group = &mut self.groups[compiled.stage.buffer_group() as usize];
        let mut windows = match &compiled.buffer_group {
            None => {
                group.clear();
                [].iter()
            }
            Some(layout) => {
                let ((layout_id, _), windows) = group.key.split_first()?;
                // The windows after those of the arguments belong to one stage.
                let others_stay = same_stage || windows.len() == compiled.layout.buffers.len();
                (*layout_id == layout.id && others_stay).then(|| windows.iter())?
            }
        };
        let mut dynamic_offsets = 0;
        for glance in glances {
            let slot: &mut BufferSlot = table.buffer_mut(glance.index)?;
            require(glance.admits(slot.offset, slot.length()))?;
            match glance.way {
                Way::Inlined { start, end } => self.immediates.fill(start..end, slot.bytes()?),
                Way::Storage { word } => {
                    // Uploads are never bound for writing, so bytes can't pass for such a buffer.
                    let (buffer, offset) = locate(cx, slot).ok()?;
                    require(*windows.next()? == (buffer.id(), 0))?;
                    require(buffer.size() <= largest_binding(caps))?;
                    self.immediates.set(word, offset as u32);
                }
                Way::Uniform { size } => {
                    require(can_be_uniform(caps, slot, size))?;
                    let (buffer, offset) = locate(cx, slot).ok()?;
                    require(*windows.next()? == (buffer.id(), size.into()))?;
                    let (set, offset) =
                        (group.offsets.get_mut(dynamic_offsets)?, u32::try_from(offset).ok()?);
                    group.is_set &= std::mem::replace(set, offset) == offset;
                    dynamic_offsets += 1;
                }
            }
        }
        Some(())
    }

    #[inline(always)]
    fn recall_textures(&mut self, sources: Sources) -> bool {
        let Sources { compiled, signature, .. } = sources;
        let group = &mut self.groups[compiled.stage.texture_group() as usize];
        if compiled.texture_group.is_none() {
            group.clear();
            // With no group, it may still have been made for a null texture.
            return signature.texture_indices.is_empty() && signature.sampler_indices.is_empty();
        }
        let Some(place) = self.texture_groups.find(sources) else { return false };
        match &mut group.held {
            Some(Held::Recalled(held)) => group.is_set &= std::mem::replace(held, place) == place,
            _ => *group = super::Group { held: Some(Held::Recalled(place)), ..Default::default() },
        }
        true
    }
}

#[inline(always)]
fn require(holds: bool) -> Option<()> {
    holds.then_some(())
}
