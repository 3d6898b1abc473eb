//! The depth and stencil tests.

use crate::base::enumeration::metal_enum;
use crate::resource::sampler::CompareFunction;

metal_enum! {
    /// What becomes of a stored stencil value.
    #[doc(alias = "MTLStencilOperation")]
    #[derive(Default)]
    #[expect(clippy::exhaustive_enums, reason = "the set is complete")]
    pub enum StencilOperation {
        /// It stays.
        #[default]
        Keep = 0,
        /// It becomes 0.
        Zero = 1,
        /// It becomes the reference value.
        Replace = 2,
        /// It grows by one, up to 255.
        IncrementClamp = 3,
        /// It shrinks by one, down to 0.
        DecrementClamp = 4,
        /// Its bits are inverted.
        Invert = 5,
        /// It grows by one, from 255 to 0.
        IncrementWrap = 6,
        /// It shrinks by one, from 0 to 255.
        DecrementWrap = 7,
    }
}

/// The stencil test of primitives that face one way. The default passes and changes nothing,
/// which is how Metal's `nil` behaves.
#[doc(alias = "MTLStencilDescriptor")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct StencilDescriptor {
    /// Compares the reference value with the stored one.
    pub stencil_compare_function: CompareFunction,
    /// Applies when the stencil test fails.
    pub stencil_failure_operation: StencilOperation,
    /// Applies when the stencil test passes and the depth test fails.
    pub depth_failure_operation: StencilOperation,
    /// Applies when both tests pass.
    pub depth_stencil_pass_operation: StencilOperation,
    /// The bits that are compared.
    pub read_mask: u32,
    /// The bits that an operation changes.
    pub write_mask: u32,
}

impl Default for StencilDescriptor {
    fn default() -> Self {
        Self {
            stencil_compare_function: CompareFunction::Always,
            stencil_failure_operation: StencilOperation::Keep,
            depth_failure_operation: StencilOperation::Keep,
            depth_stencil_pass_operation: StencilOperation::Keep,
            read_mask: u32::MAX,
            write_mask: u32::MAX,
        }
    }
}

/// Describes a [`DepthStencilState`](crate::DepthStencilState). The default passes every
/// fragment and writes nothing.
#[doc(alias = "MTLDepthStencilDescriptor")]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DepthStencilDescriptor {
    /// A name for errors and graphics debuggers.
    pub label: Option<String>,
    /// Compares a fragment's depth with the stored one.
    pub depth_compare_function: CompareFunction,
    /// Whether a fragment that passes stores its depth.
    pub depth_write_enabled: bool,
    /// The stencil test of front-facing triangles, and of points and lines.
    pub front_face_stencil: StencilDescriptor,
    /// The stencil test of back-facing triangles.
    pub back_face_stencil: StencilDescriptor,
}

impl Default for DepthStencilDescriptor {
    fn default() -> Self {
        Self::new(CompareFunction::Always, false)
    }
}

impl DepthStencilDescriptor {
    /// A depth test without a stencil test.
    pub fn new(depth_compare_function: CompareFunction, depth_write_enabled: bool) -> Self {
        Self {
            label: None,
            depth_compare_function,
            depth_write_enabled,
            front_face_stencil: StencilDescriptor::default(),
            back_face_stencil: StencilDescriptor::default(),
        }
    }
}
