//! The short way for draws whose setup has been drawn with before, and which the adapter takes as
//! they are. Most of a large frame is made of those.
//!
//! Whatever is unusual ends the series, a mistake too, and the long way then deals with it.

use std::cell::Cell;
use std::sync::Arc;

use tombac_msl::Stage;

use super::draw::{Call, Job};
use super::open_pass::{self, Constants, OpenPass};
use super::parameters::Parameters;
use super::{Player, State, table_of};
use crate::base::error::Result;
use crate::pipeline::render::descriptor::VisibilityResultMode;
use crate::pipeline::render::{Form, Program, RenderPipelineState, Variant};
use crate::pipeline::signature::ArgumentChoices;
use crate::record::render::framebuffer::Framebuffer;
use crate::record::render::setup::{Setup, SetupId};
use crate::record::render::{Arguments, Command, CommandList, Cursor, Move, Range};
use crate::replay::Replay;
use crate::replay::argument::{Binder, Detours};

/// What the long way found for a setup.
pub(super) struct Known {
    form: Form,
    facing: Option<bool>,
    constants: Constants,
    program: Arc<Program>,
    variant: Arc<Variant>,
    arguments: [ArgumentChoices; 2],
    /// The last range whose vertex attributes were checked and set, and in which era.
    fed: Cell<Option<(u64, Range)>>,
}

/// The parts of a [`Player`] that a series works on, with the wgpu pass that it stays in.
struct Series<'s, 'p, 'd> {
    cx: &'s mut Replay<'d>,
    pass: &'s mut OpenPass,
    binder: &'s mut Binder,
    detours: &'s mut Detours,
    state: &'s mut State<'p>,
    framebuffer: &'p Framebuffer,
    /// Changes whenever the buffers of vertex attributes may have, in the table or in the pass.
    era: &'s mut u64,
    /// A bit for each index of the vertex table that the series has read attributes from.
    streams: u32,
}

/// One draw of a series.
#[derive(Clone, Copy)]
struct Step<'s> {
    known: &'s Known,
    pipeline: &'s RenderPipelineState,
    setup: &'s Setup,
    range: &'s Range,
}

impl<'p> Player<'p, '_, '_> {
    /// Keeps what was found for the draw that was just encoded. Says whether a series may follow.
    #[inline]
    pub(super) fn learn(&mut self, setup: SetupId, job: Job) -> bool {
        let Some((program, key, variant)) = self.choices.latest() else { return false };
        let is_plain = !job.setup.is_indirect
            && key.sample.is_none()
            && !self.tracks_writes
            && self.state.visibility.0 == VisibilityResultMode::Disabled
            && self.canvas.framebuffer.pieces.len() == 1
            && variant.stages.iter().flatten().all(|stage| stage.layout.members.is_empty());
        let known = &mut self.known[setup.index()];
        let is_known = |it: &Known| Arc::ptr_eq(&it.variant, variant) && it.form == job.form;
        if is_plain && !known.as_ref().is_some_and(is_known) {
            *known = Some(Known {
                form: job.form,
                facing: job.facing,
                constants: Constants::new(job, &self.state.settings),
                program: Arc::clone(program),
                variant: Arc::clone(variant),
                arguments: key.arguments.clone(),
                fed: Cell::new(None),
            });
        }
        is_plain
    }

    /// Plays the commands that continue a series, and gives the place after them. Its first draw,
    /// of the form `first`, has just been encoded.
    #[inline(never)]
    pub(super) fn play_series(
        &mut self,
        first: Form,
        mut cursor: Cursor<'p>,
        list: &'p CommandList,
    ) -> Result<Cursor<'p>> {
        let framebuffer = self.canvas.framebuffer;
        let Some(pass) = self.canvas.current_mut() else { return Ok(cursor) };
        let (cx, binder, detours) = (&mut *self.cx, &mut self.binder, &mut self.detours);
        let (state, era) = (&mut self.state, &mut self.era);
        *era += 1;
        let mut series = Series { cx, pass, binder, detours, state, framebuffer, era, streams: 0 };
        loop {
            match cursor.peek() {
                Some(Command::Argument(stage, change)) => {
                    series.state.tables[table_of(*stage)].apply(change, &list.bytes)?;
                    if let Some(index) = change.buffer_index() {
                        series.note_change(*stage, index);
                    }
                }
                Some(Command::Indices(indices)) => series.state.indices = Some(indices),
                Some(Command::Draw(draw)) => {
                    let (Arguments::Direct(range), Some(known)) =
                        (&draw.arguments, &self.known[draw.setup.index()])
                    else {
                        return Ok(cursor);
                    };
                    if let Some((stage, index, offset)) = cursor.next_move().map(Move::parts) {
                        series.state.tables[table_of(stage)].move_buffer(index, offset)?;
                        series.note_change(stage, index);
                    }
                    let setup = &list.setups[draw.setup];
                    let step = Step { known, pipeline: &list.setups[setup.pipeline], setup, range };
                    // These change the viewport or the scissor rectangle, which a series never sets.
                    let framing = |form: Form| (form.remaps, form.scissors, form.clamps_depth);
                    if framing(known.form) != framing(first)
                        || !series.draw(step).map_err(|error| error.context(setup.call()))?
                    {
                        return Ok(cursor);
                    }
                    cursor.advance();
                    continue;
                }
                _ => return Ok(cursor),
            }
            cursor.advance();
        }
    }
}

