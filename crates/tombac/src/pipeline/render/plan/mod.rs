//! Plans: what the adapter must do for a draw, as plain data.
//!
//! [`DrawPlan::new`] is a pure function of the [`DrawState`]. Replay executes the plan's steps, and
//! `warm` makes the variants that they name. Most plans are the single step `draw`. This one is for
//! triangles whose fragment function changes its attachment in a way that no blend can:
//!
//! ```text
//! run the vertex pre-pass
//!   wait for the positions
//!     for each set of primitives that don't overlap
//!       split the pass
//!       copy color attachments [0]
//!       assemble primitives as Triangle
//!         draw
//! ```
//!
//! [`primitives`] plans the outer steps, which say what is drawn and in what order. [`fragments`]
//! plans the inner ones, which rasterise those primitives as often as it takes.

mod components;
mod fragments;
mod ordered;
mod primitives;
mod separate_stencil;
mod state;
#[cfg(test)]
mod tests;

use std::fmt;
use std::sync::Arc;

pub(crate) use components::Components;
pub(crate) use ordered::OrderedSteps;
pub(crate) use state::{
    Counts, DerivedBlends, DrawKind, DrawState, FetchCost, LayerSource, PipelineTraits, RasterState,
};

use super::depth_bias::BiasParts;
use super::descriptor::MAX_COLOR_ATTACHMENTS;
use super::formats::AttachmentFormats;
use super::program::{FragmentWork, ProgramKey};
use super::variant::FixedState;
use super::vertex_prepass::Shape;
use crate::base::error::Error;

/// All that the adapter does for a draw with a given state.
#[derive(Debug, Default)]
pub(crate) struct DrawPlan {
    pub steps: Vec<Step>,
    /// The wgpu draws that [`Action::Draw`] names by their place here.
    pub draws: Vec<DrawStep>,
    /// The program whose vertex function [`Action::Prepass`] runs.
    pub prepass: Option<ProgramKey>,
    /// Who adds which part of the depth bias.
    pub bias: BiasParts,
    /// The components of the colour attachments that the draw may change.
    pub written: Components,
    /// Whether it has a [`Condition::TriesBlends`].
    pub has_checked_blends: bool,
    /// Whether it may have [`Self::ordered_steps`].
    pub sorts_primitives: bool,
    /// Why the steps would not give Metal's answer, in which case the draw is an error.
    pub refusal: Option<Refusal>,
}

/// An action, and the steps that it repeats or prepares something for.
#[derive(Debug)]
pub(crate) struct Step {
    pub action: Action,
    pub body: Vec<Step>,
}

