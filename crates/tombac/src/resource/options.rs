//! What buffers and textures have in common: where they are stored, and how they are cached.

use crate::base::enumeration::metal_enum;

metal_enum! {
    /// Where a resource lives and who can reach it.
    #[doc(alias = "MTLStorageMode")]
    #[derive(Default)]
    #[non_exhaustive]
    pub enum StorageMode {
        /// One memory that both the CPU and the GPU use.
        #[default]
        Shared = 0,
        /// A CPU copy and a GPU copy, which the program keeps in step.
        Managed = 1,
        /// GPU memory only.
        Private = 2,
        /// A render target whose contents last for one pass. Not for buffers.
        Memoryless = 3,
    }

    /// How the CPU caches its view of a resource. It is a hint that never changes a result.
    #[doc(alias = "MTLCPUCacheMode")]
    #[derive(Default)]
    #[non_exhaustive]
    pub enum CpuCacheMode {
        /// For resources that the CPU reads and writes.
        #[default]
        DefaultCache = 0,
        /// For resources that the CPU only writes. A discrete GPU keeps such a Shared buffer in its
        /// own memory, where the CPU can reach that.
        WriteCombined = 1,
    }

    /// Whether the system may discard a resource's contents. Tombac never does.
    #[doc(alias = "MTLPurgeableState")]
    #[derive(Default)]
    #[non_exhaustive]
    pub enum PurgeableState {
        /// Asks for the state without changing it.
        KeepCurrent = 1,
        /// The contents must be kept.
        #[default]
        NonVolatile = 2,
        /// The contents may be discarded.
        Volatile = 3,
        /// The contents are no longer needed.
        Empty = 4,
    }
}

impl PurgeableState {
    /// Applies `setPurgeableState:` and returns the state before it.
    pub(crate) fn update(&mut self, requested: Self) -> Self {
        if requested == Self::KeepCurrent { *self } else { std::mem::replace(self, requested) }
    }
}

/// The modes of a new resource. A [`StorageMode`] alone converts to it.
#[doc(alias = "MTLResourceOptions")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct ResourceOptions {
    /// Where the resource lives.
    pub storage_mode: StorageMode,
    /// How the CPU caches it.
    pub cpu_cache_mode: CpuCacheMode,
}

impl ResourceOptions {
    /// Options with both modes given.
    pub const fn new(storage_mode: StorageMode, cpu_cache_mode: CpuCacheMode) -> Self {
        Self { storage_mode, cpu_cache_mode }
    }
}

impl From<StorageMode> for ResourceOptions {
    fn from(storage_mode: StorageMode) -> Self {
        Self { storage_mode, ..Self::default() }
    }
}

/// Defines the methods of `MTLResource` for a handle that has `resource_options`, and keeps a
/// `purgeable_state` behind a lock.
macro_rules! resource_methods {
    () => {
        /// Where it lives, and so whether the CPU can reach it.
        #[inline]
        pub fn storage_mode(&self) -> $crate::resource::options::StorageMode {
            self.resource_options().storage_mode
        }

        /// How the CPU was asked to cache it.
        pub fn cpu_cache_mode(&self) -> $crate::resource::options::CpuCacheMode {
            self.resource_options().cpu_cache_mode
        }

        /// Sets the purgeable state and returns the one before. The contents are always kept.
        pub fn set_purgeable_state(&self, state: PurgeableState) -> PurgeableState {
            self.0.purgeable_state.lock().update(state)
        }
    };
}
pub(crate) use resource_methods;
