//! What a fragment function must know about its pipeline and its attachments.

use super::{FetchUse, TexelConversion};
use crate::contract::Varyings;

/// How a fragment function gets its inputs and hands on its outputs.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct FragmentChoices {
    /// What the vertex function passes. `None` expects every declared input, in order.
    pub varyings: Option<Varyings>,
    /// The attachments that are written. `None` has one for each declared colour.
    pub targets: Option<Vec<ColorTarget>>,
    /// What is left of framebuffer fetch for each attachment, from
    /// [`EntryPoint::plan_fetch`](crate::EntryPoint). One that isn't listed is fetched as declared.
    pub fetch: Vec<Option<FetchUse>>,
    /// The samples of a pixel, if known. With several, framebuffer fetch runs for each.
    pub samples: Option<u32>,
    /// Whether the host draws one sample at a time,
    /// [`DrawParameter::Sample`](crate::runtime::DrawParameter::Sample), so that a mask is a discard.
    pub masks_by_discard: bool,
    /// Whether fragments outside [`DrawParameter::Scissor`](crate::runtime::DrawParameter::Scissor) are
    /// discarded.
    pub scissors: bool,
    /// Whether the alpha of colour 0 decides how many samples are covered.
    pub alpha_to_coverage: bool,
    /// Whether the alpha of colour 0 is then replaced by 1.
    pub alpha_to_one: bool,
    /// Whether there is no depth attachment to take a depth.
    pub without_depth: bool,
    /// A bit for each attachment whose alpha is fetched as 1, whatever its texture stores.
    pub opaque: u8,
    /// What an earlier draw of the same primitives left in
    /// [`GATE_TEXTURE`](crate::runtime::GATE_TEXTURE).
    pub gate: Option<Gate>,
    /// A location that gets 1.0 in every fragment, so that blending can count samples.
    pub tally: Option<u32>,
}

/// Which samples are marked in the gate texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Gate {
    /// Those that passed the depth and stencil tests. No others are shaded.
    Passed,
    /// The same, but only the others are shaded.
    Failed,
    /// Those that are covered, which is the `[[sample_mask]]` input.
    Covered,
}

/// What happens to a colour between the function and its attachment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ColorTarget {
    /// The `n` of `[[color(n)]]`, which is also the shader's location.
    pub attachment: u32,
    /// What the shader does to the colour last, for an attachment stored in a wider format.
    pub conversion: Option<TexelConversion>,
    /// Who blends.
    pub blending: Blending,
}

/// Who blends a colour with its attachment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Blending {
    /// The adapter, if anyone.
    #[default]
    Adapter,
    /// The adapter, with the function's second colour too.
    DualSource,
    /// The shader, through framebuffer fetch.
    Shader {
        /// For red, green and blue.
        color: BlendEquation,
        /// For alpha.
        alpha: BlendEquation,
        /// The bounds that the operands are clamped to, for a normalised format.
        range: Option<[i8; 2]>,
    },
}

/// How a source and a destination are combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BlendEquation {
    /// The sum of the two, each times its factor.
    Add([BlendFactor; 2]),
    /// The source's term minus the destination's.
    Subtract([BlendFactor; 2]),
    /// The destination's term minus the source's.
    ReverseSubtract([BlendFactor; 2]),
    /// The lesser.
    Min,
    /// The greater.
    Max,
}

/// What the source or the destination is multiplied by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BlendFactor {
    /// Where it comes from.
    pub operand: BlendOperand,
    /// Whether the operand's alpha serves for every component.
    pub alpha: bool,
    /// Whether it is subtracted from 1.
    pub inverted: bool,
}

/// A colour that a [`BlendFactor`] is taken from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BlendOperand {
    /// 0.
    Zero,
    /// The function's colour.
    Source,
    /// The function's second colour.
    SecondSource,
    /// The attachment's colour.
    Destination,
    /// [`DrawParameter::BlendColor`](crate::runtime::DrawParameter::BlendColor).
    Constant,
    /// The lesser of the source's alpha and 1 minus the destination's; for alpha, 1.
    Saturated,
}
