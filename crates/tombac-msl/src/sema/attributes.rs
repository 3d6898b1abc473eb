//! What MSL's attributes mean.

use crate::ast::{Attribute, ExprKind};
use crate::interface::Builtin::*;
use crate::interface::Stage::{Fragment, Kernel, Vertex};
use crate::interface::{Builtin, Interpolation, Stage};
use crate::ir::Scalar;
use crate::problem::Problem;

/// The types that a built-in may be declared with.
#[derive(Clone, Copy)]
pub(super) enum Shape {
    /// `uint` or `ushort`, with at most this many lanes.
    Unsigned(u8),
    /// `uint`, `ushort` or `uchar`.
    Layer,
    Float(u8),
    /// One to three `float`s.
    Weights,
    Bool,
}

impl Shape {
    pub fn allows(self, scalar: Scalar, lanes: u8) -> bool {
        match self {
            Shape::Unsigned(most) => matches!(scalar, Scalar::U32 | Scalar::U16) && lanes <= most,
            Shape::Layer => matches!(scalar, Scalar::U32 | Scalar::U16 | Scalar::U8) && lanes == 1,
            Shape::Float(count) => scalar == Scalar::F32 && lanes == count,
            Shape::Weights => scalar == Scalar::F32 && lanes <= 3,
            Shape::Bool => scalar == Scalar::Bool && lanes == 1,
        }
    }

    pub fn description(self) -> String {
        match self {
            Shape::Unsigned(1) => "'uint' or 'ushort'".into(),
            Shape::Unsigned(_) => "'uint' or 'ushort', or a vector of two or three of them".into(),
            Shape::Layer => "'uint', 'ushort' or 'uchar'".into(),
            Shape::Float(1) => "'float'".into(),
            Shape::Float(lanes) => format!("'float{lanes}'"),
            Shape::Weights => "'float', 'float2' or 'float3'".into(),
            Shape::Bool => "'bool'".into(),
        }
    }
}

const INDEX: Shape = Shape::Unsigned(1);
const POSITION: Shape = Shape::Unsigned(3);

/// The built-in inputs, and the stages that have each.
pub(super) const INPUTS: [(&str, Builtin, &[Stage], Shape); 32] = [
    ("vertex_id", VertexId, &[Vertex], INDEX),
    ("instance_id", InstanceId, &[Vertex], INDEX),
    ("base_vertex", BaseVertex, &[Vertex], INDEX),
    ("base_instance", BaseInstance, &[Vertex], INDEX),
    ("position", Position { invariant: false }, &[Fragment], Shape::Float(4)),
    ("front_facing", FrontFacing, &[Fragment], Shape::Bool),
    ("point_coord", PointCoord, &[Fragment], Shape::Float(2)),
    ("sample_id", SampleId, &[Fragment], INDEX),
    ("sample_mask", SampleMask, &[Fragment], INDEX),
    ("primitive_id", PrimitiveId, &[Fragment], INDEX),
    ("render_target_array_index", RenderTargetArrayIndex, &[Fragment], Shape::Layer),
    ("barycentric_coord", BarycentricCoord { perspective: true }, &[Fragment], Shape::Weights),
    ("thread_position_in_grid", ThreadPositionInGrid, &[Kernel], POSITION),
    ("thread_position_in_threadgroup", ThreadPositionInThreadgroup, &[Kernel], POSITION),
    ("thread_index_in_threadgroup", ThreadIndexInThreadgroup, &[Kernel], INDEX),
    ("threadgroup_position_in_grid", ThreadgroupPositionInGrid, &[Kernel], POSITION),
    ("threads_per_grid", ThreadsPerGrid, &[Kernel], POSITION),
    ("threads_per_threadgroup", ThreadsPerThreadgroup, &[Kernel], POSITION),
    ("dispatch_threads_per_threadgroup", DispatchThreadsPerThreadgroup, &[Kernel], POSITION),
    ("threadgroups_per_grid", ThreadgroupsPerGrid, &[Kernel], POSITION),
    ("grid_origin", GridOrigin, &[Kernel], POSITION),
    ("grid_size", GridSize, &[Kernel], POSITION),
    ("thread_index_in_simdgroup", ThreadIndexInSimdgroup, &[Kernel, Fragment], INDEX),
    ("simdgroup_index_in_threadgroup", SimdgroupIndexInThreadgroup, &[Kernel], INDEX),
    ("threads_per_simdgroup", ThreadsPerSimdgroup, &[Kernel, Fragment], INDEX),
    ("thread_execution_width", ThreadsPerSimdgroup, &[Kernel, Fragment], INDEX),
    ("simdgroups_per_threadgroup", SimdgroupsPerThreadgroup, &[Kernel], INDEX),
    ("dispatch_simdgroups_per_threadgroup", DispatchSimdgroupsPerThreadgroup, &[Kernel], INDEX),
    ("thread_index_in_quadgroup", ThreadIndexInQuadgroup, &[Kernel, Fragment], INDEX),
    ("quadgroup_index_in_threadgroup", QuadgroupIndexInThreadgroup, &[Kernel], INDEX),
    ("quadgroups_per_threadgroup", QuadgroupsPerThreadgroup, &[Kernel], INDEX),
    ("dispatch_quadgroups_per_threadgroup", DispatchQuadgroupsPerThreadgroup, &[Kernel], INDEX),
];

