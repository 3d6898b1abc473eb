//! Buffers that a pass both reads and writes.
//!
//! Metal's rule: a buffer may be bound in any number of ways at once. In a wgpu pass, a buffer
//! that is writable anywhere can be nothing else. Between draws the pass is split; within one,
//! those who only read get a copy.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use tombac_msl::Stage;
use tombac_msl::runtime::BufferArgument;

use super::attachments::Attachments;
use super::state::RequestedState;
use super::steps::{DrawCall, Vertices};
use crate::base::error::Result;
use crate::base::per_stage::PerStage;
use crate::gpu::{GpuBuffer, ResourceId};
use crate::pipeline::render::Program;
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
    replaced: Vec<(Stage, BufferArgument, BufferSlot<'p>)>,
}

impl<'p> Hazards<'p> {
    /// Splits the pass, or has the draw read copies, where its buffers would conflict. The tables
    /// have been validated.
    #[inline(never)]
    pub fn avoid(
        cx: &mut Replay<'_>,
        attachments: &mut Attachments,
        state: &mut RequestedState<'p>,
        program: &Program,
        call: &DrawCall,
    ) -> Result<Box<Self>> {
        let mut hazards = Box::new(Self::of_arguments(cx, program, &mut state.tables)?);
        // The fixed functions read vertices, indices and indirect arguments.
        for stream in &program.streams {
            let (buffer, _) = state.tables[Stage::Vertex].locate(cx, stream.index)?;
            hazards.read(cx, &buffer)?;
        }
        let indices = state.indices_of(call.setup).filter(|_| program.passthrough.is_none());
        let arguments = if let Vertices::Indirect(it, _) = call.vertices { Some(it) } else { None };
        for buffer in indices.map(|it| &it.buffer).into_iter().chain(arguments) {
            let memory = cx.read_buffer(buffer);
            hazards.read(cx, memory)?;
        }

        let conflicts = attachments.current_mut().is_some_and(|it| it.usage.conflicts(&hazards));
        if conflicts || !hazards.copies.is_empty() {
            attachments.end_pass(cx);
        }
        for (source, copy) in &hazards.copies {
            cx.gpu().counters.emulated_copies.increment();
            cx.copy_bytes(source, 0, copy, 0, source.size())?;
        }
        Ok(hazards)
    }

    /// Looks at the arguments of all stages, and puts copies in the tables where needed.
    fn of_arguments(
        cx: &mut Replay<'_>,
        program: &Program,
        tables: &mut PerStage<Table<'p>>,
    ) -> Result<Self> {
        let arguments = |stage| program.signature(stage).into_iter().flat_map(Signature::buffers);
        let written: PerStage<SmallVec<[_; 4]>> = PerStage::from_fn(|stage| {
            let slots =
                arguments(stage).filter(|it| it.written).map(|it| tables[stage].argument(it));
            slots.filter_map(|slot| Some(slot?.gpu_buffer()?.id())).collect()
        });
        let mut hazards =
            Self { written: written.values().flatten().copied().collect(), ..Self::default() };
        for (stage, table) in tables.iter_mut() {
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
    fn read(&mut self, cx: &mut Replay<'_>, buffer: &GpuBuffer) -> Result<Option<GpuBuffer>> {
        if !self.written.contains(&buffer.id()) {
            self.read.push(buffer.id());
            return Ok(None);
        }
        if let Some(copy) = self.copy_of(buffer) {
            return Ok(Some(copy.clone()));
        }
        let copy = cx.scratch(buffer.size())?;
        self.copies.push((buffer.clone(), copy.clone()));
        Ok(Some(copy))
    }

    /// What the draw reads in place of `buffer`, if it also writes that.
    pub fn copy_of(&self, buffer: &GpuBuffer) -> Option<&GpuBuffer> {
        self.copies.iter().find(|(source, _)| source.id() == buffer.id()).map(|(_, copy)| copy)
    }

    /// Puts the tables back as they were, once the draw is encoded.
    #[inline(never)]
    pub fn finish(self, cx: &mut Replay<'_>, tables: &mut PerStage<Table<'p>>) {
        for (stage, argument, mut slot) in self.replaced.into_iter().rev() {
            tables[stage].swap_argument(&argument, &mut slot);
        }
        self.copies.into_iter().for_each(|(_, copy)| cx.recycle(copy));
    }

    fn uses(&self) -> impl Iterator<Item = (ResourceId, bool)> {
        self.written.iter().map(|&id| (id, true)).chain(self.read.iter().map(|&id| (id, false)))
    }
}
