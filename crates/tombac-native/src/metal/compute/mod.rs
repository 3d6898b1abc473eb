//! Compute pipelines, their inputs, and indirect command buffers of dispatches.

mod indirect;
mod pipeline;
mod stage_in;
mod state;

pub(super) use self::indirect::{IndirectCommandBuffer, IndirectDispatch};
pub(super) use self::pipeline::{
    ComputePipelineDescriptor, ComputePipelineState, PipelineBufferArray,
};
pub(super) use self::state::TrackedEncoder;
