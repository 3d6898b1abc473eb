//! How the attributes of a vertex lie in buffers.

use tombac_msl::Scalar;
use tombac_msl::runtime::AttributeEncoding;

use crate::base::enumeration::metal_enum;

/// Each row has Metal's name and number, the bytes' meaning, and wgpu's format if it has one.
macro_rules! vertex_formats {
    ($($name:ident = $raw:literal: $encoding:expr, $native:expr;)*) => {
        metal_enum! {
            /// The type of an attribute in memory. It is converted to the shader's type, and
            /// missing components are filled from (0, 0, 0, 1).
            #[doc(alias = "MTLVertexFormat")]
            #[derive(Default)]
            #[allow(missing_docs, non_camel_case_types, reason = "the variants are Metal's")]
            #[non_exhaustive]
            pub enum VertexFormat {
                /// The attribute doesn't exist.
                #[default]
                Invalid = 0,
                $($name = $raw,)*
            }
        }

        impl VertexFormat {
            pub(crate) fn encoding(self) -> Option<AttributeEncoding> {
                use {AttributeEncoding::*, Scalar::*};
                match self {
                    Self::Invalid => None,
                    $(Self::$name => Some($encoding),)*
                }
            }

            pub(crate) fn native(self) -> Option<wgpu::VertexFormat> {
                use wgpu::VertexFormat::*;
                match self {
                    Self::Invalid => None,
                    $(Self::$name => $native,)*
                }
            }
        }
    };
}

vertex_formats! {
    UChar2 = 1: Plain(U8, 2), Some(Uint8x2);
    UChar3 = 2: Plain(U8, 3), None;
    UChar4 = 3: Plain(U8, 4), Some(Uint8x4);
    Char2 = 4: Plain(I8, 2), Some(Sint8x2);
    Char3 = 5: Plain(I8, 3), None;
    Char4 = 6: Plain(I8, 4), Some(Sint8x4);
    UChar2Normalized = 7: Normalized(U8, 2), Some(Unorm8x2);
    UChar3Normalized = 8: Normalized(U8, 3), None;
    UChar4Normalized = 9: Normalized(U8, 4), Some(Unorm8x4);
    Char2Normalized = 10: Normalized(I8, 2), Some(Snorm8x2);
    Char3Normalized = 11: Normalized(I8, 3), None;
    Char4Normalized = 12: Normalized(I8, 4), Some(Snorm8x4);
    UShort2 = 13: Plain(U16, 2), Some(Uint16x2);
    UShort3 = 14: Plain(U16, 3), None;
    UShort4 = 15: Plain(U16, 4), Some(Uint16x4);
    Short2 = 16: Plain(I16, 2), Some(Sint16x2);
    Short3 = 17: Plain(I16, 3), None;
    Short4 = 18: Plain(I16, 4), Some(Sint16x4);
    UShort2Normalized = 19: Normalized(U16, 2), Some(Unorm16x2);
    UShort3Normalized = 20: Normalized(U16, 3), None;
    UShort4Normalized = 21: Normalized(U16, 4), Some(Unorm16x4);
    Short2Normalized = 22: Normalized(I16, 2), Some(Snorm16x2);
    Short3Normalized = 23: Normalized(I16, 3), None;
    Short4Normalized = 24: Normalized(I16, 4), Some(Snorm16x4);
    Half2 = 25: Plain(F16, 2), Some(Float16x2);
    Half3 = 26: Plain(F16, 3), None;
    Half4 = 27: Plain(F16, 4), Some(Float16x4);
    Float = 28: Plain(F32, 1), Some(Float32);
    Float2 = 29: Plain(F32, 2), Some(Float32x2);
    Float3 = 30: Plain(F32, 3), Some(Float32x3);
    Float4 = 31: Plain(F32, 4), Some(Float32x4);
    Int = 32: Plain(I32, 1), Some(Sint32);
    Int2 = 33: Plain(I32, 2), Some(Sint32x2);
    Int3 = 34: Plain(I32, 3), Some(Sint32x3);
    Int4 = 35: Plain(I32, 4), Some(Sint32x4);
    UInt = 36: Plain(U32, 1), Some(Uint32);
    UInt2 = 37: Plain(U32, 2), Some(Uint32x2);
    UInt3 = 38: Plain(U32, 3), Some(Uint32x3);
    UInt4 = 39: Plain(U32, 4), Some(Uint32x4);
    // DirectX 12 can't fetch this format, and a Vulkan driver need not.
    Int1010102Normalized = 40: Snorm10x3With2, None;
    UInt1010102Normalized = 41: Unorm10x3With2, Some(Unorm10_10_10_2);
    UChar4Normalized_BGRA = 42: Bgra8Unorm, Some(Unorm8x4Bgra);
    UChar = 45: Plain(U8, 1), Some(Uint8);
    Char = 46: Plain(I8, 1), Some(Sint8);
    UCharNormalized = 47: Normalized(U8, 1), Some(Unorm8);
    CharNormalized = 48: Normalized(I8, 1), Some(Snorm8);
    UShort = 49: Plain(U16, 1), Some(Uint16);
    Short = 50: Plain(I16, 1), Some(Sint16);
    UShortNormalized = 51: Normalized(U16, 1), Some(Unorm16);
    ShortNormalized = 52: Normalized(I16, 1), Some(Snorm16);
    Half = 53: Plain(F16, 1), Some(Float16);
    FloatRG11B10 = 54: Rg11B10Float, None;
    FloatRGB9E5 = 55: Rgb9E5Float, None;
}

