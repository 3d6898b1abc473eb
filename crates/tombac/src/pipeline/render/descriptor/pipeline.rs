//! The description of a render pipeline.

use super::{MAX_COLOR_ATTACHMENTS, RenderPipelineColorAttachmentDescriptor, VertexDescriptor};
use crate::format::PixelFormat;
use crate::pipeline::library::Function;

/// Which earlier fragments a `[[color(n)]]` input or a raster order group must see. Metal has no
/// such choice; here each guarantee costs splits of the pass, and copies of the attachments.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FramebufferFetchOrder {
    /// All of them, as in Metal.
    #[default]
    Primitive,
    /// Those of earlier draws and instances. Right if no two primitives of one instance cover
    /// the same pixel, as with a convex light volume whose other side is culled.
    Instance,
    /// Those of earlier draws. Right if no two primitives of one draw cover the same pixel.
    Draw,
}

/// Describes a [`RenderPipelineState`](crate::RenderPipelineState).
#[doc(alias = "MTLRenderPipelineDescriptor")]
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RenderPipelineDescriptor {
    /// A name for errors and graphics debuggers.
    pub label: Option<String>,
    /// The vertex function, which is required.
    pub vertex_function: Option<Function>,
    /// The fragment function. Without one, only depth and stencil values are written.
    pub fragment_function: Option<Function>,
    /// Where the members of the vertex function's `[[stage_in]]` come from.
    pub vertex_descriptor: Option<VertexDescriptor>,
    /// The format and blending of each colour attachment.
    pub color_attachments: [RenderPipelineColorAttachmentDescriptor; MAX_COLOR_ATTACHMENTS],
    /// The format of the pass's depth texture, or `Invalid` if it has none.
    pub depth_attachment_pixel_format: PixelFormat,
    /// The format of the pass's stencil texture, or `Invalid` if it has none.
    pub stencil_attachment_pixel_format: PixelFormat,
    /// The sample count of the pass's textures; 1 by default.
    #[doc(alias = "sampleCount")]
    pub raster_sample_count: usize,
    /// Whether the alpha of `[[color(0)]]` decides how many of a pixel's samples are covered.
    pub alpha_to_coverage_enabled: bool,
    /// Whether the alpha of `[[color(0)]]` is then replaced by 1.
    pub alpha_to_one_enabled: bool,
    /// Whether primitives are rasterised, which is the default. If not, the vertex function
    /// runs only for what it writes to buffers and textures.
    pub rasterization_enabled: bool,
    /// How much order framebuffer fetch keeps; all of it by default.
    pub framebuffer_fetch_order: FramebufferFetchOrder,
}

impl Default for RenderPipelineDescriptor {
    fn default() -> Self {
        Self {
            label: None,
            vertex_function: None,
            fragment_function: None,
            vertex_descriptor: None,
            color_attachments: Default::default(),
            depth_attachment_pixel_format: PixelFormat::Invalid,
            stencil_attachment_pixel_format: PixelFormat::Invalid,
            raster_sample_count: 1,
            alpha_to_coverage_enabled: false,
            alpha_to_one_enabled: false,
            rasterization_enabled: true,
            framebuffer_fetch_order: FramebufferFetchOrder::Primitive,
        }
    }
}

impl RenderPipelineDescriptor {
    /// Two functions that draw into one colour attachment.
    pub fn new(vertex: &Function, fragment: &Function, pixel_format: PixelFormat) -> Self {
        let mut descriptor = Self {
            vertex_function: Some(vertex.clone()),
            fragment_function: Some(fragment.clone()),
            ..Self::default()
        };
        descriptor.color_attachments[0].pixel_format = pixel_format;
        descriptor
    }

    /// Restores every default.
    pub fn reset(&mut self) {
        *self = Self::default();
    }
}
