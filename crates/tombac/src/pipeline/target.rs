//! An adapter as the compiler sees it, and how a pipeline's stages share its limits.

use tombac_msl::Stage;
use tombac_msl::runtime::{SubgroupBarrier, Target, TargetLimits};
use wgpu::Features;

use crate::gpu::Capabilities;
use crate::resource::sampler;

/// The words of immediate data that a pipeline uses at most.
pub(crate) const IMMEDIATE_WORDS: usize = 32;
/// Larger objects would not fit behind an upload, and gain nothing from being uniform.
const LARGEST_UNIFORM: u64 = 16 << 10;

pub(crate) fn target(caps: &Capabilities, stage: Stage) -> Target {
    let has = |feature| caps.features.contains(feature);
    let mut target = sampler::target(caps);
    target.float16 = has(Features::SHADER_F16);
    target.int16 = has(Features::SHADER_I16);
    target.int64 = has(Features::SHADER_INT64);
    target.float_atomics = has(Features::SHADER_FLOAT32_ATOMIC);
    target.int64_atomics = has(Features::SHADER_INT64_ATOMIC_MIN_MAX);
    target.fences = has(Features::MEMORY_DECORATION_COHERENT);
    target.fences_wait = caps.backend == wgpu::Backend::Metal;
    target.faulty_sample_offsets = caps.is_swiftshader;
    target.faulty_half_infinity = caps.is_swiftshader;
    // Software drivers use the instructions of the CPU, which keep a NaN.
    target.faulty_min_max = caps.info.device_type == wgpu::DeviceType::Cpu;
    target.faulty_uint_to_float = caps.is_swiftshader;

    target.faulty_storage_layers = true;
    target.subgroup_widths = caps.subgroup_widths.clone().filter(|_| stage != Stage::Vertex);
    target.subgroup_barrier = match caps.backend {
        wgpu::Backend::Dx12 => SubgroupBarrier::Fence,
        // It suspends a subgroup at any barrier, and may not resume it once another has returned.
        _ if caps.is_llvmpipe => SubgroupBarrier::Fence,
        _ if !has(Features::SUBGROUP_BARRIER) => SubgroupBarrier::Absent,
        // The code is that of the real adapter's API, whichever one a profile presents.
        _ if caps.info.backend == wgpu::Backend::Metal => SubgroupBarrier::ThreadgroupMemory,
        _ => SubgroupBarrier::AnyMemory,
    };
    let is_llvmpipe = caps.info.name.contains("llvmpipe");
    target.centred_w = is_llvmpipe || caps.is_swiftshader;
    target.faulty_centres = caps.is_swiftshader;
    // wgpu doesn't tell whether a driver is robust. llvmpipe is known to be.
    target.robust_buffers =
        !caps.baseline && is_llvmpipe && caps.device_type == wgpu::DeviceType::Cpu;
    let can_report = stage != Stage::Vertex || has(Features::VERTEX_WRITABLE_STORAGE);
    target.loop_cap = caps.loop_cap.is_some() && can_report;
    target.shallow_nesting = is_llvmpipe;
    // Mesa 22 has the first fault and Mesa 26 the second. Those between get both workarounds.
    target.faulty_helper_loads = caps.is_llvmpipe_in(..26);
    target.faulty_helper_flow = caps.is_llvmpipe_in(23..);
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