impl Series<'_, '_, '_> {
    /// Notes that an entry of a buffer table has changed.
    #[inline(always)]
    fn note_change(&mut self, stage: Stage, index: u8) {
        *self.era += u64::from(stage == Stage::Vertex && self.streams >> index & 1 != 0);
    }

    /// Says whether it could.
    #[inline(always)]
    fn draw(&mut self, step: Step) -> Result<bool> {
        let Step { known, setup, range: &range, .. } = step;
        let is_fed = known.fed.get() == Some((*self.era, range)) || self.feed(step)?;
        if !is_fed || !self.bind(1, step)? || !self.bind(0, step)? {
            return Ok(false);
        }
        self.pass.set_setup(&known.variant, &known.constants, &self.state.settings);
        if let Some(it) = self.state.indices.filter(|_| setup.is_indexed)
            && self.pass.set_indices(it.buffer.gpu_buffer(), it.index_type, it.offset)
        {
            self.cx.read_buffer(&it.buffer);
        }
        self.binder.flush(&mut self.pass.raw);
        open_pass::draw(&mut self.pass.raw, range, setup.is_indexed);
        Ok(true)
    }

    /// Checks and sets the buffers of vertex attributes. Says whether they suit the known variant.
    #[inline(always)]
    fn feed(&mut self, step: Step) -> Result<bool> {
        let (Step { known, pipeline, setup, range: &range }, table) =
            (step, &mut self.state.tables[0]);
        let input = &pipeline.recipe().input;
        if input.check(table, Some(range), setup.is_indexed)? != known.form.misaligned {
            return Ok(false);
        }
        for (slot, stream) in known.program.streams.iter().enumerate() {
            let place =
                table.buffer(stream.index).and_then(|it| Some((it.gpu_buffer()?, it.offset)));
            if !place.is_some_and(|(buffer, offset)| self.pass.has_vertices(slot, buffer, offset)) {
                let (buffer, offset) = table.locate(self.cx, stream.index)?;
                self.pass.set_vertices(slot, &buffer, offset);
                *self.era += 1;
            }
        }
        self.streams |= input.index_bits();
        known.fed.set(Some((*self.era, range)));
        Ok(true)
    }

    /// Binds the vertex stage (0) or the fragment stage (1), if its table suits the known variant
    /// and needs no detour. Says whether it did.
    #[inline(always)]
    fn bind(&mut self, stage: usize, step: Step) -> Result<bool> {
        let Step { known, pipeline, setup, range } = step;
        let Some(function) =
            known.variant.stages[stage].as_deref().zip(known.program.signature(stage))
        else {
            self.binder.unbind(crate::base::per_stage::RENDER_STAGES[stage]);
            return Ok(true);
        };
        let State { tables, settings, .. } = &mut *self.state;
        if !function.0.routes.parameters.is_empty() {
            settings.adopt(setup);
        }
        let supply = |parameter| {
            let (&Known { form, facing, .. }, range) = (known, *range);
            let call = Call::Direct(range);
            let job = Job { pipeline, setup, form, range, facing, sample: None, call };
            Parameters::new(&job, settings, self.framebuffer).get(parameter)
        };
        let (table, choices) = (&mut tables[stage], &known.arguments[stage]);
        self.binder.choose(self.cx, function.1, table, |_| {})?;
        if self.binder.choices(function.1.stage) != choices {
            return Ok(false);
        }
        self.binder.bind(self.cx, function.0, table, self.detours, supply)?;
        Ok(self.detours.is_empty())
    }
}
