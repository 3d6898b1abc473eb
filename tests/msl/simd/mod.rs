//! SIMD-groups, quads and barriers, against models that run a group's lanes in step.

mod barriers;
mod functions;
mod matrices;
mod programs;

use std::process::Command;

use tombac::SimdWidth;
use tombac_msl::runtime::Specialization;
use tombac_msl::{ConstantValues, Library, NoIncludes, Options, Source};

use crate::fixture::device;
use crate::kernel::{Kernel, try_compile};

/// The kernel `k` of a source, and its number of lanes.
#[track_caller]
fn compile_at(width: SimdWidth, source: &str) -> (Kernel, usize) {
    let kernel = try_compile(source, "k", |options| options.simd_width = width);
    let kernel = kernel.unwrap_or_else(|error| panic!("{error}\n{source}"));
    let lanes = kernel.0.thread_execution_width();
    assert!(lanes == 32 || width != SimdWidth::Metal);
    (kernel, lanes)
}

/// llvmpipe takes the width of its subgroups from the environment, once for a process. Elsewhere
/// the other tests have covered the one width that there is.
#[test]
fn subgroups_of_other_widths() {
    const WIDTH: &str = "LP_NATIVE_VECTOR_WIDTH";
    let adapter = device().wgpu_adapter().get_info();
    let lanes = adapter.subgroup_min_size;
    let is_adjustable = adapter.name.contains("llvmpipe") && !device().is_baseline();
    match std::env::var(WIDTH) {
        Ok(bits) if is_adjustable => assert_eq!(bits, (32 * lanes).to_string()),
        Err(_) if is_adjustable => {
            for bits in ["128", "512"] {
                let mut tests = Command::new(std::env::current_exe().unwrap());
                tests.args(["simd::subgroups_of_other_widths", "simd::functions::"]);
                tests.args(["simd::matrices::", "simd::programs::"]);
                // Mesa's cache on disk would hand out code of another width.
                tests.env("MESA_SHADER_CACHE_DISABLE", "true");
                let output = tests.env(WIDTH, bits).output().unwrap();
                let report = String::from_utf8_lossy(&output.stdout);
                assert!(output.status.success(), "with vectors of {bits} bits: {report}");
            }
        }
        _ => assert!(lanes.is_power_of_two() && lanes >= 4),
    }
}

#[test]
fn a_narrow_subgroup_carries_a_whole_simd_group() {
    let text = "kernel void k(device float* x, uint i [[thread_position_in_grid]]) {
        metal::simdgroup_float8x8 m(metal::simd_sum(x[i]));
        x[i] = metal::simd_shuffle_down((m * m).thread_elements()[0], 3);
    }";
    let library = Library::new(&[Source::new("k.metal", text)], &Options::default(), &NoIncludes);
    let function = library.unwrap().entry_point("k", &ConstantValues::default()).unwrap();
    let invocations_and_memory = |widths| {
        let mut choices = Specialization::default();
        choices.target.subgroup_widths = widths;
        let layout = function.specialize(&choices).unwrap().layout;
        (layout.workgroup_size.unwrap()[0], layout.threadgroup_memory > 0)
    };
    for width in [4, 8, 16, 32] {
        assert_eq!(invocations_and_memory(Some(width..=width)), (2 * width, false));
    }
    assert_eq!(invocations_and_memory(Some(8..=32)), (64, true));
    assert_eq!(invocations_and_memory(None), (64, true));
}
