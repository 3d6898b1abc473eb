//! Rendering: pipeline states, the render encoders, and their replay onto wgpu.
//!
//! ```text
//! encoder  ->  record  ->  replay  ->  wgpu passes
//!    |                       |
//!  route                  pipeline (program -> variant), assembly
//! ```
//!
//! The encoder checks each call and picks each draw's [`route`]. Most go to the adapter as they
//! are. Replay cuts the pass wherever wgpu can't go on in it, and carries out the emulations.

mod assembly;
mod depth_bias;
mod depth_stencil;
pub(crate) mod descriptor;
mod encoder;
mod formats;
mod framebuffer;
mod pipeline;
mod record;
mod replay;
mod route;
mod setup;
mod stencil_apart;
mod viewport;

pub use depth_stencil::DepthStencilState;
pub use encoder::{ParallelRenderCommandEncoder, RenderCommandEncoder};
pub(crate) use pipeline::AttributeField;
pub use pipeline::{RenderPipelineReflection, RenderPipelineState, RenderPipelineVariant};
