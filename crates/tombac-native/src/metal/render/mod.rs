//! Render passes, render pipelines, and their descriptors.

mod depth_stencil;
mod pass;
mod pipeline;
mod pipeline_descriptor;
mod vertex;

pub(crate) use self::pass::{Attachment, RenderPassDescriptor};
pub(super) use self::{
    depth_stencil::DepthStencilState, pipeline::RenderPipelineState,
    pipeline_descriptor::RenderPipelineDescriptor,
};
