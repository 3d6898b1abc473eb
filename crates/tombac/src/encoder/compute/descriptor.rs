//! What a compute encoder is started with.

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
