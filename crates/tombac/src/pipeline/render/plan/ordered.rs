//! Recognises the plan of a draw whose primitives are sorted only for framebuffer fetch. Replay can
//! sort those of several such draws together.

use super::{Action, Components, Condition, DrawPlan, Loop, Readback, Step};
use crate::pipeline::render::vertex_prepass::Shape;

/// The parts of such a plan.
#[derive(Clone, Copy)]
pub(crate) struct OrderedSteps<'a> {
    /// What is fetched and not written.
    pub unchanging: Components,
    /// A bit for each attachment that is both.
    changing: u8,
    pub shape: Shape,
    /// What draws a set of primitives that don't overlap, once the attachments are copied.
    pub body: &'a [Step],
}

impl OrderedSteps<'_> {
    /// A bit for each attachment that is fetched.
    pub fn fetched(&self) -> u8 {
        self.changing | self.unchanging.attachments()
    }
}

impl DrawPlan {
    /// The parts of the plan, if it has that form in a pass that does or doesn't try blends.
    pub fn ordered_steps(&self, tries_blends: bool) -> Option<OrderedSteps<'_>> {
        let is_taken = |step: &&Step| matches!(step.action, Action::If(Condition::TriesBlends(it)) if it == tries_blends);
        let steps = self.steps.iter().find(is_taken).map_or(&self.steps, |branch| &branch.body);
        let (unchanging, steps) = match &steps[..] {
            [Step { action: Action::RefreshCopies(it), .. }, rest @ ..] => (*it, rest),
            all => (Components::default(), all),
        };
        let [Step { action: Action::Prepass, body }] = steps else { return None };
        let [Step { action: Action::WaitFor(Readback::Positions), body }] = &body[..] else {
            return None;
        };
        let [Step { action: Action::ForEach(Loop::OverlapFreeSet(shape)), body }] = &body[..]
        else {
            return None;
        };
        match &body[..] {
            [
                Step { action: Action::Split, .. },
                Step { action: Action::CopyAttachments(changing), .. },
                draw @ Step { action: Action::Assemble(_), .. },
            ] => {
                let body = std::slice::from_ref(draw);
                Some(OrderedSteps { unchanging, changing: *changing, shape: *shape, body })
            }
            _ => None,
        }
    }
}
