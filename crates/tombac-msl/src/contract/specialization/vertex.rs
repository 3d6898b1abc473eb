//! What a vertex function must know about its pipeline and its draw.

use crate::contract::Varyings;
use crate::scalar::Scalar;

/// How a vertex function gets its inputs and hands on its outputs.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct VertexChoices {
    /// What an invocation stands for.
    pub mode: VertexMode,
    /// Where the attributes come from. One that isn't listed has the 32-bit form of its declared
    /// type, and [`Layout::attributes`](crate::runtime::Layout::attributes) says where it is expected.
    pub attributes: Vec<Attribute>,
    /// What the fragment function reads. `None` passes every output, in order.
    pub varyings: Option<Varyings>,
    /// Whether the position goes through [`DrawParameter::ClipScale`](crate::runtime::DrawParameter) and
    /// `ClipOffset`, which make up for a viewport that the adapter can't take.
    pub remap_position: bool,
    /// Whether [`DrawParameter::DepthShift`](crate::runtime::DrawParameter) is added to its depth.
    pub shifts_depth: bool,
    /// Whether the host draws once for each layer, so that a vertex is dropped unless its
    /// `[[render_target_array_index]]` names the one that is drawn. A kernel only marks its record.
    pub sorts_layers: bool,
    /// Whether a kernel runs for a part of the draw at a time, which
    /// [`DrawParameter::BatchStart`](crate::runtime::DrawParameter) and `BatchLength` name.
    pub batches: bool,
}

/// What one invocation of a vertex function's shader stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum VertexMode {
    /// A vertex; `[[point_size]]` has no effect. A function that writes to a resource becomes a
    /// `Kernel` all the same, unless the target has `vertex_writes`.
    #[default]
    Vertices,
    /// A corner of a point's square. The host draws two triangles a point, from vertex 0.
    Sprites,
    /// A thread of a compute shader, for one vertex of one instance. It leaves its outputs as
    /// [`PrepassLayout`](crate::runtime::PrepassLayout) describes.
    Kernel {
        /// `U16` or `U32` if the draw has indices.
        indices: Option<Scalar>,
    },
}

/// The source of one `[[attribute(n)]]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Attribute {
    /// Its `n`.
    pub index: u32,
    /// How it lies in memory.
    pub encoding: AttributeEncoding,
    /// Who reads it from there.
    pub source: AttributeSource,
}

/// Who reads an attribute from its buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AttributeSource {
    /// The adapter, into this shader location.
    Location(u32),
    /// The shader.
    Buffer {
        /// The buffer's index in the argument table.
        index: u32,
        /// The attribute's byte offset in an element.
        offset: u32,
        /// The bytes from one element to the next.
        stride: u32,
        /// Which element is read.
        step: AttributeStep,
        /// A power of two that divides the offset at which the buffer is bound.
        align: u32,
    },
}

/// Which element of its buffer an attribute comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AttributeStep {
    /// The first.
    Constant,
    /// That of the vertex.
    Vertex,
    /// That of the base instance, and the next after every so many instances.
    Instances(u32),
}

/// The meaning of an attribute's bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AttributeEncoding {
    /// So many numbers of one type.
    Plain(Scalar, u8),
    /// So many integers, each standing for its fraction of the type's largest value.
    Normalized(Scalar, u8),
    /// Four normalised bytes, with blue first.
    Bgra8Unorm,
    /// Three unsigned fractions of 10 bits and one of 2, from the low bits up.
    Unorm10x3With2,
    /// The same with signs.
    Snorm10x3With2,
    /// Unsigned floats of 11, 11 and 10 bits.
    Rg11B10Float,
    /// Three mantissas of 9 bits that share an exponent of 5.
    Rgb9E5Float,
}

impl AttributeEncoding {
    /// Its size in bytes.
    pub fn size(self) -> u32 {
        match self {
            Self::Plain(scalar, lanes) | Self::Normalized(scalar, lanes) => {
                scalar.size() * u32::from(lanes)
            }
            _ => 4,
        }
    }

    /// The number of its components.
    pub fn lanes(self) -> u8 {
        match self {
            Self::Plain(_, lanes) | Self::Normalized(_, lanes) => lanes,
            Self::Rg11B10Float | Self::Rgb9E5Float => 3,
            Self::Bgra8Unorm | Self::Unorm10x3With2 | Self::Snorm10x3With2 => 4,
        }
    }

    /// The 32-bit type of its decoded components.
    pub fn decoded(self) -> Scalar {
        match self {
            Self::Plain(scalar, _) => scalar.between_stages(),
            _ => Scalar::F32,
        }
    }
}
