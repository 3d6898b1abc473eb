//! Calls that the adapter must make several times to do what Metal does in one.

use std::borrow::Cow;
use std::sync::Arc;

use tombac_msl::runtime::{GATE_TEXTURE, Gate};

use super::Player;
use super::attachments::Aim;
use super::draw::Job;
use super::image::Surface;
use crate::base::error::{Error, Result};
use crate::pipeline::render::descriptor::VisibilityResultMode;
use crate::pipeline::render::formats::{ColorFormat, Formats};

use crate::pipeline::render::route::{Repetition, Route};
use crate::pipeline::render::separate_stencil::{self, Output};
use crate::pipeline::render::{Form, Part};
use crate::replay::texture::scratch::Purpose;

/// How a function is run where the stencil is kept apart.
const APART: &str = "several times, to test a stencil beside depth of this format; use \
                     Depth24Unorm_Stencil8";

/// What a draw in a wgpu pass of its own is for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Take {
    Real,
    /// It leaves depth and stencil as they were.
    Rehearsal,
    /// Its tally is the gate of later draws.
    Marks,
}

impl Job<'_, '_> {
    fn part(self, part: Part) -> Self {
        Self { form: Form { part, ..self.form }, ..self }
    }
}

impl<'p> Player<'p, '_, '_> {
    /// Makes a call as often as it takes. If its route repeats it, its primitives don't overlap.
    #[inline]
    pub(super) fn issue(&mut self, job: Job<'p, '_>) -> Result<()> {
        match job.setup.route {
            Route { repetition: None, turns_to_stencil: false, .. } => {
                self.issue_everywhere(job, self.state.visibility.0)
            }
            _ => self.issue_repeatedly(job),
        }
    }

    fn issue_repeatedly(&mut self, job: Job<'p, '_>) -> Result<()> {
        let (route, gate) = (job.setup.route, job.pipeline.recipe().traits.gate());
        let (raster, mode) = (self.state.settings.raster, self.state.visibility.0);
        if route.turns_to_stencil && raster.tests.uses_depth() {
            job.pipeline.recipe().ensure_repeatable(APART)?;
            if gate.is_some() {
                return Err(Error::unsupported(format!(
                    "a fragment function with [[early_fragment_tests]] or a [[sample_mask]] input \
                     can't be run {APART}"
                )));
            }
            return self.issue_each_reference(job, |player| player.issue_in_steps(job));
        }

        if route.turns_to_stencil {
            self.canvas.turn(self.cx, true);
        }
        match gate {
            Some(gate) => self.issue_gated(job, gate),
            None => self.issue_each_reference(job, |player| player.issue_everywhere(job, mode)),
        }?;
        if route.turns_to_stencil {
            self.canvas.turn(self.cx, false);
        }
        Ok(())
    }

    /// Metal's rule: a `[[stencil]]` output takes the place of the reference value. Without one
    /// that matters, this calls `issue` once.
    fn issue_each_reference(
        &mut self,
        job: Job<'p, '_>,
        issue: impl Fn(&mut Self) -> Result<()>,
    ) -> Result<()> {
        if job.setup.route.repetition != Some(Repetition::EachReference) {
            return issue(self);
        }
        job.pipeline.recipe().ensure_repeatable("once for each value of its [[stencil]] output")?;
        let references = self.state.settings.stencil_references;
        for reference in 0..=u8::MAX {
            self.state.settings.stencil_references = [reference; 2];
            issue(self)?;
        }
        self.state.settings.stencil_references = references;
        Ok(())
    }

    /// Metal's rules: with `[[early_fragment_tests]]` the function runs only where the tests
    /// passed, and can't undo what they wrote; and it may read which samples are covered.
    fn issue_gated(&mut self, job: Job<'p, '_>, gate: Gate) -> Result<()> {
        let raster = self.state.settings.raster;
        let [marking, gated] = raster.around(gate);
        let mut modes = [self.state.visibility.0, VisibilityResultMode::Disabled];
        if gate == Gate::Covered {
            modes.reverse();
        }

        self.state.settings.raster = marking;
        self.mark(job.part(Part::Marking), self.canvas.formats().only_tally(), modes[0])?;
        self.state.settings.raster = gated;
        let job = job.part(Part::Gated(gate));
        self.issue_each_reference(job, |player| player.issue_everywhere(job, modes[1]))?;
        self.state.settings.raster = raster;
        Ok(())
    }

