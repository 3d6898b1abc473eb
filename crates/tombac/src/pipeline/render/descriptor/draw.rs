//! The arguments of draw calls.

use crate::base::enumeration::metal_enum;
use crate::resource::buffer::Buffer;

metal_enum! {
    /// How vertices are joined.
    #[doc(alias = "MTLPrimitiveType")]
    #[derive(Default)]
    #[non_exhaustive]
    pub enum PrimitiveType {
        /// A square of the vertex function's `[[point_size]]` at each vertex.
        Point = 0,
        /// A line for each two vertices.
        Line = 1,
        /// A line from each vertex to the next.
        LineStrip = 2,
        /// A triangle for each three vertices.
        #[default]
        Triangle = 3,
        /// A triangle from each vertex and the next two.
        TriangleStrip = 4,
    }

    /// The type of an index. Its largest value restarts a strip.
    #[doc(alias = "MTLIndexType")]
    #[expect(clippy::exhaustive_enums, reason = "the set is complete")]
    pub enum IndexType {
        /// `ushort`.
        UInt16 = 0,
        /// `uint`.
        UInt32 = 1,
    }
}

impl PrimitiveType {
    pub(crate) const fn is_strip(self) -> bool {
        matches!(self, Self::LineStrip | Self::TriangleStrip)
    }

    pub(crate) const fn is_triangles(self) -> bool {
        matches!(self, Self::Triangle | Self::TriangleStrip)
    }

    /// The number of vertices of one primitive.
    #[inline]
    pub(crate) const fn corners(self) -> u32 {
        match self {
            Self::Point => 1,
            Self::Line | Self::LineStrip => 2,
            Self::Triangle | Self::TriangleStrip => 3,
        }
    }
}

impl IndexType {
    /// The size of an index in bytes.
    pub const fn size(self) -> usize {
        match self {
            Self::UInt16 => 2,
            Self::UInt32 => 4,
        }
    }
}

/// Where an indexed draw finds its indices.
#[derive(Clone, Copy, Debug)]
#[expect(clippy::exhaustive_structs, reason = "these are the parameters of Metal's calls")]
pub struct Indices<'a> {
    /// Their type.
    pub index_type: IndexType,
    /// The buffer that holds them.
    pub buffer: &'a Buffer,
    /// The byte offset of the first, a multiple of its size.
    pub offset: usize,
}

impl<'a> Indices<'a> {
    /// 16-bit indices from the start of a buffer.
    pub const fn u16(buffer: &'a Buffer) -> Self {
        Self { index_type: IndexType::UInt16, buffer, offset: 0 }
    }

    /// 32-bit indices from the start of a buffer.
    pub const fn u32(buffer: &'a Buffer) -> Self {
        Self { index_type: IndexType::UInt32, buffer, offset: 0 }
    }

    /// The same indices from a byte offset of the buffer.
    pub const fn at(self, offset: usize) -> Self {
        Self { offset, ..self }
    }
}

/// What an indirect draw reads from its buffer.
#[doc(alias = "MTLDrawPrimitivesIndirectArguments")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
#[expect(clippy::exhaustive_structs, reason = "it is a C struct in Metal")]
pub struct DrawPrimitivesIndirectArguments {
    /// The number of vertices.
    pub vertex_count: u32,
    /// The number of instances.
    pub instance_count: u32,
    /// The first `[[vertex_id]]`.
    pub vertex_start: u32,
    /// The first `[[instance_id]]`.
    pub base_instance: u32,
}

/// What an indexed indirect draw reads from its buffer.
#[doc(alias = "MTLDrawIndexedPrimitivesIndirectArguments")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
#[expect(clippy::exhaustive_structs, reason = "it is a C struct in Metal")]
pub struct DrawIndexedPrimitivesIndirectArguments {
    /// The number of indices.
    pub index_count: u32,
    /// The number of instances.
    pub instance_count: u32,
    /// How many indices to skip.
    pub index_start: u32,
    /// What is added to each index.
    pub base_vertex: i32,
    /// The first `[[instance_id]]`.
    pub base_instance: u32,
}
