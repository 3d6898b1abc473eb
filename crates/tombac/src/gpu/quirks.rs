//! The faults and peculiarities of drivers that Tombac works around.
//!
//! This is the only module that tells drivers apart. A quirk is found by a probe, or by the
//! driver's version. One that has no last version here is in every release that the tests run on:
//! Mesa 22 and 26, and SwiftShader 5. A version that is unknown gets every workaround of its
//! driver, since a needless workaround costs time and changes no answer.

use std::ops::RangeBounds;

use wgpu::{AdapterInfo, Backend, DeviceType};

/// What is known to be unusual about a driver. The default is a driver with no quirks.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Quirks {
    // Control flow in shaders.
    /// The number of iterations after which the driver silently ends a thread's loops. It is set
    /// by [a probe](super::loop_cap), once the device works.
    pub loop_cap: Option<u32>,
    /// Conditions that nest more than 80 deep are silently ignored.
    pub shallow_nesting: bool,
    /// The driver may take minutes to compile a long row of branches, so no pass may copy code.
    pub slow_to_compile: bool,
    /// Any barrier suspends a subgroup, which may never resume once another has returned.
    pub barriers_suspend_subgroups: bool,
    /// So does a memory barrier, which loses the rest of a subgroup that passes more than the others.
    pub fences_suspend_subgroups: bool,
    /// Loads from storage buffers give zero in a fragment's helper threads.
    pub faulty_helper_loads: bool,
    /// A loop ends, and an image operation is skipped, if only helper threads are in it.
    pub faulty_helper_flow: bool,
    /// The width of every subgroup, where wgpu reports a range that is too wide.
    pub subgroup_width: Option<u32>,

    // Arithmetic.
    /// `min` and `max` are the CPU's instructions, which may return a NaN operand.
    pub faulty_min_max: bool,
    /// An infinity that is stored as a half float becomes a NaN.
    pub faulty_half_infinity: bool,
    /// A large unsigned integer is rounded twice when it is converted to a float.
    pub faulty_uint_to_float: bool,

    // Memory.
    /// Accesses outside a buffer are known to be harmless, which wgpu doesn't report.
    pub robust_buffers: bool,
    /// The most uniform buffers that a stage can safely have, if that is fewer than is reported.
    pub max_uniform_buffers: Option<u32>,
    /// The driver grants memory that it can't map, and crashes when that is first used.
    pub overcommits_memory: bool,
    /// Each bind group takes a memory mapping, and the driver crashes when the process has no more.
    /// Linux allows about 65,000. The driver also keeps an indirect draw within its buffers.
    pub maps_each_bind_group: bool,

    // Sampling.
    /// Anisotropic filtering ignores gradients, and never blends two levels.
    pub faulty_anisotropy: bool,
    /// Anisotropic filtering leaves out cubes or 3D textures.
    pub flat_anisotropy: bool,
    /// The texel offset of a sample that blends two mipmap levels is misplaced.
    pub faulty_sample_offsets: bool,
    /// Compressed textures are decoded, and the faces of cubes joined, only when a draw binds them.
    pub prepares_textures_in_draws: bool,

    // Rendering.
    /// A fragment's `w` is that of the pixel's centre, even when each sample is shaded.
    pub centred_w: bool,
    /// With several samples, `z` and the varyings of the pixel's centre are taken elsewhere.
    pub faulty_centres: bool,
    /// Blending into half floats rounds toward zero.
    pub truncates_half_blends: bool,
    /// Blending into 10-bit fractions may err by most of a step.
    pub faulty_10_bit_blends: bool,
    /// Wireframe triangles all face the front, and get no depth bias.
    pub faulty_wireframe: bool,
    /// With several samples, the scissor rectangle is half a pixel off.
    pub faulty_multisample_scissor: bool,
    /// An indirect draw ignores the offset that its index buffer is bound at.
    pub indirect_draws_drop_index_offset: bool,
    /// A resolve uses the formats of the textures, whatever the formats of their views.
    pub resolves_ignore_view_formats: bool,
}

