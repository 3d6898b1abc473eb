//! Plans are asserted as they print. None of this needs an adapter.

use wgpu::{Features, TextureFormat};

use super::*;
use crate::pipeline::render::depth_stencil::DepthStencilTests;
use crate::pipeline::render::descriptor::{
    CullMode, DepthClipMode, DepthStencilDescriptor, FramebufferFetchOrder, IndexType,
    PrimitiveType, StencilOperation, VisibilityResultMode,
};
use crate::pipeline::render::formats::{ColorFormat, PassFormats};
use crate::resource::sampler::CompareFunction;

/// A draw to change in a test. It starts as many plain triangles, on an adapter with everything.
struct Case {
    features: Features,
    traits: PipelineTraits,
    raster: RasterState,
    kind: DrawKind,
    colors: usize,
    has_separate_stencil: bool,
    is_layered: bool,
}

fn plan(change: impl FnOnce(&mut Case)) -> DrawPlan {
    let mut case = Case {
        features: Features::all(),
        traits: PipelineTraits {
            rasterizes: true,
            samples: 1,
            written: Components::of(0, 15),
            ..Default::default()
        },
        raster: RasterState::default(),
        kind: DrawKind { primitive: PrimitiveType::Triangle, indices: None, counts: Counts::Many },
        colors: 1,
        has_separate_stencil: false,
        is_layered: false,
    };
    change(&mut case);
    let color = ColorFormat { format: TextureFormat::Rgba16Float, ..ColorFormat::TALLY };
    let colors = std::array::from_fn(|index| (index < case.colors).then_some(color));
    let formats = AttachmentFormats::new(colors, Some(TextureFormat::Depth16Unorm));
    let pass = &PassFormats::new(&formats, case.has_separate_stencil, case.is_layered, 32);
    let Case { features, ref traits, ref raster, kind, .. } = case;
    DrawPlan::new(&DrawState { features, traits, pass, raster, kind })
}

#[track_caller]
fn assert_plan(change: impl FnOnce(&mut Case), expected: &[&str]) {
    assert_eq!(Vec::from_iter(plan(change).to_string().lines()), expected);
}

/// Tests that replace the stencil, with or without a depth test.
fn stamping(uses_depth: bool) -> DepthStencilTests {
    let compare = if uses_depth { CompareFunction::Less } else { CompareFunction::Always };
    let mut descriptor = DepthStencilDescriptor::new(compare, uses_depth);
    descriptor.front_face_stencil.depth_stencil_pass_operation = StencilOperation::Replace;
    descriptor.back_face_stencil = descriptor.front_face_stencil;
    DepthStencilTests::new(&descriptor)
}

#[test]
fn an_ordinary_draw_is_one_step() {
    let changes: [fn(&mut Case); 4] = [
        |_| {},
        |it| it.kind.counts = Counts::Indirect,
        |it| (it.raster.tests, it.raster.cull_mode) = (stamping(true), CullMode::Back),
        |it| (it.kind.primitive, it.traits.has_sprites) = (PrimitiveType::Point, true),
    ];
    for plan in changes.map(plan) {
        assert_eq!(plan.to_string(), "draw\n");
        assert!(!plan.waits() && !plan.splits_pass() && plan.prepass.is_none());
    }
}

#[test]
fn an_indirect_draw_waits_only_if_the_adapter_needs_its_counts() {
    let changes: [fn(&mut Case); 3] = [
        |it| it.features.remove(Features::INDIRECT_FIRST_INSTANCE),
        |it| it.traits.reads_bases = true,
        |it| it.kind.counts = Counts::IndirectFaulty,
    ];
    for change in changes {
        let indirect = |it: &mut Case| {
            it.kind.counts = Counts::Indirect;
            change(it);
        };
        assert_plan(indirect, &["wait for the arguments", "  draw"]);
    }
}

