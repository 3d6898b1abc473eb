//! The plain values that describe rendering, with Metal's defaults.

mod blend;
mod depth_stencil;
mod draw;
mod pipeline;
mod raster;
mod vertex;

pub use blend::{
    BlendFactor, BlendOperation, ColorWriteMask, RenderPipelineColorAttachmentDescriptor,
};
pub use depth_stencil::{DepthStencilDescriptor, StencilDescriptor, StencilOperation};
pub use draw::{
    DrawIndexedPrimitivesIndirectArguments, DrawPrimitivesIndirectArguments, IndexType, Indices,
    PrimitiveType,
};
pub use pipeline::{FramebufferFetchOrder, RenderPipelineDescriptor};
pub use raster::{
    CullMode, DepthBias, DepthClipMode, ScissorRect, TriangleFillMode, Viewport,
    VisibilityResultMode, Winding,
};
pub use vertex::{
    VertexAttributeDescriptor, VertexBufferLayoutDescriptor, VertexDescriptor, VertexFormat,
    VertexStepFunction,
};

/// The number of colour attachments of a pass or a pipeline.
pub const MAX_COLOR_ATTACHMENTS: usize = 8;