#[derive(Debug)]
pub(crate) enum Action {
    /// Makes one wgpu draw, of [`DrawPlan::draws`].
    Draw(usize),
    /// Ends the wgpu pass, so that what follows sees all that was drawn.
    Split,
    /// Copies the colour attachments with these bits to the textures that framebuffer fetch reads.
    CopyAttachments(u8),
    /// The same for components that the draw doesn't write. It splits the pass and copies only if
    /// they have been written since they were last copied.
    RefreshCopies(Components),
    /// Runs all that is encoded so far, and reads a result back for the body.
    WaitFor(Readback),
    /// Runs the vertex function as a kernel, and then the body with the primitives of those
    /// vertices. A large draw takes several batches.
    Prepass,
    /// Uploads the list of primitives from the pre-pass, for the body to draw.
    Assemble(Shape),
    ForEach(Loop),
    /// Runs the body only if the condition holds.
    If(Condition),
    /// Runs the body in a wgpu pass of its own.
    SidePass(SidePass),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Readback {
    /// The counts of an indirect draw.
    Arguments,
    /// The indices, to find where strips restart.
    Indices,
    /// The positions from the pre-pass. Primitives that are culled are then dropped.
    Positions,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Loop {
    Instance,
    /// The ranges of instances that go to the layer which is being replayed.
    InstancesInLayer(LayerSource),
    /// Sets of primitives, drawn as the shape, of which no two cover the same sample.
    OverlapFreeSet(Shape),
    /// Runs of consecutive triangles that face the same way.
    FacingRun,
    /// All 256 stencil reference values. The fragments that output another are discarded.
    StencilReference,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Condition {
    /// The pass is being replayed for the first of its layers.
    FirstLayer,
    /// An instance goes to the layer which is being replayed.
    AnyInstanceInLayer(LayerSource),
    /// The pass is being tried with checked blends in place of framebuffer fetch, or with `false` it
    /// is not.
    TriesBlends(bool),
    /// The triangles of a [`Loop::FacingRun`] face the front, or with `false` the back.
    FacesFront(bool),
}

/// A wgpu pass with other attachments than those that draws usually go to.
#[derive(Clone, Debug)]
pub(crate) struct SidePass {
    pub formats: Arc<AttachmentFormats>,
    /// Whether it tests against a copy of depth and stencil, so that a later draw of the same
    /// primitives finds them unchanged.
    pub uses_depth_copy: bool,
    /// If its tally becomes the marks that later draws read: which of the two images for marks.
    /// There are two so that a draw can read one while it fills the other.
    pub marks: Option<u8>,
    /// Whether its tally is added to the visibility result.
    pub counts: bool,
}

/// One wgpu draw. With the argument tables, it decides the pipeline variant.
#[derive(Debug)]
pub(crate) struct DrawStep {
    pub program: ProgramKey,
    pub fixed: FixedState,
    /// The one sample of each pixel that is drawn, if not all are.
    pub sample: Option<u8>,
    pub stencil_reference: u8,
    pub blend_constant: BlendConstant,
    pub viewport: ViewportChanges,
    /// Whether an occlusion query reports if any of its samples pass.
    pub has_query: bool,
}

/// What wgpu's blend constant must be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum BlendConstant {
    #[default]
    Unused,
    /// The encoder's blend colour.
    Color,
    /// That colour's alpha, in every component.
    Alpha,
    /// [`Self::ROUNDING`] in every component.
    Rounding,
}

impl BlendConstant {
    /// A factor that adds between 0.35 and 0.71 of a unit in the last place to any half float. A
    /// driver that truncates a sum which is scaled by it rounds that to about the nearest, as `half`
    /// arithmetic does. Otherwise each of many small additions would lose a little.
    pub const ROUNDING: f32 = 1.0 + std::f32::consts::SQRT_2 / 4096.0;
}

bitflags::bitflags! {
    /// How the adapter's viewport and scissor rectangle differ from the encoder's.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) struct ViewportChanges: u8 {
        /// The depth range is squeezed so that nothing is clipped, since the shaders clamp.
        const SQUEEZED_DEPTH = 1;
        /// The scissor rectangle is a pixel wider, since the fragment shader applies the true one.
        const WIDER_SCISSOR = 2;
        /// The viewport has a margin, and the scissor rectangle keeps fragments out of that. If the
        /// adapter clipped the quad of a line, it would round the two long sides apart, and some
        /// columns would get two pixels or none.
        const LINE_MARGIN = 4;
    }
}

/// Why a fragment function can't be run as often as a plan would. Each has words that say how
/// often, and why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    /// It would repeat its writes.
    RepeatsWrites(&'static str),
    /// It needs marks of its own, and a draw can read only one set.
    NeedsMarks(&'static str),
}

impl Refusal {
    pub fn error(self, fragment_function: &str) -> Error {
        Error::unsupported(match self {
            Self::RepeatsWrites(how) => format!(
                "fragment function `{fragment_function}` writes to its arguments, but this adapter \
                 must run it {how}"
            ),
            Self::NeedsMarks(how) => format!(
                "a fragment function with [[early_fragment_tests]] or a [[sample_mask]] input \
                 can't be run {how}"
            ),
        })
    }
}

impl DrawPlan {
    pub fn new(state: &DrawState) -> Self {
        primitives::plan(state)
    }

    /// Whether `test` holds for the action of any step, however deep.
    pub fn has(&self, test: impl Fn(&Action) -> bool) -> bool {
        fn any(steps: &[Step], test: &impl Fn(&Action) -> bool) -> bool {
            steps.iter().any(|step| test(&step.action) || any(&step.body, test))
        }
        any(&self.steps, &test)
    }

    /// Whether replay may wait for the GPU in the middle of the draw.
    pub fn waits(&self) -> bool {
        self.has(|action| match *action {
            Action::ForEach(Loop::InstancesInLayer(source))
            | Action::If(Condition::AnyInstanceInLayer(source)) => source == LayerSource::Buffers,
            _ => matches!(action, Action::WaitFor(_)),
        })
    }

    /// Whether a step is likely to end the wgpu pass. A pre-pass mostly runs ahead of it.
    pub fn splits_pass(&self) -> bool {
        use Action::{RefreshCopies, SidePass, Split, WaitFor};
        self.has(|action| matches!(action, Split | RefreshCopies(_) | WaitFor(_) | SidePass(_)))
    }

    fn write_steps(&self, f: &mut fmt::Formatter<'_>, steps: &[Step], depth: usize) -> fmt::Result {
        steps.iter().try_for_each(|step| {
            writeln!(f, "{}{}", "  ".repeat(depth), self.describe(&step.action))?;
            self.write_steps(f, &step.body, depth + 1)
        })
    }

    fn describe(&self, action: &Action) -> String {
        let copy = |bits: u8| {
            let copied = (0..MAX_COLOR_ATTACHMENTS).filter(|index| bits >> index & 1 != 0);
            format!("copy color attachments {:?}", Vec::from_iter(copied))
        };
        let text = match action {
            Action::Draw(number) => return self.draws[*number].describe(),
            Action::Split => "split the pass",
            Action::CopyAttachments(bits) => return copy(*bits),
            Action::RefreshCopies(it) => return copy(it.attachments()) + " if they have changed",
            Action::WaitFor(Readback::Arguments) => "wait for the arguments",
            Action::WaitFor(Readback::Indices) => "wait for the indices",
            Action::WaitFor(Readback::Positions) => "wait for the positions",
            Action::Prepass => "run the vertex pre-pass",
            Action::Assemble(shape) => return format!("assemble primitives as {shape:?}"),
            Action::ForEach(Loop::Instance) => "for each instance",
            Action::ForEach(Loop::InstancesInLayer(_)) => "for each range of the layer's instances",
            Action::ForEach(Loop::OverlapFreeSet(_)) => {
                "for each set of primitives that don't overlap"
            }
            Action::ForEach(Loop::FacingRun) => "for each run of triangles that face one way",
            Action::ForEach(Loop::StencilReference) => "for each stencil reference value",
            Action::If(Condition::FirstLayer) => "in the first layer",
            Action::If(Condition::AnyInstanceInLayer(_)) => "if the layer has an instance",
            Action::If(Condition::TriesBlends(true)) => "if the pass tries checked blends",
            Action::If(Condition::TriesBlends(false)) => "if it doesn't",
            Action::If(Condition::FacesFront(true)) => "if they face the front",
            Action::If(Condition::FacesFront(false)) => "if they face the back",
            Action::SidePass(pass) => return pass.describe(),
        };
        text.to_owned()
    }
}

/// A line for each step, with its body indented below it.
impl fmt::Display for DrawPlan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_steps(f, &self.steps, 0)
    }
}