#[test]
fn framebuffer_fetch_costs_by_the_order_that_it_promises() {
    let fetching = |order, counts| {
        move |it: &mut Case| {
            it.traits.fetch = FetchCost { copied: it.traits.written, ordered: 1 };
            (it.traits.fetch_order, it.kind.counts) = (order, counts);
        }
    };
    assert_plan(
        fetching(FramebufferFetchOrder::Primitive, Counts::Many),
        &[
            "run the vertex pre-pass",
            "  wait for the positions",
            "    for each set of primitives that don't overlap",
            "      split the pass",
            "      copy color attachments [0]",
            "      assemble primitives as Triangle",
            "        draw",
        ],
    );
    assert_plan(
        fetching(FramebufferFetchOrder::Instance, Counts::Many),
        &["for each instance", "  split the pass", "  copy color attachments [0]", "  draw"],
    );
    let once = ["split the pass", "copy color attachments [0]", "draw"];
    assert_plan(fetching(FramebufferFetchOrder::Draw, Counts::Many), &once);
    assert_plan(fetching(FramebufferFetchOrder::Primitive, Counts::OnePrimitive), &once);
}

#[test]
fn fetching_what_is_not_written_needs_no_order() {
    let reading = |it: &mut Case| (it.colors, it.traits.fetch.copied) = (2, Components::of(1, 15));
    assert_plan(reading, &["copy color attachments [1] if they have changed", "draw"]);
}

#[test]
fn a_checked_blend_keeps_the_steps_that_fetch() {
    let blending = |is_checked| {
        move |it: &mut Case| {
            it.traits.fetch = FetchCost { copied: it.traits.written, ordered: 1 };
            it.traits.fetch_order = FramebufferFetchOrder::Draw;
            it.traits.derived_blends =
                Some(DerivedBlends { attachments: 1, is_checked, ..Default::default() });
        }
    };
    assert_plan(blending(false), &["draw with blends for fetches"]);
    assert_plan(
        blending(true),
        &[
            "if the pass tries checked blends",
            "  draw with blends for fetches",
            "if it doesn't",
            "  split the pass",
            "  copy color attachments [0]",
            "  draw",
        ],
    );
}

#[test]
fn a_layer_draws_its_own_instances_if_the_cpu_can_tell_them() {
    let layered = |counts| {
        move |it: &mut Case| {
            (it.is_layered, it.traits.picks_layer, it.kind.counts) = (true, true, counts);
            it.traits.layer_source = Some(LayerSource::Draw);
        }
    };
    assert_plan(layered(Counts::Many), &["for each range of the layer's instances", "  draw"]);
    assert_plan(layered(Counts::Indirect), &["draw"]);
}

#[test]
fn lines_are_quads_and_wait_only_where_restarts_number_them() {
    let strips = |it: &mut Case| {
        (it.kind.primitive, it.kind.indices) = (PrimitiveType::LineStrip, Some(IndexType::UInt16));
        it.traits.lines_differ = true;
    };
    assert_plan(
        strips,
        &["run the vertex pre-pass", "  assemble primitives as LineQuad", "    draw"],
    );
    assert_eq!(plan(strips).draws[0].viewport, ViewportChanges::LINE_MARGIN);
    let numbered = plan(|it| {
        strips(it);
        it.traits.reads_primitive_id = true;
    });
    assert!(numbered.to_string().starts_with("wait for the indices\n"));
}

#[test]
fn faces_with_reference_values_of_their_own_are_drawn_apart() {
    let change =
        |it: &mut Case| (it.raster.tests, it.raster.stencil_references) = (stamping(false), [1, 2]);
    assert_plan(
        change,
        &[
            "run the vertex pre-pass",
            "  wait for the positions",
            "    for each run of triangles that face one way",
            "      if they face the front",
            "        assemble primitives as Triangle",
            "          draw",
            "      if they face the back",
            "        assemble primitives as Triangle",
            "          draw",
        ],
    );
    assert_eq!(Vec::from_iter(plan(change).draws.iter().map(|it| it.stencil_reference)), [1, 2]);
}