impl VertexFormat {
    /// The size of an attribute in bytes.
    pub fn size(self) -> usize {
        self.encoding().map_or(0, |encoding| encoding.size() as usize)
    }

    /// The number of components of an attribute.
    pub fn component_count(self) -> usize {
        self.encoding().map_or(0, |encoding| encoding.lanes().into())
    }
}

metal_enum! {
    /// When the attributes of a buffer advance by its stride.
    #[doc(alias = "MTLVertexStepFunction")]
    #[derive(Default)]
    #[non_exhaustive]
    pub enum VertexStepFunction {
        /// Never.
        Constant = 0,
        /// With each vertex.
        #[default]
        PerVertex = 1,
        /// After every `step_rate` instances.
        PerInstance = 2,
    }
}

/// Where one `[[attribute(n)]]` is.
#[doc(alias = "MTLVertexAttributeDescriptor")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct VertexAttributeDescriptor {
    /// Its type in memory.
    pub format: VertexFormat,
    /// Its byte offset from the start of a vertex.
    pub offset: usize,
    /// Its buffer's index in the vertex function's argument table.
    pub buffer_index: usize,
}

impl VertexAttributeDescriptor {
    /// An attribute from its fields.
    pub const fn new(format: VertexFormat, offset: usize, buffer_index: usize) -> Self {
        Self { format, offset, buffer_index }
    }
}

/// How the vertices of one buffer follow each other.
#[doc(alias = "MTLVertexBufferLayoutDescriptor")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct VertexBufferLayoutDescriptor {
    /// The bytes from one vertex to the next.
    pub stride: usize,
    /// When to advance; with each vertex by default.
    pub step_function: VertexStepFunction,
    /// How many instances share a value; 1 by default.
    pub step_rate: usize,
}

impl Default for VertexBufferLayoutDescriptor {
    fn default() -> Self {
        Self::per_vertex(0)
    }
}

impl VertexBufferLayoutDescriptor {
    /// A value for each vertex.
    pub const fn per_vertex(stride: usize) -> Self {
        Self { stride, step_function: VertexStepFunction::PerVertex, step_rate: 1 }
    }

    /// A value for every `step_rate` instances.
    pub const fn per_instance(stride: usize, step_rate: usize) -> Self {
        Self { stride, step_function: VertexStepFunction::PerInstance, step_rate }
    }
}

/// Where the members of a vertex function's `[[stage_in]]` come from.
///
/// ```
/// # use tombac::*;
/// // A position and a colour, interleaved in the buffer at index 0.
/// let mut descriptor = VertexDescriptor::default();
/// descriptor.attributes[0] = VertexAttributeDescriptor::new(VertexFormat::Float3, 0, 0);
/// descriptor.attributes[1] = VertexAttributeDescriptor::new(VertexFormat::UChar4Normalized, 12, 0);
/// descriptor.layouts[0] = VertexBufferLayoutDescriptor::per_vertex(16);
/// # Ok::<(), Error>(())
/// ```
#[doc(alias = "MTLVertexDescriptor")]
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct VertexDescriptor {
    /// The attributes, by `[[attribute(n)]]`.
    pub attributes: [VertexAttributeDescriptor; 31],
    /// The layouts, by buffer index.
    pub layouts: [VertexBufferLayoutDescriptor; 31],
}

impl VertexDescriptor {
    /// Restores every default.
    pub fn reset(&mut self) {
        *self = Self::default();
    }
}

#[cfg(test)]
mod tests {
    use super::VertexFormat;

    #[test]
    fn sizes_agree_with_wgpu() {
        for &format in VertexFormat::ALL {
            if let Some(native) = format.native() {
                assert_eq!(format.size() as u64, native.size(), "{format}");
            }
        }
    }
}
