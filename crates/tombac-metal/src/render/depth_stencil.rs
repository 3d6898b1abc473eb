//! Depth-stencil states, and their descriptors.

use parking_lot::Mutex;

use crate::device::{OnDevice, on_device};
use crate::forward::{Wraps, labelled, properties};
use crate::object::objects;
use crate::{DeviceRef, MTLCompareFunction, MTLStencilOperation};

objects! {
    /// The stencil test of one face.
    StencilDescriptor, StencilDescriptorRef, MTLStencilDescriptor: Mutex<tombac::StencilDescriptor>;
    /// Describes a [`DepthStencilState`].
    DepthStencilDescriptor, DepthStencilDescriptorRef, MTLDepthStencilDescriptor: TestParts;
    /// The depth and stencil tests of draws.
    DepthStencilState, DepthStencilStateRef, MTLDepthStencilState:
        OnDevice<tombac::DepthStencilState>;
}

on_device! { DepthStencilStateRef: tombac::DepthStencilState; }

impl DeviceRef {
    /// A depth-stencil state.
    pub fn new_depth_stencil_state(
        &self,
        descriptor: &DepthStencilDescriptorRef,
    ) -> DepthStencilState {
        let TestParts { fields, front, back } = descriptor.state();
        let mut raw = fields.lock().clone();
        raw.label = descriptor.0.owned_label();
        raw.front_face_stencil = *front.state().lock();
        raw.back_face_stencil = *back.state().lock();
        DepthStencilState::wrap(self.made(self.raw().new_depth_stencil_state(&raw)))
    }
}

impl DepthStencilStateRef {
    /// The name that its descriptor gave it.
    pub fn label(&self) -> &str {
        self.0.label_or(|| self.raw().label())
    }
}

impl StencilDescriptor {
    /// A test that passes everything and changes nothing.
    pub fn new() -> Self {
        Self::wrap(Mutex::default())
    }
}

impl StencilDescriptorRef {
    fn assign(&self, source: Option<&Self>) {
        let fields = source.map(|source| *source.state().lock()).unwrap_or_default();
        *self.state().lock() = fields;
    }

    properties! { state:
        /// How the reference is compared with the stored value.
        stencil_compare_function, set_stencil_compare_function: MTLCompareFunction
            = stencil_compare_function;
        /// What happens when the stencil test fails.
        stencil_failure_operation, set_stencil_failure_operation: MTLStencilOperation
            = stencil_failure_operation;
        /// What happens when only the depth test fails.
        depth_failure_operation, set_depth_failure_operation: MTLStencilOperation
            = depth_failure_operation;
        /// What happens when both tests pass.
        depth_stencil_pass_operation, set_depth_stencil_pass_operation: MTLStencilOperation
            = depth_stencil_pass_operation;
        /// The bits that are compared.
        read_mask, set_read_mask: u32 = read_mask;
        /// The bits that are written.
        write_mask, set_write_mask: u32 = write_mask;
    }
}

#[derive(Debug)]
pub(crate) struct TestParts {
    fields: Mutex<tombac::DepthStencilDescriptor>,
    front: StencilDescriptor,
    back: StencilDescriptor,
}

impl DepthStencilDescriptor {
    /// Tests that pass everything and change nothing.
    pub fn new() -> Self {
        let [front, back] = [(); 2].map(|()| StencilDescriptor::new());
        Self::wrap(TestParts { fields: Mutex::default(), front, back })
    }
}

impl DepthStencilDescriptorRef {
    fn fields(&self) -> &Mutex<tombac::DepthStencilDescriptor> {
        &self.state().fields
    }

    labelled!();

    properties! { fields:
        /// How a fragment's depth is compared with the stored one.
        depth_compare_function, set_depth_compare_function: MTLCompareFunction
            = depth_compare_function;
        /// Whether a fragment that passes stores its depth.
        depth_write_enabled, set_depth_write_enabled: bool = depth_write_enabled;
    }

    /// The stencil test of front faces.
    pub fn front_face_stencil(&self) -> Option<&StencilDescriptorRef> {
        Some(&self.state().front)
    }

    /// Copies `descriptor` to [`Self::front_face_stencil`].
    pub fn set_front_face_stencil(&self, descriptor: Option<&StencilDescriptorRef>) {
        self.state().front.assign(descriptor);
    }

    /// The stencil test of back faces.
    pub fn back_face_stencil(&self) -> Option<&StencilDescriptorRef> {
        Some(&self.state().back)
    }

    /// Copies `descriptor` to [`Self::back_face_stencil`].
    pub fn set_back_face_stencil(&self, descriptor: Option<&StencilDescriptorRef>) {
        self.state().back.assign(descriptor);
    }
}
