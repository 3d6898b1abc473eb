//! How wide a kernel's SIMD-groups are.

use std::ops::RangeInclusive;

use super::Target;

/// The number of lanes in the SIMD-groups of a kernel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SimdWidth {
    /// 32, as on Apple's GPUs. It is emulated where the adapter's subgroups have another width.
    #[default]
    Metal,
    /// That of the adapter's subgroups, or 32 if it has none or they vary. This is faster, and right for
    /// kernels that assume no width.
    Native,
    /// A power of two from 4 to 32. Tests build with it, for narrow subgroups, the code that
    /// SIMD-groups of 32 get on wide ones.
    #[doc(hidden)]
    Lanes(u32),
}

/// What naga writes for a barrier within a subgroup. Where that falls short of a
/// `simdgroup_barrier`, the whole workgroup waits instead.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum SubgroupBarrier {
    /// Standard WGSL has none.
    #[default]
    Absent,
    /// SPIR-V's orders any memory.
    AnyMemory,
    /// MSL's orders only threadgroup memory.
    ThreadgroupMemory,
    /// HLSL has none, but a fence does as well where the lanes of a subgroup run in step.
    Fence,
}

impl SimdWidth {
    /// The width on Apple's GPUs.
    #[doc(hidden)]
    pub const METAL_LANES: u32 = 32;
    /// A `simd_vote` has this many bits.
    const MOST_LANES: u32 = 64;

    /// The number of lanes on a target.
    #[doc(hidden)]
    pub fn lanes(self, target: &Target) -> u32 {
        match (self, target.subgroup_widths.clone().map(RangeInclusive::into_inner)) {
            (Self::Native, Some((least, most))) if least == most && most <= Self::MOST_LANES => {
                most
            }
            (Self::Lanes(lanes), _) => lanes,
            _ => Self::METAL_LANES,
        }
    }
}
