//! What a kernel must know about its dispatch.

use super::AttributeEncoding;
use crate::scalar::Scalar;

/// The shape of a dispatch.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct KernelChoices {
    /// The threads of a threadgroup. `None` is 64 in a row, or as many as the kernel allows.
    pub threadgroup_size: Option<[u32; 3]>,
    /// The bytes of `[[threadgroup(n)]]` arguments, as pairs of index and length. One that isn't
    /// listed has an element for each thread.
    pub threadgroup_memory: Vec<(u32, u32)>,
    /// How threadgroups map to workgroups.
    pub grid: Grid,
    /// Whether the grid may end inside a threadgroup, as with `dispatchThreads`.
    pub partial_threadgroups: bool,
    /// Where the members of its `[[stage_in]]` come from. One that isn't listed has the 32-bit
    /// form of its type, and [`Layout::stage_in`](crate::runtime::Layout::stage_in) says where it is expected.
    pub stage_in: Vec<KernelAttribute>,
    /// Whether the host supplies a stage-in region. Otherwise that is the whole grid.
    pub has_region: bool,
}

/// The source of one `[[attribute(n)]]` of a kernel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct KernelAttribute {
    /// Its `n`.
    pub index: u32,
    /// How it lies in memory.
    pub encoding: AttributeEncoding,
    /// The index of its buffer in the table.
    pub buffer: u32,
    /// Its byte offset in an element.
    pub offset: u32,
    /// The bytes from one element to the next.
    pub stride: u32,
    /// Which element a thread reads. `None` is the first.
    pub step: Option<GridStep>,
}

/// How a thread's position picks an element, which counts from the stage-in region's origin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct GridStep {
    /// 0 for x and 1 for y.
    pub axis: u8,
    /// How many positions share an element.
    pub rate: u32,
    /// The table index and the type of a buffer that maps positions to elements.
    pub indices: Option<(u32, Scalar)>,
}

/// How the threadgroups of a grid map to the workgroups of a dispatch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Grid {
    /// One to one.
    #[default]
    Direct,
    /// In row-major order, onto a dispatch of any shape with at least as many workgroups. This
    /// serves grids with an axis longer than the adapter allows.
    Folded,
}
