//! What a compute encoder is started with.

use bytemuck::{Pod, Zeroable};

use crate::base::enumeration::metal_enum;
use crate::record::timestamps::{
    MAX_SAMPLE_BUFFER_ATTACHMENTS, PassSampleBufferAttachmentDescriptor,
};

metal_enum! {
    /// Whether the dispatches of an encoder may overlap. Here they never do.
    #[doc(alias = "MTLDispatchType")]
    #[derive(Default)]
    #[non_exhaustive]
    pub enum DispatchType {
        /// Each dispatch sees what those before it wrote.
        #[default]
        Serial = 0,
        /// Only barriers order dispatches.
        Concurrent = 1,
    }
}

/// Describes the pass of a compute encoder.
#[doc(alias = "MTLComputePassDescriptor")]
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ComputePassDescriptor {
    /// Whether its dispatches may overlap.
    pub dispatch_type: DispatchType,
    /// The timestamps that it takes.
    pub sample_buffer_attachments:
        [PassSampleBufferAttachmentDescriptor; MAX_SAMPLE_BUFFER_ATTACHMENTS],
}

/// What an indirect dispatch reads from its buffer.
#[doc(alias = "MTLDispatchThreadgroupsIndirectArguments")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
#[expect(clippy::exhaustive_structs, reason = "it is a C struct in Metal")]
pub struct DispatchThreadgroupsIndirectArguments {
    /// The number of threadgroups along each axis.
    pub threadgroups_per_grid: [u32; 3],
}
