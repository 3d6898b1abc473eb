//! What an adapter supports, as far as the compiler cares.

use std::ops::RangeInclusive;

use super::SubgroupBarrier;

/// The features of an adapter. The default is WebGPU with no optional feature.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Target {
    /// Arithmetic on 16-bit floats, and their storage.
    pub float16: bool,
    /// Arithmetic on 16-bit integers, and their storage.
    pub int16: bool,
    /// Arithmetic on 64-bit integers.
    pub int64: bool,
    /// Out-of-bounds loads give zero and stores are dropped, so no guards are needed. That goes
    /// for the coordinates of images too.
    pub robust_buffers: bool,
    /// Atomic addition and exchange on floats in storage buffers.
    pub float_atomics: bool,
    /// Atomic minimum and maximum on 64-bit integers.
    pub int64_atomics: bool,
    /// A barrier can order memory for all threads of a dispatch, as buffers can be coherent.
    pub fences: bool,
    /// Such a barrier also waits for its workgroup, since naga's MSL has no other kind.
    pub fences_wait: bool,
    /// Samplers can clamp to a border colour.
    pub sampler_border: bool,
    /// The driver misplaces the texel offset of a sample that blends two mipmap levels.
    pub faulty_sample_offsets: bool,
    /// The driver's minimum and maximum of floats let a NaN through.
    pub faulty_min_max: bool,
    /// The driver rounds twice when it converts a `uint` above 2³¹ to a float.
    pub faulty_uint_to_float: bool,
    /// The driver's anisotropic filter takes the wrong level, so its samplers are all isotropic.
    pub faulty_anisotropy: bool,
    /// The driver's anisotropic filter leaves out cubes or 3D textures.
    pub flat_anisotropy: bool,
    /// The driver gives a fragment's helper threads zero from storage buffers.
    pub faulty_helper_loads: bool,
    /// The driver ends a loop, and skips an image operation, if only helper threads are in it.
    pub faulty_helper_flow: bool,
    /// In an image of floats narrower than 32 bits, the driver stores infinity as a NaN, and lets a
    /// NaN spoil the next component.
    pub faulty_half_infinity: bool,
    /// In a shader that runs for each sample, the driver takes the position's `w` at the centre.
    pub centred_w: bool,
    /// There it takes the varyings of the centre at the sample; and with several samples, it always
    /// takes `z` off the centre.
    pub faulty_centres: bool,
    /// A written image can't be asked for its layers, as naga's SPIR-V for that is invalid. They
    /// are then taken from the texture's traits.
    pub faulty_storage_layers: bool,
    /// The least and the greatest width of the adapter's subgroups, if it has them. The driver picks
    /// a power of two in that range for each shader.
    pub subgroup_widths: Option<RangeInclusive<u32>>,
    /// How the lanes of a subgroup wait for each other.
    pub subgroup_barrier: SubgroupBarrier,
    /// The driver silently ends loops after some number of iterations, so shaders must report it.
    pub loop_cap: bool,
    /// The driver silently ignores conditions that nest more than 80 deep.
    pub shallow_nesting: bool,
    /// The driver may take minutes to compile a long row of branches, so no pass may copy code.
    pub slow_to_compile: bool,
    /// The host binds [`Layout::tables`](crate::runtime::Layout::tables).
    pub table_buffer: bool,
    /// A vertex shader may write to buffers and textures.
    pub vertex_writes: bool,
    /// A fragment shader may force the depth and stencil tests to come first.
    pub early_depth_test: bool,
    /// A fragment shader can't rely on reading its sample mask.
    pub faulty_sample_mask: bool,
    /// A depth comparison at level 0 gets the automatic level, as naga's MSL leaves the level out.
    pub faulty_compare_level: bool,
    /// The compiler that follows naga takes it that no float is a NaN or infinite.
    pub forced_fast_math: bool,
    /// naga writes the shader as HLSL, for DXC or FXC.
    pub becomes_hlsl: bool,
    /// What one stage may use.
    pub limits: TargetLimits,
}

impl Target {
    /// A current desktop GPU with a sound driver, which is what `tombac check` compiles for.
    pub fn capable() -> Self {
        Self {
            float16: true,
            int16: true,
            int64: true,
            float_atomics: true,
            int64_atomics: true,
            fences: true,
            sampler_border: true,
            subgroup_widths: Some(32..=32),
            subgroup_barrier: SubgroupBarrier::AnyMemory,
            table_buffer: true,
            vertex_writes: true,
            early_depth_test: true,
            limits: TargetLimits {
                workgroup_size: [1024, 1024, 64],
                workgroup_memory: 32 << 10,
                ..TargetLimits::default()
            },
            ..Self::default()
        }
    }
}

/// How much of an adapter one stage of a pipeline may use. The default has no immediate data and
/// leaves it to the host to ask for as many bindings as the shader needs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct TargetLimits {
    /// Storage buffers, with the status buffer.
    pub storage_buffers: u32,
    /// Uniform buffers, with the parameter block.
    pub uniform_buffers: u32,
    /// The bytes of one uniform buffer.
    pub uniform_size: u32,
    /// The words of immediate data that are this stage's.
    pub immediate_words: std::ops::Range<u32>,
    /// The threads of a workgroup along each axis.
    pub workgroup_size: [u32; 3],
    /// The bytes of memory that a workgroup has.
    pub workgroup_memory: u32,
}

impl Default for TargetLimits {
    fn default() -> Self {
        Self {
            storage_buffers: u32::MAX,
            uniform_buffers: 12,
            uniform_size: 16 << 10,
            immediate_words: 0..0,
            workgroup_size: [256, 256, 64],
            workgroup_memory: 16 << 10,
        }
    }
}
