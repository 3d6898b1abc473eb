//! Draws that test depth and stencil where the adapter has no texture that holds both.
//!
//! Metal's rule: depth keeps the precision of its own format. So each stays in a texture of its
//! own, and a draw is made several times, with one of the two attached. Marks carry the outcome at
//! each sample from one time to the next.

use smallvec::SmallVec;
use tombac_msl::runtime::Gate;

use super::Part;
use super::depth_stencil::Tests;
use super::descriptor::StencilOperation::Keep;

/// One of the times that a draw is made.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    /// They use either depth or stencil.
    pub tests: Tests,
    pub part: Part,
    pub output: Output,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Output {
    /// The samples that pass, for later steps to read.
    Marks,
    /// The draw's colours, and its visibility.
    Colors,
    Nothing,
}

/// The steps for primitives that don't overlap, or whose tests [commute](Tests::commute).
pub(crate) fn steps(tests: Tests) -> SmallVec<[Step; 5]> {
    let (mut steps, mut part) = (SmallVec::new(), Part::Whole);
    let comparison = tests.stencil_part(true, |_| [Keep; 3]);
    if comparison.uses_stencil() {
        steps.push(Step { tests: comparison, part: Part::Marking, output: Output::Marks });
        part = Part::Gated(Gate::Passed);
    }

    let passed = tests.stencil_part(false, |[.., passed]| [Keep, Keep, passed]);
    let failed = tests.stencil_part(true, |[stencil, depth, _]| [stencil, Keep, depth]);
    if passed.writes() || failed.writes() {
        let tests = Tests { depth_write: false, ..tests.depth_part() };
        steps.push(Step { tests, part, output: Output::Marks });
        part = Part::Gated(Gate::Passed);
    }

    steps.push(Step { tests: tests.depth_part(), part, output: Output::Colors });
    for (tests, gate) in [(passed, Gate::Passed), (failed, Gate::Failed)] {
        if tests.writes() {
            steps.push(Step { tests, part: Part::Gated(gate), output: Output::Nothing });
        }
    }
    steps
}
