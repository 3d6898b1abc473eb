//! The version of MSL that brought each name, as `__METAL_VERSION__` gives it.
//!
//! Where macOS and iOS got a feature in different versions, this has the earlier one.

use crate::problem::Problem;
use crate::source::Span;

/// A name that ends in `*` stands for all that start so. The first row that fits counts.
type Table = [(u32, &'static str)];

const LIBRARY: &Table = &[
    (400, "tensor*"),
    (320, "atomic_thread_fence thread_scope* os_log*"),
    (BFLOAT, "bfloat* packed_bfloat* simdgroup_bfloat8x8 nextafter"),
    (300, "atomic_float mesh mesh_grid_properties"),
    (240, "atomic_ulong simd_shuffle_and_fill_* quad_shuffle_and_fill_*"),
    (
        230,
        "simdgroup_matrix simdgroup_half8x8 simdgroup_float8x8 simdgroup_load simdgroup_store \
         simdgroup_multiply* make_filled_simdgroup_matrix raytracing visible_function_table \
         interpolant",
    ),
    (220, "ulong* long2 long3 long4"),
    (
        210,
        "texture_buffer max3 min3 median3 fmax3 fmin3 fmedian3 simd_sum simd_product simd_min \
         simd_max simd_and simd_or simd_xor simd_prefix_* simd_ballot simd_all simd_any \
         simd_is_first simd_broadcast_first render_command command_buffer",
    ),
    (200, "simd_shuffle* simd_broadcast quad_shuffle* quad_broadcast simdgroup_barrier imageblock"),
];

const ATTRIBUTES: &Table = &[
    (400, "required_threads_per_threadgroup"),
    (300, "mesh object payload"),
    (230, "visible intersection"),
    (220, "host_name barycentric_coord primitive_id amplification_id amplification_count"),
    (210, "invariant max_total_threads_per_threadgroup"),
    (200, "id raster_order_group viewport_array_index thread_index_in_simdgroup"),
    (120, "function_constant patch"),
];

pub(crate) const BFLOAT: u32 = 310;
pub(crate) const LAMBDAS: u32 = 320;

pub(crate) fn of_library_name(name: &str) -> Option<u32> {
    find(LIBRARY, name)
}

pub(crate) fn of_attribute(name: &str) -> Option<u32> {
    find(ATTRIBUTES, name)
}

fn find(table: &Table, name: &str) -> Option<u32> {
    let fits = |word: &str| word.strip_suffix('*').map_or(word == name, |it| name.starts_with(it));
    table.iter().find(|(_, names)| names.split(' ').any(fits)).map(|row| row.0)
}

/// The warning for `what`, if it came after the version `chosen`.
pub(crate) fn too_new(
    span: Span,
    what: impl std::fmt::Display,
    since: u32,
    chosen: u32,
) -> Option<Box<Problem>> {
    let show = |version: u32| format!("{}.{}", version / 100, version / 10 % 10);
    let message = || format!("{what} needs MSL {}, and this is {}", show(since), show(chosen));
    (since > chosen).then(|| Problem::leniency(span, message()))
}
