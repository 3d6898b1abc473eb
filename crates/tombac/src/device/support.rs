//! Which of Metal's features an adapter has natively, through emulation, or not at all.

use std::fmt;

use wgpu::Features;

use super::Device;
use crate::gpu::Capabilities;

/// How a feature of Metal is provided.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Support {
    /// The adapter does it.
    Native,
    /// Tombac does it, with Metal's results and at some cost.
    Emulated,
    /// Using it is an error that names it.
    Absent,
}

impl fmt::Display for Support {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Native => "native",
            Self::Emulated => "emulated",
            Self::Absent => "absent",
        })
    }
}

/// One row of [`Device::feature_support`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FeatureSupport {
    /// The feature, in Metal's words.
    pub feature: &'static str,
    /// How this device provides it.
    pub support: Support,
    /// How it is emulated. Otherwise empty.
    pub note: &'static str,
}

/// The condition under which the adapter has a feature natively.
enum Native {
    With(Features),
    If(fn(&Capabilities) -> bool),
    Never,
}

use Native::{If, Never, With};

/// A feature, when it is native, and its emulation if it has one.
#[rustfmt::skip]
const FEATURES: &[(&str, Native, Option<&str>)] = &[
    ("Shared buffers", If(|caps| caps.zero_copy), Some("a CPU copy, compared and copied at each use")),
    ("half", With(Features::SHADER_F16), Some("float arithmetic, rounded to half")),
    ("short and ushort", With(Features::SHADER_I16), Some("32-bit arithmetic")),
    ("long and ulong", With(Features::SHADER_INT64), Some("pairs of 32-bit words")),
    ("char and uchar", Never, Some("32-bit arithmetic")),
    ("bfloat", Never, Some("float arithmetic, rounded to bfloat")),
    ("atomic_float", With(Features::SHADER_FLOAT32_ATOMIC), Some("a compare-and-exchange loop")),
    ("atomic_ulong", With(Features::SHADER_INT64_ATOMIC_MIN_MAX), None),
    ("32-lane SIMD-groups", If(|caps| caps.subgroup_widths.as_ref().is_some_and(|widths| *widths.start() >= 32)), Some("threadgroup memory")),
    ("simdgroup_matrix", Never, Some("SIMD-group shuffles")),
    ("BC textures", With(Features::TEXTURE_COMPRESSION_BC), Some("decoded on upload")),
    ("ETC2 and EAC textures", With(Features::TEXTURE_COMPRESSION_ETC2), Some("decoded on upload")),
    ("ASTC textures", With(Features::TEXTURE_COMPRESSION_ASTC), Some("decoded on upload")),
    ("PVRTC textures", Never, Some("decoded on upload")),
    ("16-bit normalised textures", With(Features::TEXTURE_FORMAT_16BIT_NORM), Some("a wider format")),
    ("16-bit packed and 4:2:2 textures", Never, Some("a wider format")),
    ("framebuffer fetch", Never, Some("the pass is split, and the attachments copied")),
    ("raster order groups", Never, Some("the pass is split between overlapping primitives")),
    ("dual-source blending", With(Features::DUAL_SOURCE_BLENDING), Some("framebuffer fetch")),
    ("blending of 32-bit floats", With(Features::FLOAT32_BLENDABLE), Some("framebuffer fetch")),
    ("point size", Never, Some("two triangles a point")),
    ("outlined triangles", With(Features::POLYGON_MODE_LINE), Some("lines, assembled on the CPU")),
    ("depth clamping", With(Features::DEPTH_CLIP_CONTROL), Some("the fragment shader computes depth")),
    ("clip distances", With(Features::CLIP_DISTANCES), Some("fragments are discarded")),
    ("writes in vertex functions", With(Features::VERTEX_WRITABLE_STORAGE), Some("they run as kernels")),
    ("early fragment tests", With(Features::SHADER_EARLY_DEPTH_TEST), Some("a draw of their own")),
    ("layered rendering", Never, Some("the pass is run for each layer")),
    ("float depth beside a stencil", With(Features::DEPTH32FLOAT_STENCIL8), Some("two textures, and several draws")),
    ("counting visibility results", Never, Some("an attachment that is summed after each draw")),
    ("fences, events and heaps", Never, Some("one ordered queue")),
    ("timestamp counters", Never, Some("the CPU's clock, read with the GPU idle")),
    ("tessellation", Never, None),
    ("multi-viewport rendering", Never, None),
    ("indirect command buffers", Never, None),
    ("tile shaders and imageblocks", Never, None),
    ("mesh shaders", Never, None),
    ("ray tracing", Never, None),
];

impl Device {
    /// How this device provides each feature that varies among adapters, or that none has.
    pub fn feature_support(&self) -> Vec<FeatureSupport> {
        let caps = self.caps();
        let row = |&(feature, ref native, emulation): &(&'static str, Native, _)| {
            let is_native = match native {
                With(features) => caps.features.contains(*features),
                If(holds) => holds(caps),
                Never => false,
            };
            let (support, note) = match emulation {
                _ if is_native => (Support::Native, ""),
                Some(note) => (Support::Emulated, note),
                None => (Support::Absent, ""),
            };
            FeatureSupport { feature, support, note }
        };
        FEATURES.iter().map(row).collect()
    }
}