/// Kernel inputs as Metal spelt them before its release, and what to write today.
pub(super) const PRE_RELEASE_INPUTS: [(&str, Builtin, Shape, &str); 13] = [
    ("global_id", ThreadPositionInGrid, POSITION, "[[thread_position_in_grid]]"),
    ("global_size", ThreadsPerGrid, POSITION, "[[threads_per_grid]]"),
    ("local_id", ThreadPositionInThreadgroup, POSITION, "[[thread_position_in_threadgroup]]"),
    ("local_size", ThreadsPerThreadgroup, POSITION, "[[threads_per_threadgroup]]"),
    ("work_group_id", ThreadgroupPositionInGrid, POSITION, "[[threadgroup_position_in_grid]]"),
    ("num_work_groups", ThreadgroupsPerGrid, POSITION, "[[threadgroups_per_grid]]"),
    ("local_linear_id", ThreadIndexInThreadgroup, INDEX, "[[thread_index_in_threadgroup]]"),
    ("linear_local_id", ThreadIndexInThreadgroup, INDEX, "[[thread_index_in_threadgroup]]"),
    (
        "global_linear_id",
        ThreadIndexInGrid,
        INDEX,
        "an index made from [[thread_position_in_grid]]",
    ),
    (
        "linear_global_id",
        ThreadIndexInGrid,
        INDEX,
        "an index made from [[thread_position_in_grid]]",
    ),
    (
        "work_group_linear_id",
        ThreadgroupIndexInGrid,
        INDEX,
        "an index made from [[threadgroup_position_in_grid]]",
    ),
    (
        "linear_work_group_id",
        ThreadgroupIndexInGrid,
        INDEX,
        "an index made from [[threadgroup_position_in_grid]]",
    ),
    (
        "linear_local_size",
        ThreadCountInThreadgroup,
        INDEX,
        "the product of [[threads_per_threadgroup]]",
    ),
];

const INTERPOLATIONS: [(&str, Interpolation); 7] = [
    ("center_perspective", Interpolation::CenterPerspective),
    ("center_no_perspective", Interpolation::CenterNoPerspective),
    ("centroid_perspective", Interpolation::CentroidPerspective),
    ("centroid_no_perspective", Interpolation::CentroidNoPerspective),
    ("sample_perspective", Interpolation::SamplePerspective),
    ("sample_no_perspective", Interpolation::SampleNoPerspective),
    ("flat", Interpolation::Flat),
];