#[test]
fn a_separate_stencil_takes_a_round_for_each_test() {
    let separate = |uses_depth| {
        move |it: &mut Case| {
            (it.has_separate_stencil, it.raster.tests) = (true, stamping(uses_depth))
        }
    };
    assert_plan(separate(false), &["in a pass of color 0 + Stencil8", "  draw"]);
    assert_plan(
        separate(true),
        &[
            "in a pass of a tally + Depth16Unorm, marking samples",
            "  draw",
            "draw with the marks of Passed samples",
            "in a pass of Stencil8",
            "  draw with the marks of Passed samples",
        ],
    );
}

#[test]
fn early_tests_mark_the_samples_and_report_visibility() {
    assert_plan(
        |it| {
            (it.traits.tests_first, it.kind.counts) = (true, Counts::OnePrimitive);
            it.raster.visibility = VisibilityResultMode::Boolean;
        },
        &[
            "in a pass of a tally + Depth16Unorm, marking samples",
            "  draw without the fragment function, in a query",
            "draw with the marks of Passed samples",
        ],
    );
}

#[test]
fn a_tally_that_does_not_fit_takes_another_draw_which_must_not_write() {
    let counting = |colors, writes| {
        move |it: &mut Case| {
            (it.colors, it.raster.visibility) = (colors, VisibilityResultMode::Counting);
            (it.raster.tests, it.traits.fragment_writes) = (stamping(true), writes);
        }
    };
    assert_plan(
        counting(1, false),
        &["in a pass of color 0 + a tally + Depth16Unorm, counting samples", "  draw"],
    );
    assert_plan(
        counting(4, false),
        &[
            "in a pass of color 0 + color 1 + color 2 + color 3 + Depth16Unorm, on a copy of depth \
             and stencil",
            "  draw",
            "in a pass of a tally + Depth16Unorm, counting samples",
            "  draw",
        ],
    );
    assert_eq!([plan(counting(1, true)).refusal, plan(counting(4, false)).refusal], [None; 2]);
    assert!(matches!(plan(counting(4, true)).refusal, Some(Refusal::RepeatsWrites(_))));
}

#[test]
fn a_sample_mask_takes_a_draw_for_each_sample_unless_the_adapter_makes_it() {
    let covering = |shows_alpha| {
        move |it: &mut Case| {
            (it.traits.samples, it.traits.avoids_masks) = (4, true);
            (it.traits.alpha_to_coverage, it.traits.shows_alpha) = (true, shows_alpha);
        }
    };
    assert_plan(covering(true), &["draw"]);
    assert_plan(
        covering(false),
        &["draw sample 0", "draw sample 1", "draw sample 2", "draw sample 3"],
    );
}

#[test]
fn a_vertex_function_that_writes_runs_once_for_each_vertex() {
    assert_plan(|it| it.traits.vertex_writes = true, &["draw"]);
    assert_plan(|it| it.traits.rasterizes = false, &["run the vertex pre-pass"]);
    assert_plan(
        |it| {
            (it.traits.vertex_writes, it.traits.writes_stencil) = (true, true);
            (it.raster.tests, it.kind.counts) = (stamping(false), Counts::OnePrimitive);
        },
        &[
            "run the vertex pre-pass",
            "  assemble primitives as Triangle",
            "    for each stencil reference value",
            "      draw",
        ],
    );
}

#[test]
fn a_draw_that_names_no_layer_goes_to_the_first() {
    assert_plan(|it| it.is_layered = true, &["in the first layer", "  draw"]);
}

#[test]
fn shaders_clamp_depth_only_where_the_adapter_cannot() {
    for (features, clamps) in [(Features::all(), false), (Features::empty(), true)] {
        let plan = plan(|it| (it.features, it.raster.clip_mode) = (features, DepthClipMode::Clamp));
        assert_eq!(plan.draws[0].program.options.clamps_depth, clamps);
        assert_eq!(plan.draws[0].viewport == ViewportChanges::SQUEEZED_DEPTH, clamps);
    }
}
