//! The inner steps of a plan: the wgpu draws that together do to some primitives what Metal does
//! in one. Where there are several, the outer steps see to it that the primitives don't overlap.

use std::sync::Arc;

use tombac_msl::runtime::Gate;

use super::separate_stencil::{self, Output};
use super::{
    Action, DrawPlan, DrawState, DrawStep, Loop, Refusal, SidePass, Step, ViewportChanges,
};
use crate::pipeline::render::depth_stencil::DepthStencilTests;
use crate::pipeline::render::descriptor::VisibilityResultMode::{
    self, Boolean, Counting, Disabled,
};
use crate::pipeline::render::formats::AttachmentFormats;
use crate::pipeline::render::program::{FragmentWork, ProgramKey, ShaderOptions, VertexFeed};
use crate::pipeline::render::variant::FixedState;

const FOR_SEPARATE_STENCIL: &str =
    "several times, to test a stencil beside depth of this format; use Depth24Unorm_Stencil8";
const FOR_EACH_REFERENCE: &str = "once for each value of its [[stencil]] output";
const FOR_EACH_GROUP: &str = "again for attachments or a count that don't fit beside the rest";

pub(super) struct FragmentPlanner<'a> {
    pub state: &'a DrawState<'a>,
    pub options: ShaderOptions,
    /// Whether the adapter clamps depth, and doesn't clip.
    pub unclipped_depth: bool,
    /// Whether the primitives all face the front, or all the back.
    pub facing: Option<bool>,
    /// Gets the draws, and any refusal.
    pub plan: &'a mut DrawPlan,
}

/// One of the times that the primitives are rasterised.
#[derive(Clone, Copy)]
struct Round {
    work: FragmentWork,
    tests: DepthStencilTests,
    visibility: VisibilityResultMode,
}

impl DrawState<'_> {
    /// Metal's rule: a `[[stencil]]` output takes the place of the reference value. No adapter has
    /// that, so the draw is made with every value, and keeps the fragments that output it.
    pub(super) fn tries_each_reference(&self) -> bool {
        self.traits.writes_stencil && self.raster.tests.uses_reference()
    }

    /// Whether it uses both depth and a stencil that no one wgpu pass can have together.
    pub(super) fn tests_depth_and_stencil_apart(&self) -> bool {
        self.uses_separate_stencil() && self.raster.tests.uses_depth()
    }

    fn uses_separate_stencil(&self) -> bool {
        !self.pass.stencil_groups.is_empty() && self.raster.tests.uses_stencil()
    }
}

