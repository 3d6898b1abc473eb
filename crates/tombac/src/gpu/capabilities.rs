//! What is asked of an adapter, and what the resulting device can do.

use std::ops::RangeInclusive;

use wgpu::Features;

use super::{Profile, Quirks};

/// The facts that decide between a native path and an emulation.
#[derive(Clone, Debug)]
pub(crate) struct Capabilities {
    /// The real adapter, even where a [`Profile`] presents another.
    pub info: wgpu::AdapterInfo,
    /// The real driver's faults.
    pub quirks: Quirks,
    /// The adapter's name, type and API, or those of its [`Profile`].
    pub name: String,
    pub device_type: wgpu::DeviceType,
    pub backend: wgpu::Backend,
    /// The features that the device has enabled, which on the baseline is none.
    pub features: Features,
    pub limits: wgpu::Limits,
    /// Whether every fallback is forced: shaders carry our bounds guards and run from WGSL text.
    pub baseline: bool,
    /// Whether recording and replay must do without their caches, to test those.
    pub uncached: bool,
    /// Whether buffers can stay mapped while the GPU uses them.
    pub zero_copy: bool,
    /// Whether a barrier comes before the CPU reads what was written to such a buffer. A software
    /// adapter needs none, but a debug build keeps it, so that tests validate it.
    pub host_barrier: bool,
    /// The uniform buffers that one stage can safely have.
    pub uniform_buffers: u32,
    /// The widths that a subgroup may have, if there are subgroups.
    pub subgroup_widths: Option<RangeInclusive<u32>>,
}

impl Capabilities {
    pub fn new(
        adapter: &wgpu::Adapter,
        device: &wgpu::Device,
        baseline: bool,
        profile: Option<&Profile>,
    ) -> Self {
        let info = adapter.get_info();
        let quirks = Quirks::of(&info);
        let mut features = device.features();
        if quirks.faulty_wireframe {
            features.remove(Features::POLYGON_MODE_LINE);
        }
        let (mut least, mut most) = (info.subgroup_min_size, info.subgroup_max_size);
        // Shaders still run on the real driver, so they must be right at its width too.
        if let Some(Profile { subgroup_widths: widths, .. }) = profile {
            (least, most) = (least.min(*widths.start()), most.max(*widths.end()));
        }
        if let Some(width) = quirks.subgroup_width
            && features.contains(Features::COMPUTE_PIPELINE_SUBGROUP_SIZE)
        {
            (least, most) = (width, width);
        }
        let device_type = profile.map_or(info.device_type, |profile| profile.device_type);
        Self {
            name: profile.map_or(&*info.name, |profile| profile.name).to_owned(),
            device_type,
            backend: profile.map_or(info.backend, |profile| profile.backend),
            features,
            limits: device.limits(),
            baseline,
            uncached: false,
            zero_copy: !baseline && super::mapped::is_available(device),
            host_barrier: device_type != wgpu::DeviceType::Cpu || cfg!(debug_assertions),
            uniform_buffers: (quirks.max_uniform_buffers)
                .unwrap_or(device.limits().max_uniform_buffers_per_shader_stage),
            quirks,
            subgroup_widths: features.contains(Features::SUBGROUP).then_some(least..=most),
            info,
        }
        .within_buffer_table()
    }

    /// Metal has one table for a stage's buffers of every use, though its limit for each use is the
    /// whole table. Uniform and vertex buffers get a small share each, since storage buffers can
    /// stand in for both.
    fn within_buffer_table(mut self) -> Self {
        let limits = &mut self.limits;
        let table = &mut limits.max_buffers_and_acceleration_structures_per_shader_stage;
        // An instance that keeps strictly to WebGPU has no such limit, and gives zero for it.
        if *table == 0 {
            *table = u32::MAX;
        }
        let uses = [
            limits.max_storage_buffers_per_shader_stage,
            self.uniform_buffers,
            limits.max_vertex_buffers,
        ];
        if uses.into_iter().fold(0, u32::saturating_add)
            > limits.max_buffers_and_acceleration_structures_per_shader_stage
        {
            self.uniform_buffers = self.uniform_buffers.min(4);
            limits.max_vertex_buffers = limits.max_vertex_buffers.min(8);
        }
        self
    }
}

/// The optional features that some native path uses.
const WANTED: &[Features] = &[
    Features::ADDRESS_MODE_CLAMP_TO_BORDER,
    Features::BGRA8UNORM_STORAGE,
    Features::CLIP_DISTANCES,
    Features::COMPUTE_PIPELINE_SUBGROUP_SIZE,
    Features::DEPTH32FLOAT_STENCIL8,
    Features::DEPTH_CLIP_CONTROL,
    Features::DUAL_SOURCE_BLENDING,
    Features::FLOAT32_BLENDABLE,
    Features::FLOAT32_FILTERABLE,
    Features::IMMEDIATES,
    Features::INDIRECT_FIRST_INSTANCE,
    Features::MEMORY_DECORATION_COHERENT,
    Features::MULTISAMPLE_ARRAY,
    Features::POLYGON_MODE_LINE,
    Features::PRIMITIVE_INDEX,
    Features::RG11B10UFLOAT_RENDERABLE,
    Features::SHADER_BARYCENTRICS,
    Features::SHADER_EARLY_DEPTH_TEST,
    Features::SHADER_F16,
    Features::SHADER_FLOAT32_ATOMIC,
    Features::SHADER_I16,
    Features::SHADER_INT64,
    Features::SHADER_INT64_ATOMIC_MIN_MAX,
    Features::SUBGROUP,
    Features::SUBGROUP_BARRIER,
    Features::TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES,
    Features::TEXTURE_ATOMIC,
    Features::TEXTURE_COMPRESSION_ASTC,
    Features::TEXTURE_COMPRESSION_ASTC_HDR,
    Features::TEXTURE_COMPRESSION_ASTC_SLICED_3D,
    Features::TEXTURE_COMPRESSION_BC,
    Features::TEXTURE_COMPRESSION_BC_SLICED_3D,
    Features::TEXTURE_COMPRESSION_ETC2,
    Features::TEXTURE_FORMAT_16BIT_NORM,
    Features::UNRESTRICTED_BYTES_PER_ROW,
    Features::VERTEX_WRITABLE_STORAGE,
];

/// The features and limits to open an adapter with.
pub(crate) fn requirements(
    adapter: &wgpu::Adapter,
    baseline: bool,
    profile: Option<&Profile>,
) -> (Features, wgpu::Limits) {
    let offered = adapter.features();
    let core = offered & Features::CORE_FEATURES_AND_LIMITS;
    if baseline {
        return (core, wgpu::Limits::defaults().or_worse_values_from(&adapter.limits()));
    }
    let wanted = WANTED.iter().fold(core, |all, &feature| all | feature);
    let (features, limits) = (offered & wanted, adapter.limits());
    match profile {
        Some(profile) => profile.restrict(features, limits),
        None => (features, limits),
    }
}