impl Action {
    /// The steps that are this action with `body`.
    fn around(self, body: Vec<Step>) -> Vec<Step> {
        vec![Step { action: self, body }]
    }
}

impl From<Action> for Step {
    fn from(action: Action) -> Self {
        Self { action, body: Vec::new() }
    }
}

impl DrawStep {
    fn describe(&self) -> String {
        let work = match self.program.options.work {
            FragmentWork::Whole => String::new(),
            FragmentWork::Marking => " without the fragment function".to_owned(),
            FragmentWork::Gated(gate) => format!(" with the marks of {gate:?} samples"),
        };
        let sample = self.sample.map(|sample| format!(" sample {sample}")).unwrap_or_default();
        let blends =
            if self.program.options.derives_blends { " with blends for fetches" } else { "" };
        format!("draw{sample}{work}{blends}{}", if self.has_query { ", in a query" } else { "" })
    }
}

impl SidePass {
    fn describe(&self) -> String {
        let notes = [
            (self.uses_depth_copy, ", on a copy of depth and stencil"),
            (self.marks.is_some(), ", marking samples"),
            (self.counts, ", counting samples"),
        ];
        let notes: String = notes.iter().filter(|(holds, _)| *holds).map(|it| it.1).collect();
        format!("in a pass of {}{notes}", self.formats)
    }
}