/// Attributes of features that we don't have.
const REFUSED: [(&str, &str); 15] = [
    ("patch", "tessellation"),
    ("patch_id", "tessellation"),
    ("position_in_patch", "tessellation"),
    ("mesh", "mesh functions"),
    ("object", "object functions"),
    ("payload", "mesh functions"),
    ("intersection", "ray tracing"),
    ("viewport_array_index", "multiple viewports ([[viewport_array_index]])"),
    ("amplification_id", "vertex amplification"),
    ("amplification_count", "vertex amplification"),
    ("imageblock_data", "imageblocks"),
    ("pixel_position_in_tile", "tile functions"),
    ("pixels_per_tile", "tile functions"),
    ("tile_index", "tile functions"),
    ("post_depth_coverage", "[[post_depth_coverage]]"),
];

/// Attributes that say nothing of where a value comes from, or are read beside those that do.
const OTHERS: [&str; 20] = [
    "attribute",
    "user",
    "color",
    "index",
    "stage_in",
    "function_constant",
    "invariant",
    "point_size",
    "clip_distance",
    "depth",
    "stencil",
    "id",
    "shared",
    "maybe_unused",
    "unused",
    "deprecated",
    "aligned",
    "alignas",
    "raster_order_group",
    "packed",
];

pub(super) const RESOURCE_ATTRIBUTES: [&str; 4] = ["buffer", "threadgroup", "texture", "sampler"];

pub(super) fn name_of(attribute: &Attribute) -> &str {
    attribute.name.symbol.as_str()
}

pub(super) fn declared_stage(attributes: &[Attribute]) -> Option<Stage> {
    attributes.iter().find_map(|attribute| match name_of(attribute) {
        "vertex" => Some(Vertex),
        "fragment" => Some(Fragment),
        "kernel" => Some(Kernel),
        _ => None,
    })
}

/// The kind of an entry point that has no [`Stage`], because we don't run it.
pub(super) fn refused_stage(attributes: &[Attribute]) -> Option<&'static str> {
    ["mesh", "object", "intersection"]
        .into_iter()
        .find(|&kind| attributes.iter().any(|attribute| name_of(attribute) == kind))
}

pub(super) fn is_entry(attributes: &[Attribute]) -> bool {
    declared_stage(attributes).is_some() || refused_stage(attributes).is_some()
}

/// Whether it makes a variable a built-in input or a resource.
pub(super) fn is_interface_attribute(attribute: &Attribute) -> bool {
    RESOURCE_ATTRIBUTES.contains(&name_of(attribute))
        || INPUTS.iter().any(|(name, ..)| *name == name_of(attribute))
}

pub(super) fn known_names() -> impl Iterator<Item = &'static str> + Clone {
    let tables = INPUTS
        .iter()
        .map(|row| row.0)
        .chain(INTERPOLATIONS.iter().map(|row| row.0))
        .chain(REFUSED.iter().map(|row| row.0));
    tables
        .chain(PRE_RELEASE_INPUTS.iter().map(|row| row.0))
        .chain(OTHERS)
        .chain(RESOURCE_ATTRIBUTES)
}

/// The error for the first of `attributes` that asks for a feature we don't have.
pub(super) fn refusal(attributes: &[Attribute]) -> Option<Box<Problem>> {
    attributes.iter().find_map(|attribute| {
        let (_, feature) = REFUSED.iter().find(|(name, _)| *name == name_of(attribute))?;
        Some(Problem::unsupported(attribute.span, feature))
    })
}

/// Whether `attributes` ask for fragments to take turns. For a colour they always do.
pub(super) fn orders_fragments(attributes: &[Attribute]) -> bool {
    let has = |name| attributes.iter().any(|attribute| name_of(attribute) == name);
    has("raster_order_group") && !has("color")
}

pub(super) fn interpolation(attributes: &[Attribute]) -> Option<Interpolation> {
    attributes.iter().find_map(|attribute| {
        INTERPOLATIONS.iter().find(|(name, _)| *name == name_of(attribute)).map(|row| row.1)
    })
}

/// The bare word in `[[user(word)]]` or `[[depth(word)]]`.
pub(super) fn word(attribute: &Attribute) -> Option<String> {
    match &attribute.arguments.first()?.kind {
        ExprKind::Name(name) => Some(name.last.ident.symbol.to_string()),
        ExprKind::Int(number, _) => Some(number.to_string()),
        _ => None,
    }
}
