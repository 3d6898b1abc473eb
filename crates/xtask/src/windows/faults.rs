//! The cases that fail through a fault of Wine's, and the proof of each fault.
//!
//! A fault may be listed only with a test in `tests/plain_wgpu`, which uses nothing of Tombac's. That
//! test must pass on Vulkan, which shows that it is right, and fail on Wine's DirectX 12.

use super::batch::Runner;
use super::machine::{Api, Machine};
use super::tally::Tally;
use crate::process::Result;

/// The test executable that has the proofs.
pub const PROGRAM: &str = "plain_wgpu";

/// A fault of Wine's DirectX 12.
pub struct Fault {
    pub what: &'static str,
    /// The test that shows it, and a part of what that prints when it fails.
    proof: (&'static str, &'static str),
    /// A message that only this fault causes. It excuses any case that fails with it.
    message: Option<&'static str>,
    /// The cases that get a wrong value from it, and so fail an assertion or an expectation.
    cases: &'static [&'static str],
}

/// What wgpu panics with when the driver won't describe a format.
const NO_SUCH_FORMAT: &str = "`Err` value: Error { code: HRESULT(0x80070057)";

static FAULTS: [Fault; 6] = [
    Fault {
        what: "Wine denies that depth buffers can be multisampled",
        proof: ("a_depth_buffer_can_have_four_samples", "no multisampling"),
        message: Some("sample count (4) is not supported by the device"),
        cases: &["textures::validation::queries_agree_with_what_can_be_made"],
    },
    Fault {
        what: "Wine doesn't know the format RGB9E5",
        proof: ("the_adapter_describes_the_shared_exponent_format", NO_SUCH_FORMAT),
        message: Some(NO_SUCH_FORMAT),
        cases: &[],
    },
    Fault {
        what: "Wine copies the depth in place of the stencil",
        proof: ("a_copy_of_the_stencil_has_the_stencil", "a wrong stencil"),
        message: None,
        cases: &[
            "render::depth_stencil::a_fragment_function_can_decide_its_stencil_reference",
            "render::depth_stencil::a_stencil_attachment_needs_no_depth_attachment",
            "render::depth_stencil::depth_beside_a_stencil_has_the_precision_of_its_own_format",
            "render::depth_stencil::each_outcome_has_its_operation_under_the_write_mask",
            "render::depth_stencil::every_stencil_operation_changes_the_value_as_it_should",
            "render::depth_stencil::faces_have_their_own_masks_and_references_and_keep_their_order",
            "render::depth_stencil::random_tests_come_out_alike_in_either_combined_format",
            "render::depth_stencil::separate_textures_are_loaded_and_stored_each_by_its_own_actions",
            "render::facing::whatever_the_fragment_function_reads",
            "render::facing::whatever_the_vertex_function_does",
            "render::passes::a_pass_without_draws_clears_with_the_default_values",
            "textures::blits::the_planes_of_combined_formats_are_copied_apart_and_together",
            "textures::host::depth_and_stencil_take_whole_and_partial_writes",
            "textures::views::the_stencil_of_a_combined_format_is_read_through_a_view",
        ],
    },
    Fault {
        what: "Wine clears every layer along with the first",
        proof: ("clearing_the_first_layer_leaves_the_second", "a wrong layer"),
        message: None,
        cases: &[
            "render::layered::each_primitive_goes_to_its_layer_and_every_layer_is_cleared",
            // wgpu clears the layers that were never written, before it copies them.
            "textures::blits::copy_texture_pairs_levels_by_size",
        ],
    },
    Fault {
        // They hold the size of the grid, or the first vertex and instance.
        what: "Wine drops the root constants of indirect commands",
        proof: ("an_indirect_dispatch_knows_its_size", "a wrong size"),
        message: None,
        cases: &[
            "compute::grids::an_indirect_dispatch_takes_any_counts_at_any_offset",
            "render::draws::indirect_draws_read_their_arguments_when_they_run",
            "render::random::assembled_primitives_give_the_same_picture",
        ],
    },
    Fault {
        what: "Wine draws lines as Vulkan's rectangles",
        proof: ("a_shallow_line_has_one_pixel_in_each_column", "a wrong line"),
        message: None,
        cases: &[
            "render/diagonal_line.toml",
            "render::facing::lines_face_the_front_and_are_never_culled",
            "render::lines::a_line_has_its_first_pixel_but_not_its_last",
            "render::lines::a_shallow_line_has_one_pixel_in_each_column",
            "render::lines::random_lists_of_lines",
            "render::lines::random_outlines_of_triangles",
            "render::lines::random_strips_of_lines",
        ],
    },
];

/// The fault that explains why `case` failed and printed this.
pub fn behind(api: Api, case: &str, printed: &str) -> Option<&'static Fault> {
    FAULTS.iter().filter(|_| api == Api::Dx12).find(|fault| {
        // A refusal or a crash is no wrong value, and has another cause.
        let is_wrong_value = printed.contains(", expected ")
            || (printed.contains("panicked") && !printed.contains("`Err` value"));
        fault.message.is_some_and(|message| printed.contains(message))
            || (fault.cases.contains(&case) && is_wrong_value)
    })
}

/// Whether `case` is listed as one that fails.
pub fn lists(api: Api, case: &str) -> bool {
    api == Api::Dx12 && FAULTS.iter().any(|fault| fault.cases.contains(&case))
}

/// Shows that Wine still has each fault.
pub fn confirm(machine: &Machine, tally: &mut Tally) -> Result {
    let program = machine.test(PROGRAM)?;
    for &Fault { proof: (proof, symptom), .. } in &FAULTS {
        for api in Api::BOTH {
            let place = (program.path.as_path(), program.package.as_path());
            let outcome = machine.run(Runner::Tests, place, api, &[proof.to_owned()])?.remove(0);
            let outcome = match (api, outcome) {
                (Api::Dx12, Ok(())) => Err("Wine no longer has this fault".to_owned()),
                (Api::Dx12, Err(printed)) if printed.contains(symptom) => Ok(()),
                (_, outcome) => outcome,
            };
            tally.record(api, &format!("the proof {proof}"), outcome);
        }
    }
    Ok(())
}