    /// Tests depth and a stencil that is kept apart from it.
    fn issue_in_steps(&mut self, job: Job<'p, '_>) -> Result<()> {
        let (raster, unseen) = (self.state.settings.raster, VisibilityResultMode::Disabled);
        for step in separate_stencil::steps(raster.tests_for(job.facing)) {
            let (job, formats) = (job.part(step.part), self.canvas.pieces[0].for_step(&step));
            self.state.settings.raster.tests = step.tests;
            match step.output {
                Output::Marks => self.mark(job, formats, unseen),
                Output::Colors => self.issue_everywhere(job, self.state.visibility.0),
                Output::Nothing => {
                    self.issue_at(job, &Arc::new(formats), Take::Real, unseen).map(drop)
                }
            }?;
        }
        self.state.settings.raster = raster;
        Ok(())
    }

    /// Draws into a tally, and makes that the gate of later draws.
    fn mark(
        &mut self,
        job: Job<'p, '_>,
        formats: Formats,
        mode: VisibilityResultMode,
    ) -> Result<()> {
        let tally = self.issue_at(job, &Arc::new(formats), Take::Marks, mode)?;
        let marks = tally.map(|tally| self.cx.device().wrap_texture(tally.texture, None));
        self.state.tables[1].set_texture(GATE_TEXTURE, marks.transpose()?.map(Cow::Owned));
        Ok(())
    }

    /// Draws once for each set of attachments that wgpu allows together.
    #[inline]
    fn issue_everywhere(&mut self, job: Job<'p, '_>, mode: VisibilityResultMode) -> Result<()> {
        let pieces = self.canvas.pieces;
        if mode != VisibilityResultMode::Counting && pieces.len() == 1 {
            return self.encode(job, mode);
        }
        let (mut pieces, last) = (pieces.to_vec(), pieces.len() - 1);
        if mode == VisibilityResultMode::Counting {
            let joined = pieces[last].with_tally(&self.cx.gpu().caps.limits);
            match joined.filter(|_| !job.pipeline.recipe().traits.dual_source) {
                Some(joined) => pieces[last] = Arc::new(joined),
                None => pieces.push(Arc::new(pieces[last].only_tally())),
            }
        }
        for piece in &pieces[..pieces.len() - 1] {
            job.pipeline.recipe().ensure_repeatable(
                "again for attachments or a count that don't fit beside the rest",
            )?;
            self.issue_at(job, piece, Take::Rehearsal, VisibilityResultMode::Disabled)?;
        }
        self.issue_at(job, &pieces[pieces.len() - 1], Take::Real, mode).map(drop)
    }

    /// Draws in a wgpu pass of its own, and gives the tally if `formats` has one.
    fn issue_at(
        &mut self,
        job: Job<'p, '_>,
        formats: &Arc<Formats>,
        take: Take,
        mode: VisibilityResultMode,
    ) -> Result<Option<Surface>> {
        self.canvas.settle(self.cx);
        let framebuffer = self.canvas.framebuffer;
        let (size, samples) = (framebuffer.size, framebuffer.pixel_formats.samples);
        let mut aim = Aim::at(formats);
        if let (Some(format), Some(surface)) =
            (formats.depth_stencil, self.canvas.tested_surface(formats))
            && take == Take::Rehearsal
            && self.state.settings.raster.tests.writes()
        {
            let copy = Surface::scratch(self.cx, Purpose::Rehearsal, format, size, samples)?;
            surface.copy_pixels(self.cx, &copy.texture, [0, 0, size[0], size[1]]);
            aim.rehearsal = Some(copy);
        }
        if formats.tally.is_some() {
            let format = ColorFormat::TALLY.format;
            let purpose = match take {
                Take::Marks => Purpose::Marks(matches!(job.form.part, Part::Gated(_))),
                _ => Purpose::Tally,
            };
            aim.tally = Some(Surface::scratch(self.cx, purpose, format, size, samples)?);
        }
        let tally = aim.tally.clone();
        self.canvas.aim(aim);
        self.encode(job, mode)?;
        if let (Some(visibility), Some(tally)) = (self.canvas.visibility(self.cx), &tally)
            && mode == VisibilityResultMode::Counting
        {
            visibility.count(self.cx, tally, self.state.visibility.1)?;
        }
        self.canvas.aim(Aim::at(&self.canvas.pieces[0]));
        Ok(tally)
    }
}
