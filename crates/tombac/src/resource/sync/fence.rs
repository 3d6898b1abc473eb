//! Fences.
//!
//! Metal's rule: an encoder that waits for a fence sees the work of the encoders that updated it
//! earlier. Here every resource is tracked, so each encoder sees all earlier work anyway.

use std::fmt;
use std::sync::Arc;

use crate::base::label::{Label, label_methods};
use crate::device::Device;

/// Orders the encoders of one queue, through their `update_fence` and `wait_for_fence`. It costs
/// nothing, as Tombac keeps that order with or without it.
#[doc(alias = "MTLFence")]
#[derive(Clone)]
pub struct Fence(Arc<Shared>);

struct Shared {
    label: Label,
    device: Device,
}

impl Device {
    /// A new fence.
    pub fn new_fence(&self) -> Fence {
        Fence(Arc::new(Shared { label: Label::default(), device: self.clone() }))
    }
}

impl Fence {
    /// The device that made the fence.
    pub fn device(&self) -> &Device {
        &self.0.device
    }

    label_methods!();
}

crate::base::handle::compare_by_identity!(Fence);

impl fmt::Debug for Fence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fence").field("label", &self.label()).finish_non_exhaustive()
    }
}