impl FragmentPlanner<'_> {
    pub fn steps(mut self) -> Vec<Step> {
        let DrawState { traits, pass, raster, .. } = *self.state;
        let tests = raster.tests_for(self.facing);
        let whole = Round { work: FragmentWork::Whole, tests, visibility: raster.visibility };
        if self.state.tests_depth_and_stencil_apart() {
            return self.test_depth_and_stencil_apart(whole);
        }
        let is_on_stencil = self.state.uses_separate_stencil();
        let groups = if is_on_stencil { &pass.stencil_groups } else { &pass.groups };
        let (mut steps, round) = match traits.gate() {
            Some(gate) => self.mark_for_gate(gate, &groups[0], whole),
            None => (Vec::new(), whole),
        };

        let is_one_pass = groups.len() == 1 && round.visibility != Counting;
        let shading = match is_one_pass {
            true => self.draw(&groups[0], round),
            false => self.draw_each_group(groups, round),
        };
        let mut shading = self.for_each_reference(shading);
        if is_one_pass && is_on_stencil {
            shading = Action::SidePass(side_pass(&groups[0], round)).around(shading);
        }
        steps.append(&mut shading);
        steps
    }

    /// Metal's rules: with `[[early_fragment_tests]]` the function runs only where the tests
    /// passed, and can't undo what they wrote; and it may read which samples are covered.
    ///
    /// A first draw marks those samples. Gives its steps, and the round that reads the marks.
    fn mark_for_gate(
        &mut self,
        gate: Gate,
        formats: &AttachmentFormats,
        whole: Round,
    ) -> (Vec<Step>, Round) {
        let untested = Round { tests: DepthStencilTests::default(), visibility: Disabled, ..whole };
        let (marking, gated) = match gate {
            Gate::Passed | Gate::Failed => (whole, untested),
            Gate::Covered => (untested, whole),
        };
        let steps =
            self.mark(formats.only_tally(), Round { work: FragmentWork::Marking, ..marking });
        (steps, Round { work: FragmentWork::Gated(gate), ..gated })
    }

    fn test_depth_and_stencil_apart(&mut self, whole: Round) -> Vec<Step> {
        self.note_repetition(FOR_SEPARATE_STENCIL);
        if self.state.traits.gate().is_some() {
            self.plan.refusal.get_or_insert(Refusal::NeedsMarks(FOR_SEPARATE_STENCIL));
        }
        let (pass, mut steps) = (self.state.pass, Vec::new());
        for (tests, work, output) in separate_stencil::rounds(whole.tests) {
            let groups = if tests.uses_stencil() { &pass.stencil_groups } else { &pass.groups };
            let unseen = Round { work, tests, visibility: Disabled };
            let seen = Round { work, tests, ..whole };
            steps.extend(match output {
                Output::Marks => self.mark(groups[0].only_tally(), unseen),
                Output::Colors if groups.len() == 1 && seen.visibility != Counting => {
                    self.draw(&groups[0], seen)
                }
                Output::Colors => self.draw_each_group(groups, seen),
                Output::Nothing => {
                    let formats = Arc::new(groups[0].without_colors());
                    self.draw_aside(side_pass(&formats, unseen), unseen)
                }
            });
        }
        self.for_each_reference(steps)
    }

    fn for_each_reference(&mut self, body: Vec<Step>) -> Vec<Step> {
        if !self.state.tries_each_reference() {
            return body;
        }
        self.note_repetition(FOR_EACH_REFERENCE);
        Action::ForEach(Loop::StencilReference).around(body)
    }

    /// Draws into a tally, which later draws read as their marks.
    fn mark(&mut self, formats: AttachmentFormats, round: Round) -> Vec<Step> {
        let marks = Some(matches!(round.work, FragmentWork::Gated(_)).into());
        self.draw_aside(SidePass { marks, ..side_pass(&Arc::new(formats), round) }, round)
    }

    /// Draws once into each group of attachments that wgpu allows together. To count samples, the
    /// last also has a tally.
    fn draw_each_group(&mut self, groups: &[Arc<AttachmentFormats>], round: Round) -> Vec<Step> {
        let mut groups = groups.to_vec();
        let mut last = groups.pop().expect("a pass has a group of attachments");
        if round.visibility == Counting {
            let joined = last.with_tally(self.state.pass.bytes_per_sample);
            match joined.filter(|_| !self.state.traits.dual_source) {
                Some(joined) => last = Arc::new(joined),
                None => {
                    let tally = Arc::new(last.only_tally());
                    groups.push(std::mem::replace(&mut last, tally));
                }
            }
        }
        // Only the last draw may change depth and stencil, or the others would fail its tests.
        let mut steps = Vec::new();
        for formats in &groups {
            self.note_repetition(FOR_EACH_GROUP);
            let round = Round { visibility: Disabled, ..round };
            let uses_depth_copy = formats.depth_stencil.is_some() && round.tests.writes();
            let pass = SidePass { uses_depth_copy, ..side_pass(formats, round) };
            steps.extend(self.draw_aside(pass, round));
        }
        steps.extend(self.draw_aside(side_pass(&last, round), round));
        steps
    }

    fn draw_aside(&mut self, pass: SidePass, round: Round) -> Vec<Step> {
        let body = self.draw(&pass.formats, round);
        Action::SidePass(pass).around(body)
    }

    /// Draws into the current wgpu pass, which has `formats`.
    fn draw(&mut self, formats: &Arc<AttachmentFormats>, round: Round) -> Vec<Step> {
        let (DrawState { traits, raster, kind, .. }, options) = (*self.state, self.options);
        let bias = self.plan.bias.adapter;
        let fixed =
            FixedState::new(raster, round.tests, kind, options.feed, self.unclipped_depth, bias);
        let stencil_reference = match self.facing {
            Some(is_front) => raster.stencil_references[usize::from(!is_front)],
            None => round.tests.reference(raster.stencil_references),
        };
        let has_line_quads =
            matches!(options.feed, VertexFeed::Prepass { shape, .. } if shape.has_line_quads());
        let mut viewport = ViewportChanges::empty();
        viewport.set(ViewportChanges::SQUEEZED_DEPTH, options.clamps_depth);
        viewport.set(ViewportChanges::WIDER_SCISSOR, options.scissors);
        viewport.set(ViewportChanges::LINE_MARGIN, has_line_quads && traits.samples == 1);

        // Where the adapter can't take a mask, each sample has a draw in which the shader discards.
        // That repeats no write, since a function that writes runs for each sample anyway.
        let is_per_sample =
            traits.avoids_masks && self.shader_narrows_coverage(round.work, formats);
        let samples = 0..if is_per_sample { traits.samples as u8 } else { 1 };
        let options = ShaderOptions { work: round.work, ..options };
        let add = |sample| {
            self.plan.draws.push(DrawStep {
                program: ProgramKey { options, formats: Arc::clone(formats) },
                fixed,
                sample: is_per_sample.then_some(sample),
                stencil_reference,
                blend_constant: traits.blend_constant,
                viewport,
                has_query: round.visibility == Boolean,
            });
            Action::Draw(self.plan.draws.len() - 1).into()
        };
        samples.map(add).collect()
    }

    /// Whether the fragment shader may drop some samples of a pixel and keep others.
    fn shader_narrows_coverage(&self, work: FragmentWork, formats: &AttachmentFormats) -> bool {
        let traits = self.state.traits;
        match work {
            FragmentWork::Marking => false,
            // Its tests are made already, so its coverage shows only in its colours.
            FragmentWork::Gated(Gate::Passed) if traits.tests_first => {
                traits.written.attachments() & formats.color_bits() != 0
            }
            FragmentWork::Gated(Gate::Passed | Gate::Failed) => true,
            FragmentWork::Whole | FragmentWork::Gated(Gate::Covered) => {
                traits.has_mask
                    || traits.alpha_to_coverage && !traits.adapter_makes_coverage(work, formats)
            }
        }
    }

    /// Notes that the fragment function runs more than once, which one that writes must not.
    fn note_repetition(&mut self, how: &'static str) {
        if self.state.traits.fragment_writes {
            self.plan.refusal.get_or_insert(Refusal::RepeatsWrites(how));
        }
    }
}

fn side_pass(formats: &Arc<AttachmentFormats>, round: Round) -> SidePass {
    let counts = round.visibility == Counting;
    SidePass { formats: Arc::clone(formats), uses_depth_copy: false, marks: None, counts }
}
