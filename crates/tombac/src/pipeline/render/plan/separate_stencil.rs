//! Draws that test depth and stencil where the adapter has no texture that holds both.
//!
//! Metal's rule: depth keeps the precision of its own format. So each stays in a texture of its
//! own, and a draw takes several rounds, each with one of the two attached. A round marks the
//! samples that passed its test, and the next shades only those, or only the others.

use tombac_msl::runtime::Gate;

use crate::pipeline::render::depth_stencil::DepthStencilTests;
use crate::pipeline::render::descriptor::StencilOperation::Keep;
use crate::pipeline::render::program::FragmentWork;

/// What a round leaves, apart from depth or stencil.
#[derive(Clone, Copy)]
pub(super) enum Output {
    /// The samples that pass, for later rounds to read.
    Marks,
    /// The draw's colours, and its visibility.
    Colors,
    Nothing,
}

/// The rounds for primitives that don't overlap, or whose tests
/// [commute](DepthStencilTests::commute). The tests of each use either depth or stencil.
pub(super) fn rounds(tests: DepthStencilTests) -> Vec<(DepthStencilTests, FragmentWork, Output)> {
    // The stencil comparison comes first, as in Metal. It writes nothing yet.
    let (mut rounds, mut work) = (Vec::new(), FragmentWork::Whole);
    let comparison = tests.stencil_part(true, |_| [Keep; 3]);
    if comparison.uses_stencil() {
        rounds.push((comparison, FragmentWork::Marking, Output::Marks));
        work = FragmentWork::Gated(Gate::Passed);
    }

    // Which stencil operation applies depends on the depth test, so that is tried without writing.
    let passed = tests.stencil_part(false, |[.., passed]| [Keep, Keep, passed]);
    let failed = tests.stencil_part(true, |[stencil, depth, _]| [stencil, Keep, depth]);
    if passed.writes() || failed.writes() {
        let trial = DepthStencilTests { depth_write: false, ..tests.depth_part() };
        rounds.push((trial, work, Output::Marks));
        work = FragmentWork::Gated(Gate::Passed);
    }

    // Then colours and depth are written, and last the stencil on either side of the marks.
    rounds.push((tests.depth_part(), work, Output::Colors));
    for (tests, gate) in [(passed, Gate::Passed), (failed, Gate::Failed)] {
        if tests.writes() {
            rounds.push((tests, FragmentWork::Gated(gate), Output::Nothing));
        }
    }
    rounds
}
