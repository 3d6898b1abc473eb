//! An adapter as the compiler sees it, and how a pipeline's stages share its limits.

use tombac_msl::Stage;
use tombac_msl::runtime::{SubgroupBarrier, Target, TargetLimits};
use wgpu::Features;

use super::Capabilities;

/// The words of immediate data that a pipeline uses at most.
pub(crate) const IMMEDIATE_WORDS: usize = 32;
/// Larger objects would not fit behind an upload, and gain nothing from being uniform.
const LARGEST_UNIFORM: u64 = 16 << 10;

/// What the compiler may use in a function of `stage`, and which faults it must work around.
pub(crate) fn target(caps: &Capabilities, stage: Stage) -> Target {
    let has = |feature| caps.features.contains(feature);
    let (mut target, quirks) = (for_samplers(caps), &caps.quirks);
    target.float16 = has(Features::SHADER_F16);
    target.int16 = has(Features::SHADER_I16);
    target.int64 = has(Features::SHADER_INT64);
    target.float_atomics = has(Features::SHADER_FLOAT32_ATOMIC);
    target.int64_atomics = has(Features::SHADER_INT64_ATOMIC_MIN_MAX);
    target.fences = has(Features::MEMORY_DECORATION_COHERENT);
    target.fences_wait = caps.backend == wgpu::Backend::Metal;
    target.faulty_sample_offsets = quirks.faulty_sample_offsets;
    target.faulty_half_infinity = quirks.faulty_half_infinity;
    target.faulty_min_max = quirks.faulty_min_max;
    target.faulty_uint_to_float = quirks.faulty_uint_to_float;

    target.faulty_storage_layers = true;
    target.subgroup_widths = caps.subgroup_widths.clone().filter(|_| stage != Stage::Vertex);
    target.subgroup_barrier = match caps.backend {
        wgpu::Backend::Dx12 => SubgroupBarrier::Fence,
        _ if quirks.fences_suspend_subgroups => SubgroupBarrier::Absent,
        _ if quirks.barriers_suspend_subgroups => SubgroupBarrier::Fence,
        _ if !has(Features::SUBGROUP_BARRIER) => SubgroupBarrier::Absent,
        // The code is that of the real adapter's API, whichever one a profile presents.
        _ if caps.info.backend == wgpu::Backend::Metal => SubgroupBarrier::ThreadgroupMemory,
        _ => SubgroupBarrier::AnyMemory,
    };
    target.centred_w = quirks.centred_w;
    target.faulty_centres = quirks.faulty_centres;
    target.robust_buffers =
        !caps.baseline && quirks.robust_buffers && caps.device_type == wgpu::DeviceType::Cpu;
    let can_report = stage != Stage::Vertex || has(Features::VERTEX_WRITABLE_STORAGE);
    target.loop_cap = quirks.loop_cap.is_some() && can_report;
    target.shallow_nesting = quirks.shallow_nesting;
    target.slow_to_compile = quirks.slow_to_compile;
    target.faulty_helper_loads = quirks.faulty_helper_loads;
    target.faulty_helper_flow = quirks.faulty_helper_flow;
    target.table_buffer = true;
    target.vertex_writes = has(Features::VERTEX_WRITABLE_STORAGE);
    target.early_depth_test = has(Features::SHADER_EARLY_DEPTH_TEST);
    // naga's SPIR-V for the built-in is not valid.
    target.faulty_sample_mask = caps.info.backend == wgpu::Backend::Vulkan;
    target.faulty_compare_level = caps.backend == wgpu::Backend::Metal;
    target.forced_fast_math = caps.baseline || caps.backend != wgpu::Backend::Vulkan;
    target.becomes_hlsl = caps.baseline || caps.backend == wgpu::Backend::Dx12;
    target.limits = limits(caps, stage);
    target
}

/// A target that says what the adapter's samplers can do, and nothing else.
pub(crate) fn for_samplers(caps: &Capabilities) -> Target {
    let mut target = Target::default();
    target.sampler_border = caps.features.contains(Features::ADDRESS_MODE_CLAMP_TO_BORDER);
    target.faulty_anisotropy = caps.quirks.faulty_anisotropy;
    target.flat_anisotropy = caps.quirks.flat_anisotropy;
    target
}

fn limits(caps: &Capabilities, stage: Stage) -> TargetLimits {
    let device = &caps.limits;
    let stages = if stage == Stage::Kernel { 1 } else { 2 };
    let mut limits = TargetLimits::default();
    // Each is bound with a dynamic offset, and those are counted over the whole pipeline.
    limits.uniform_buffers =
        (device.max_dynamic_uniform_buffers_per_pipeline_layout / stages).min(caps.uniform_buffers);
    let vertex_buffers = if stage == Stage::Vertex { device.max_vertex_buffers } else { 0 };
    let table = device.max_buffers_and_acceleration_structures_per_shader_stage;
    limits.storage_buffers = (device.max_storage_buffers_per_shader_stage)
        .min(table.saturating_sub(limits.uniform_buffers + vertex_buffers));
    limits.uniform_size = device.max_uniform_buffer_binding_size.min(LARGEST_UNIFORM) as u32;
    if caps.features.contains(Features::IMMEDIATES) {
        let share = (device.max_immediate_size / 4).min(IMMEDIATE_WORDS as u32) / stages;
        let first = if stage == Stage::Fragment { share } else { 0 };
        limits.immediate_words = first..first + share;
    }
    limits.workgroup_memory = device.max_compute_workgroup_storage_size;
    limits.workgroup_size = [
        device.max_compute_workgroup_size_x,
        device.max_compute_workgroup_size_y,
        device.max_compute_workgroup_size_z,
    ];
    limits
}
