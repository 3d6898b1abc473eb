//! The options that buffers, textures and heaps are made with.

use tombac::{CpuCacheMode, StorageMode};

use crate::forward::{Lift, Lower};
use crate::{MTLHazardTrackingMode, NSUInteger};

/// The first bit of the cache mode in [`MTLResourceOptions`].
pub const MTLResourceCPUCacheModeShift: NSUInteger = 0;
/// The bits of the cache mode.
pub const MTLResourceCPUCacheModeMask: NSUInteger = 0x00f;
/// The first bit of the storage mode in [`MTLResourceOptions`].
pub const MTLResourceStorageModeShift: NSUInteger = 4;
/// The bits of the storage mode.
pub const MTLResourceStorageModeMask: NSUInteger = 0x0f0;
/// The first bit of the hazard tracking mode in [`MTLResourceOptions`].
pub const MTLResourceHazardTrackingModeShift: NSUInteger = 8;
/// The bits of the hazard tracking mode.
pub const MTLResourceHazardTrackingModeMask: NSUInteger = 0x300;

bitflags::bitflags! {
    /// A cache mode, a storage mode and a hazard tracking mode.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
    pub struct MTLResourceOptions: NSUInteger {
        /// The CPU reads and writes it.
        const CPUCacheModeDefaultCache = 0x000;
        /// The CPU only writes it.
        const CPUCacheModeWriteCombined = 0x001;
        /// The CPU and the GPU see the same bytes.
        const StorageModeShared = 0x000;
        /// The same as Shared, as on Apple's own GPUs. Programs written on those often leave out
        /// `did_modify_range` and `synchronize_resource`.
        const StorageModeManaged = 0x010;
        /// Only the GPU reaches it.
        const StorageModePrivate = 0x020;
        /// It is only ever an attachment.
        const StorageModeMemoryless = 0x030;
        /// Its uses are ordered.
        const HazardTrackingModeDefault = 0x000;
        /// Its uses need not be ordered, but are.
        const HazardTrackingModeUntracked = 0x100;
        /// Its uses are ordered.
        const HazardTrackingModeTracked = 0x200;
    }
}

/// [`MTLResourceOptions`], taken apart.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Modes {
    pub cache: CpuCacheMode,
    pub storage: StorageMode,
    pub tracking: MTLHazardTrackingMode,
}

impl Modes {
    pub fn to_tombac(self) -> tombac::ResourceOptions {
        tombac::relaxed::resource_options(tombac::ResourceOptions::new(self.storage, self.cache))
    }
}

impl Lower for MTLResourceOptions {
    type Raw = Modes;

    fn lower(self) -> Modes {
        use {CpuCacheMode as C, MTLHazardTrackingMode as H, StorageMode as S};

        let field = |shift, mask| (self.bits() >> shift) as usize & mask;
        Modes {
            cache: [C::DefaultCache, C::WriteCombined][field(MTLResourceCPUCacheModeShift, 1)],
            storage: [S::Shared, S::Managed, S::Private, S::Memoryless]
                [field(MTLResourceStorageModeShift, 3)],
            tracking: [H::Default, H::Untracked, H::Tracked]
                [field(MTLResourceHazardTrackingModeShift, 3).min(2)],
        }
    }
}

impl Lift<Modes> for MTLResourceOptions {
    fn lift(modes: Modes) -> Self {
        Self::from_bits_retain(
            (modes.cache as NSUInteger) << MTLResourceCPUCacheModeShift
                | (modes.storage as NSUInteger) << MTLResourceStorageModeShift
                | (modes.tracking as NSUInteger) << MTLResourceHazardTrackingModeShift,
        )
    }
}
