//! How a fragment's colour is combined with what its attachment holds.

use crate::base::enumeration::metal_enum;
use crate::format::PixelFormat;

metal_enum! {
    /// What the source or the destination is multiplied by before they are combined.
    #[doc(alias = "MTLBlendFactor")]
    #[non_exhaustive]
    pub enum BlendFactor {
        /// 0.
        Zero = 0,
        /// 1.
        One = 1,
        /// The fragment's colour.
        SourceColor = 2,
        /// 1 minus the fragment's colour.
        OneMinusSourceColor = 3,
        /// The fragment's alpha.
        SourceAlpha = 4,
        /// 1 minus the fragment's alpha.
        OneMinusSourceAlpha = 5,
        /// The attachment's colour.
        DestinationColor = 6,
        /// 1 minus the attachment's colour.
        OneMinusDestinationColor = 7,
        /// The attachment's alpha.
        DestinationAlpha = 8,
        /// 1 minus the attachment's alpha.
        OneMinusDestinationAlpha = 9,
        /// The lesser of the fragment's alpha and 1 minus the attachment's; for alpha, 1.
        SourceAlphaSaturated = 10,
        /// The encoder's blend colour.
        BlendColor = 11,
        /// 1 minus the encoder's blend colour.
        OneMinusBlendColor = 12,
        /// The alpha of the encoder's blend colour.
        BlendAlpha = 13,
        /// 1 minus the alpha of the encoder's blend colour.
        OneMinusBlendAlpha = 14,
        /// The fragment's `[[color(0), index(1)]]`.
        Source1Color = 15,
        /// 1 minus the fragment's second colour.
        OneMinusSource1Color = 16,
        /// The alpha of the fragment's second colour.
        Source1Alpha = 17,
        /// 1 minus the alpha of the fragment's second colour.
        OneMinusSource1Alpha = 18,
    }

    /// How the weighted source and destination are combined.
    #[doc(alias = "MTLBlendOperation")]
    #[derive(Default)]
    #[non_exhaustive]
    pub enum BlendOperation {
        /// Source plus destination.
        #[default]
        Add = 0,
        /// Source minus destination.
        Subtract = 1,
        /// Destination minus source.
        ReverseSubtract = 2,
        /// The lesser, without the factors.
        Min = 3,
        /// The greater, without the factors.
        Max = 4,
    }
}

bitflags::bitflags! {
    /// The components of an attachment that draws change.
    #[doc(alias = "MTLColorWriteMask")]
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
    pub struct ColorWriteMask: u32 {
        /// Red.
        const RED = 8;
        /// Green.
        const GREEN = 4;
        /// Blue.
        const BLUE = 2;
        /// Alpha.
        const ALPHA = 1;
        /// All four.
        const ALL = 15;
    }
}

impl ColorWriteMask {
    /// No component.
    pub const NONE: Self = Self::empty();
}

/// The format and blending of one colour attachment of a pipeline. By default there is no
/// attachment; once there is, a fragment replaces all of its components.
#[doc(alias = "MTLRenderPipelineColorAttachmentDescriptor")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct RenderPipelineColorAttachmentDescriptor {
    /// The format of the pass's texture at this index, or `Invalid` if it has none.
    pub pixel_format: PixelFormat,
    /// Whether the factors and operations apply.
    pub blending_enabled: bool,
    /// The factor of the fragment's red, green and blue.
    pub source_rgb_blend_factor: BlendFactor,
    /// The factor of the attachment's red, green and blue.
    pub destination_rgb_blend_factor: BlendFactor,
    /// The operation for red, green and blue.
    pub rgb_blend_operation: BlendOperation,
    /// The factor of the fragment's alpha.
    pub source_alpha_blend_factor: BlendFactor,
    /// The factor of the attachment's alpha.
    pub destination_alpha_blend_factor: BlendFactor,
    /// The operation for alpha.
    pub alpha_blend_operation: BlendOperation,
    /// The components that are written.
    pub write_mask: ColorWriteMask,
}

impl Default for RenderPipelineColorAttachmentDescriptor {
    fn default() -> Self {
        Self {
            pixel_format: PixelFormat::Invalid,
            blending_enabled: false,
            source_rgb_blend_factor: BlendFactor::One,
            destination_rgb_blend_factor: BlendFactor::Zero,
            rgb_blend_operation: BlendOperation::Add,
            source_alpha_blend_factor: BlendFactor::One,
            destination_alpha_blend_factor: BlendFactor::Zero,
            alpha_blend_operation: BlendOperation::Add,
            write_mask: ColorWriteMask::ALL,
        }
    }
}

impl RenderPipelineColorAttachmentDescriptor {
    /// Enables blending, with the same factors for colour and alpha.
    pub fn enable_blending(&mut self, source: BlendFactor, destination: BlendFactor) {
        self.blending_enabled = true;
        self.source_rgb_blend_factor = source;
        self.source_alpha_blend_factor = source;
        self.destination_rgb_blend_factor = destination;
        self.destination_alpha_blend_factor = destination;
    }
}