impl Quirks {
    /// The quirks that follow from the driver and its version.
    pub fn of(info: &AdapterInfo) -> Self {
        let mut quirks = if info.name.contains("llvmpipe") {
            Self::llvmpipe(mesa_version(&info.driver_info))
        } else if info.name.contains("SwiftShader") {
            Self::swiftshader()
        } else {
            Self::default()
        };
        quirks.faulty_min_max = info.device_type == DeviceType::Cpu;
        // On a Mac, wgpu reports the range of all Macs. Each pipeline confirms this width.
        quirks.subgroup_width = info.name.starts_with("Apple").then_some(32);
        quirks
    }

    fn llvmpipe(mesa: Option<u32>) -> Self {
        fn within(version: Option<u32>, range: impl RangeBounds<u32>) -> bool {
            version.is_none_or(|major| range.contains(&major))
        }
        // A fault that only one of Mesa 22 and 26 has is assumed in the releases between them.
        let (like_22, like_26) = (within(mesa, ..26), within(mesa, 23..));
        Self {
            fences_suspend_subgroups: like_22,
            faulty_helper_loads: like_22,
            faulty_anisotropy: like_22,
            faulty_helper_flow: like_26,
            overcommits_memory: like_26,
            maps_each_bind_group: like_26,
            // It notes which uniforms decide branches, and for a fourth buffer overruns that table.
            max_uniform_buffers: Some(3),
            shallow_nesting: true,
            barriers_suspend_subgroups: true,
            robust_buffers: true,
            flat_anisotropy: true,
            centred_w: true,
            faulty_multisample_scissor: true,
            truncates_half_blends: true,
            faulty_10_bit_blends: true,
            indirect_draws_drop_index_offset: true,
            ..Self::default()
        }
    }

    fn swiftshader() -> Self {
        Self {
            slow_to_compile: true,
            faulty_half_infinity: true,
            faulty_uint_to_float: true,
            flat_anisotropy: true,
            faulty_sample_offsets: true,
            prepares_textures_in_draws: true,
            centred_w: true,
            faulty_centres: true,
            faulty_wireframe: true,
            resolves_ignore_view_formats: true,
            ..Self::default()
        }
    }
}

/// A name that users know the driver by, and that it doesn't report itself.
pub(crate) fn common_name(info: &AdapterInfo) -> Option<&'static str> {
    (info.backend == Backend::Vulkan && info.name.contains("llvmpipe")).then_some("lavapipe")
}

/// The major version in a description such as `Mesa 22.3.6 (LLVM 15.0.6)`.
fn mesa_version(driver_info: &str) -> Option<u32> {
    let (_, version) = driver_info.split_once("Mesa ")?;
    version.split('.').next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn quirks(name: &str, driver_info: &str) -> Quirks {
        let (name, driver_info) = (name.to_owned(), driver_info.to_owned());
        let gpu = AdapterInfo::new(DeviceType::DiscreteGpu, Backend::Vulkan);
        Quirks::of(&AdapterInfo { name, driver_info, ..gpu })
    }

    #[test]
    fn a_version_of_mesa_chooses_the_workarounds_and_an_unknown_one_gets_all() {
        let faults = ["Mesa 22.3.6 (LLVM 15.0.6)", "Mesa 24.0.1", "Mesa 26.2.3", "patched"]
            .map(|version| quirks("llvmpipe (LLVM 15.0.6, 256 bits)", version))
            .map(|quirks| (quirks.faulty_helper_loads, quirks.faulty_helper_flow));
        assert_eq!(faults, [(true, false), (true, true), (false, true), (true, true)]);
    }

    #[test]
    fn a_gpu_on_mesa_has_none_of_llvmpipes() {
        assert_eq!(quirks("AMD Radeon RX 6800 (RADV NAVI21)", "Mesa 22.3.6"), Quirks::default());
    }
}
