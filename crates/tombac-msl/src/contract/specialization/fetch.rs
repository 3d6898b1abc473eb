//! What a fragment function does with the attachments that it fetches.
//!
//! A set of components is a byte with a bit for each, from red in bit 0 to alpha in bit 3.

use super::{BlendEquation, TexelEncoding};

/// What the compiler must know about one colour attachment of a pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FetchTarget {
    /// What the bits of its format mean.
    pub encoding: TexelEncoding,
    /// The bits of the format's widest component.
    pub bits: u8,
    /// The components that the format has and the pipeline's write mask allows.
    pub writable: u8,
    /// Whether each component of the function's output is stored as it is and does nothing else.
    /// It is not if the pipeline blends it, or makes coverage of its alpha.
    pub is_stored_directly: bool,
    /// Whether the adapter can blend with a second source here.
    pub has_second_source: bool,
}

/// What is left of framebuffer fetch for one attachment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FetchUse {
    /// The attachment, as it was described.
    pub target: FetchTarget,
    /// The components whose earlier value the shader needs.
    pub fetched: u8,
    /// The components that may change. The host masks the others.
    pub written: u8,
    /// How the adapter's blending can take the place of fetching the components that are written.
    /// A host that doesn't want that sets this to `None`.
    pub blend: Option<DerivedBlend>,
}

impl FetchUse {
    /// The components that the shader reads from the host's copy of the attachment.
    pub fn copied(&self) -> u8 {
        if self.blend.is_some() { self.fetched & !self.written } else { self.fetched }
    }
}

/// Blend state that does what the function does with a fetched colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DerivedBlend {
    /// For red, green and blue.
    pub color: BlendEquation,
    /// For alpha.
    pub alpha: BlendEquation,
    /// The components that may change, which leaves out any to which the function adds zero.
    pub written: u8,
    /// Whether a factor is the second source.
    pub uses_second_source: bool,
    /// Whether the shader must check its operands. Blending clamps those on a normalised
    /// attachment, and the function doesn't. A fragment for which that matters sets
    /// [`StatusWord::BlendOutOfRange`](crate::runtime::StatusWord::BlendOutOfRange), and the host
    /// must then draw again without the blend.
    pub is_checked: bool,
    /// Whether the function's result is a `half`, which is rounded to the nearest.
    pub is_half: bool,
}
