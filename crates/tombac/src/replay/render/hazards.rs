//! Buffers that a pass both reads and writes.
//!
//! Metal's rule: a buffer may be bound in any number of ways at once. In a wgpu pass, a buffer
//! that is writable anywhere can be nothing else. Between draws the pass is split; within one,
//! those who only read get a copy.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use tombac_msl::runtime::BufferArgument;

use crate::base::error::Result;
use crate::gpu::{GpuBuffer, ResourceId};
use crate::pipeline::signature::Signature;
use crate::replay::Replay;
use crate::replay::argument::BufferSlot;
use crate::replay::argument::Table;

/// The buffers of a wgpu pass, and whether each is writable in it.
#[derive(Default)]
pub(super) struct Usage(FxHashMap<ResourceId, bool>);

impl Usage {
    pub fn conflicts(&self, draw: &Hazards) -> bool {
        draw.uses().any(|(id, is_written)| self.0.get(&id) == Some(&!is_written))
    }

    pub fn add(&mut self, draw: &Hazards) {
        self.0.extend(draw.uses());
    }
}

/// How one draw uses its buffers.
#[derive(Default)]
pub(super) struct Hazards<'p> {
    written: SmallVec<[ResourceId; 4]>,
    read: SmallVec<[ResourceId; 8]>,
    /// Each buffer that is written and also read apart, with the copy for its readers.
    copies: Vec<(GpuBuffer, GpuBuffer)>,
    /// The entries that copies have replaced, each with its stage and its argument.
    replaced: Vec<(usize, BufferArgument, BufferSlot<'p>)>,
}

impl<'p> Hazards<'p> {
    /// Looks at the arguments of both stages, whose tables have been validated, and puts copies in
    /// those where needed.
    pub fn new(
        cx: &mut Replay<'_>,
        signatures: [Option<&Signature>; 2],
        tables: &mut [Table<'p>; 2],
    ) -> Result<Self> {
        let arguments = |stage: usize| signatures[stage].into_iter().flat_map(Signature::buffers);
        let written: [SmallVec<[_; 4]>; 2] = std::array::from_fn(|stage| {
            let slots =
                arguments(stage).filter(|it| it.written).map(|it| tables[stage].argument(it));
            slots.filter_map(|slot| Some(slot?.gpu_buffer()?.id())).collect()
        });
        let mut hazards =
            Self { written: written.iter().flatten().copied().collect(), ..Self::default() };
        for (stage, table) in tables.iter_mut().enumerate() {
            for argument in arguments(stage) {
                let Some(slot) = table.argument(argument) else { continue };
                // The arguments of one stage that lie in a buffer it writes share a binding.
                let buffer = slot.gpu_buffer().filter(|it| !written[stage].contains(&it.id()));
                let Some(buffer) = buffer else { continue };
                if let Some(copy) = hazards.read(cx, buffer)? {
                    let mut slot = BufferSlot::internal(copy, slot.offset);
                    table.swap_argument(argument, &mut slot);
                    hazards.replaced.push((stage, argument.clone(), slot));
                }
            }
        }
        Ok(hazards)
    }

    /// Notes that the draw reads `buffer`. Gives the copy to read if it also writes it.
    pub fn read(&mut self, cx: &mut Replay<'_>, buffer: &GpuBuffer) -> Result<Option<GpuBuffer>> {
        if !self.written.contains(&buffer.id()) {
            self.read.push(buffer.id());
            return Ok(None);
        }
        if let Some((_, copy)) = self.copies.iter().find(|(source, _)| source.id() == buffer.id()) {
            return Ok(Some(copy.clone()));
        }
        let copy = cx.scratch(buffer.size())?;
        self.copies.push((buffer.clone(), copy.clone()));
        Ok(Some(copy))
    }

    pub fn has_copies(&self) -> bool {
        !self.copies.is_empty()
    }

    /// No render pass may be open.
    pub fn make_copies(&self, cx: &mut Replay<'_>) -> Result<()> {
        self.copies.iter().try_for_each(|(source, copy)| {
            cx.gpu().counters.emulated_copies.increment();
            cx.copy_bytes(source, 0, copy, 0, source.size())
        })
    }

    /// Puts the tables back as they were, once the draw is encoded.
    pub fn finish(self, cx: &mut Replay<'_>, tables: &mut [Table<'p>; 2]) {
        for (stage, argument, mut slot) in self.replaced.into_iter().rev() {
            tables[stage].swap_argument(&argument, &mut slot);
        }
        self.copies.into_iter().for_each(|(_, copy)| cx.recycle(copy));
    }

    fn uses(&self) -> impl Iterator<Item = (ResourceId, bool)> {
        self.written.iter().map(|&id| (id, true)).chain(self.read.iter().map(|&id| (id, false)))
    }
}
