//! Blend state for the adapter, or for the shader where the adapter can't do it.

use tombac_msl::runtime::{BlendEquation, BlendOperand, Blending};

use super::descriptor::{
    BlendFactor, BlendOperation, ColorWriteMask, RenderPipelineColorAttachmentDescriptor,
};
use crate::format::{Encoding, PixelFormat};

impl BlendFactor {
    /// Its operand, whether only that one's alpha counts, whether it is subtracted from 1, and
    /// wgpu's factor. For the blend colour's alpha, wgpu must be given a colour of four alphas.
    const fn row(self) -> (BlendOperand, bool, bool, wgpu::BlendFactor) {
        use BlendOperand::{Constant, Destination, Saturated, SecondSource, Source, Zero};
        use wgpu::BlendFactor as Native;

        match self {
            Self::Zero => (Zero, false, false, Native::Zero),
            Self::One => (Zero, false, true, Native::One),
            Self::SourceColor => (Source, false, false, Native::Src),
            Self::OneMinusSourceColor => (Source, false, true, Native::OneMinusSrc),
            Self::SourceAlpha => (Source, true, false, Native::SrcAlpha),
            Self::OneMinusSourceAlpha => (Source, true, true, Native::OneMinusSrcAlpha),
            Self::DestinationColor => (Destination, false, false, Native::Dst),
            Self::OneMinusDestinationColor => (Destination, false, true, Native::OneMinusDst),
            Self::DestinationAlpha => (Destination, true, false, Native::DstAlpha),
            Self::OneMinusDestinationAlpha => (Destination, true, true, Native::OneMinusDstAlpha),
            Self::SourceAlphaSaturated => (Saturated, false, false, Native::SrcAlphaSaturated),
            Self::BlendColor => (Constant, false, false, Native::Constant),
            Self::OneMinusBlendColor => (Constant, false, true, Native::OneMinusConstant),
            Self::BlendAlpha => (Constant, true, false, Native::Constant),
            Self::OneMinusBlendAlpha => (Constant, true, true, Native::OneMinusConstant),
            Self::Source1Color => (SecondSource, false, false, Native::Src1),
            Self::OneMinusSource1Color => (SecondSource, false, true, Native::OneMinusSrc1),
            Self::Source1Alpha => (SecondSource, true, false, Native::Src1Alpha),
            Self::OneMinusSource1Alpha => (SecondSource, true, true, Native::OneMinusSrc1Alpha),
        }
    }
}

/// One equation of an attachment: that for colour, or that for alpha.
#[derive(Clone, Copy)]
struct Equation {
    operation: BlendOperation,
    /// For the source, then the destination.
    factors: [BlendFactor; 2],
}

impl Equation {
    fn new(operation: BlendOperation, factors: [BlendFactor; 2]) -> Self {
        let ignores_factors = matches!(operation, BlendOperation::Min | BlendOperation::Max);
        Self { operation, factors: if ignores_factors { [BlendFactor::One; 2] } else { factors } }
    }

    fn native(self) -> wgpu::BlendComponent {
        let [src_factor, dst_factor] = self.factors.map(|factor| factor.row().3);
        let operation = match self.operation {
            BlendOperation::Add => wgpu::BlendOperation::Add,
            BlendOperation::Subtract => wgpu::BlendOperation::Subtract,
            BlendOperation::ReverseSubtract => wgpu::BlendOperation::ReverseSubtract,
            BlendOperation::Min => wgpu::BlendOperation::Min,
            BlendOperation::Max => wgpu::BlendOperation::Max,
        };
        wgpu::BlendComponent { src_factor, dst_factor, operation }
    }

    fn in_shader(self) -> BlendEquation {
        let factors = self.factors.map(|factor| {
            let (operand, alpha, inverted, _) = factor.row();
            tombac_msl::runtime::BlendFactor { operand, alpha, inverted }
        });
        match self.operation {
            BlendOperation::Add => BlendEquation::Add(factors),
            BlendOperation::Subtract => BlendEquation::Subtract(factors),
            BlendOperation::ReverseSubtract => BlendEquation::ReverseSubtract(factors),
            BlendOperation::Min => BlendEquation::Min,
            BlendOperation::Max => BlendEquation::Max,
        }
    }
}

/// The blending of an attachment that has it enabled.
#[derive(Clone, Copy)]
pub(super) struct Blend {
    color: Equation,
    alpha: Equation,
}

impl Blend {
    /// `None` if the source simply replaces the destination.
    pub fn new(attachment: &RenderPipelineColorAttachmentDescriptor) -> Option<Self> {
        let color = Equation::new(
            attachment.rgb_blend_operation,
            [attachment.source_rgb_blend_factor, attachment.destination_rgb_blend_factor],
        );
        let alpha = Equation::new(
            attachment.alpha_blend_operation,
            [attachment.source_alpha_blend_factor, attachment.destination_alpha_blend_factor],
        );
        let replaces = |equation: Equation| equation.native() == wgpu::BlendComponent::REPLACE;
        (attachment.blending_enabled && !(replaces(color) && replaces(alpha)))
            .then_some(Self { color, alpha })
    }

    pub fn uses_second_source(self) -> bool {
        let mut factors = [self.color.factors, self.alpha.factors].into_iter().flatten();
        factors.any(|factor| factor.row().0 == BlendOperand::SecondSource)
    }

    pub fn uses_constant(self) -> bool {
        let mut factors = [self.color.factors, self.alpha.factors].into_iter().flatten();
        factors.any(|factor| factor.row().0 == BlendOperand::Constant)
    }

    /// Whether red, green and blue are weighted by the blend colour's alpha (`true`), or by its
    /// own red, green and blue (`false`).
    pub fn weighs_by_constant(self, alpha: bool) -> bool {
        let mut rows = self.color.factors.into_iter().map(BlendFactor::row);
        rows.any(|row| (row.0, row.1) == (BlendOperand::Constant, alpha))
    }

    /// The same for a destination whose alpha is 1, though another may be stored.
    pub fn onto_opaque(mut self) -> Self {
        self.color.factors = self.color.factors.map(|factor| match factor {
            BlendFactor::DestinationAlpha => BlendFactor::One,
            BlendFactor::OneMinusDestinationAlpha | BlendFactor::SourceAlphaSaturated => {
                BlendFactor::Zero
            }
            other => other,
        });
        self
    }

    pub fn native(self) -> wgpu::BlendState {
        wgpu::BlendState { color: self.color.native(), alpha: self.alpha.native() }
    }

    pub fn in_shader(self, format: PixelFormat) -> Blending {
        let range = match format.texel().map(|texel| texel.encoding) {
            Some(Encoding::Unorm | Encoding::Srgb) => Some([0, 1]),
            Some(Encoding::Snorm) => Some([-1, 1]),
            _ => None,
        };
        Blending::Shader { color: self.color.in_shader(), alpha: self.alpha.in_shader(), range }
    }
}

impl From<ColorWriteMask> for wgpu::ColorWrites {
    fn from(mask: ColorWriteMask) -> Self {
        // Metal counts from alpha, and wgpu from red.
        Self::from_bits_truncate(mask.bits().reverse_bits() >> 28)
    }
}
