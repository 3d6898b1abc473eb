//! Running totals of the work that costs time, so that users can see what a frame does.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// One running total.
#[derive(Debug, Default)]
pub(crate) struct Counter(AtomicU64);

impl Counter {
    pub fn increment(&self) {
        self.0.fetch_add(1, Relaxed);
    }
}

macro_rules! counters {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// How often a device has done each costly thing. Subtract two readings of
        /// [`Device::counters`](crate::Device::counters) to see what happened between them.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        #[non_exhaustive]
        pub struct Counters {
            $($(#[$doc])* pub $name: u64,)*
        }

        impl std::ops::Sub for Counters {
            type Output = Self;

            fn sub(self, earlier: Self) -> Self {
                Self { $($name: self.$name.saturating_sub(earlier.$name),)* }
            }
        }

        /// The totals behind [`Counters`].
        #[derive(Debug, Default)]
        pub(crate) struct LiveCounters {
            $(pub $name: Counter,)*
        }

        impl LiveCounters {
            pub fn read(&self) -> Counters {
                Counters { $($name: self.$name.0.load(Relaxed),)* }
            }
        }
    };
}

counters! {
    /// Pipelines made, counting each variant of a pipeline state.
    pipelines_created,
    /// Bind groups made for argument tables and emulations.
    bind_groups_created,
    /// GPU buffers made, for the user or for Tombac itself.
    buffers_created,
    /// GPU textures made, for the user or for Tombac itself.
    textures_created,
    /// Compute passes begun. Consecutive compute encoders share one, and so do the draws of a
    /// render pass whose vertex functions must run as kernels.
    compute_passes,
    /// Times that a render pass was ended and begun again in the middle of an encoder.
    pass_splits,
    /// Copies and fills that needed a shader or scratch memory.
    emulated_copies,
    /// Batches of commands handed to the GPU.
    submissions,
}
