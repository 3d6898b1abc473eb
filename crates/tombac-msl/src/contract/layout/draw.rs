//! What the host supplies to vertex and fragment shaders besides their arguments.

use naga::ResourceBinding;

/// A word of the parameter block that describes a draw. Axes count from x.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum DrawParameter {
    /// What is added to each index, or the first vertex of a draw without indices.
    BaseVertex,
    /// The first instance.
    BaseInstance,
    /// The vertices or indices of one instance.
    VertexCount,
    /// The instances.
    InstanceCount,
    /// 1 if the largest index ends a strip, and 0 if it names a vertex.
    Restarts,
    /// The first vertex of a batch, counted through all instances.
    BatchStart,
    /// The vertices of a batch.
    BatchLength,
    /// With batches: the place of the draw's first index in [`PrepassLayout::INDICES`].
    FirstIndex,
    /// With batches: the place of the batch's first record in [`PrepassLayout::RECORDS`].
    FirstRecord,
    /// The one layer of the pass that is drawn.
    Layer,
    /// The layers of the pass.
    LayerCount,
    /// An `f32`: the factor of the position along x, y or z.
    ClipScale(u8),
    /// An `f32`: what is then added along that axis, times w.
    ClipOffset(u8),
    /// An `f32`: 1 over the viewport's width or height.
    InverseViewport(u8),
    /// An `f32`: the viewport's least or greatest depth.
    DepthRange(u8),
    /// An `f32`: what is added to z over w, as a part of the depth bias.
    DepthShift,
    /// An `f32`: the factor of the z that the adapter gets while the shaders clamp depth. With the
    /// host's viewport, it makes the adapter's depths [`DEPTH_SQUEEZE`] times the true ones.
    DepthSqueeze,
    /// An `f32`: the depth bias's constant as a depth, its slope scale, and its lower and upper
    /// bound.
    DepthBias(u8),
    /// An `f32`: a component of the blend colour.
    BlendColor(u8),
    /// The `[[stencil]]` output of the fragments that are kept, or above 255 to keep all. The host
    /// draws once for each value, with it as the stencil reference.
    KeptStencil,
    /// The one sample of each pixel that is drawn.
    Sample,
    /// The samples of a pixel, where the specialisation doesn't give them.
    SampleCount,
    /// An `f32`: the left, top, right or bottom edge of the scissor rectangle.
    Scissor(u8),
}

/// Where a vertex function that runs as a kernel finds its indices and leaves its outputs.
///
/// Threads are numbered by rows of the dispatch, and stand for each vertex of each instance in
/// turn. Each leaves a record of 16-byte rows:
///
/// - the position;
/// - four floats: half the width and height of its point, in clip space, then 1 if it names
///   another layer than the one that is drawn, then 1, or 0 if its index restarts a strip;
/// - each location of the varyings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct PrepassLayout {
    /// The rows of a record, or 0 if the function returns nothing.
    pub rows: u32,
}

impl PrepassLayout {
    /// A storage buffer with the draw's indices, from its start or from
    /// [`DrawParameter::FirstIndex`] on.
    pub const INDICES: ResourceBinding = ResourceBinding { group: 2, binding: 0 };
    /// A writable storage buffer for the records.
    pub const RECORDS: ResourceBinding = ResourceBinding { group: 2, binding: 1 };
    /// The row of a record's first location.
    pub const FIRST_LOCATION_ROW: u32 = 2;
    /// The threads of a workgroup.
    pub const WORKGROUP_SIZE: u32 = 64;
}

/// A power of two that is small enough to keep any z inside the far plane, and changes no bit of
/// its mantissa. See [`Meaning::UnclippedDepth`](crate::runtime::Meaning::UnclippedDepth).
pub const DEPTH_SQUEEZE: f32 = 1.0 / (1u64 << 40) as f32;

/// The index in the texture table of the copy of colour attachment 0 that framebuffer fetch
/// reads. Those of the other attachments follow.
pub const FIRST_FETCH_TEXTURE: u32 = 128;
/// The index of a texture that is above 0 at the samples which a
/// [`Gate`](crate::runtime::Gate) names, and else 0.
pub const GATE_TEXTURE: u32 = FIRST_FETCH_TEXTURE + 8;
