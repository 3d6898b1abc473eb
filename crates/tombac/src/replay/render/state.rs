//! What an encoder has asked for, and which of that may have changed since the last wgpu draw.

use tombac_msl::Stage;

use crate::base::error::Result;
use crate::base::per_stage::PerStage;
use crate::gpu::Capabilities;
use crate::pipeline::render::VertexRange;
use crate::record::render::IndexBuffer;
use crate::record::render::setup::Setup;
use crate::record::render::viewport::AdapterViewport;
use crate::replay::argument::Table;

bitflags::bitflags! {
    /// What the next wgpu draw must compare with its pass. Argument tables have bits of their own.
    #[derive(Clone, Copy, PartialEq, Eq)]
    pub(super) struct Dirty: u16 {
        const VARIANT = 1;
        const STENCIL_REFERENCE = 1 << 1;
        const BLEND_COLOR = 1 << 2;
        const VIEWPORT = 1 << 3;
        const SCISSOR = 1 << 4;
        const VERTEX_BUFFERS = 1 << 5;
        const INDICES = 1 << 6;
        const QUERY = 1 << 7;
        /// The stages must be bound even if their tables are clean.
        const ARGUMENTS = 1 << 8;
    }
}

/// The part of an encoder's state that is not in a draw's [`Setup`].
#[derive(Clone)]
pub(super) struct RequestedState<'p> {
    pub tables: PerStage<Table<'p>>,
    pub values: Values,
    pub indices: Option<&'p IndexBuffer>,
    pub visibility_offset: u32,
    pub dirty: Dirty,
    /// That of the last wgpu draw.
    pub range: VertexRange,
}

/// The state that shaders may be given as parameters.
#[derive(Clone)]
pub(super) struct Values {
    pub viewport: AdapterViewport,
    /// The left and top edges, the width and the height.
    pub scissor: [u32; 4],
    pub blend_color: [f32; 4],
}

impl<'p> RequestedState<'p> {
    /// The state of a new encoder, for attachments of a size.
    pub fn new([width, height]: [u32; 2]) -> Self {
        let (viewport, scissor) = (AdapterViewport::whole([width, height]), [0, 0, width, height]);
        Self {
            tables: PerStage::default(),
            values: Values { viewport, scissor, blend_color: [0.0; 4] },
            indices: None,
            visibility_offset: 0,
            dirty: Dirty::all(),
            range: VertexRange::EMPTY,
        }
    }

    #[inline(always)]
    pub fn has_dirty_tables(&self) -> bool {
        self.tables.values().any(Table::is_dirty)
    }

    /// Has the next draw take nothing for granted, since the last was made with another state.
    pub fn mark_all_dirty(&mut self) {
        self.dirty = Dirty::all();
        self.tables.iter_mut().for_each(|(_, table)| table.mark_all_dirty());
    }

    pub fn set_viewport(&mut self, viewport: [f32; 6], size: [u32; 2], caps: &Capabilities) {
        self.values.viewport = AdapterViewport::new(viewport, size, caps);
        self.dirty |= Dirty::VIEWPORT;
    }

    #[inline]
    pub fn set_scissor(&mut self, rect: [u32; 4]) {
        self.values.scissor = rect;
        self.dirty |= Dirty::SCISSOR;
    }

    pub fn set_blend_color(&mut self, color: [f32; 4]) {
        self.values.blend_color = color;
        self.dirty |= Dirty::BLEND_COLOR;
    }

    #[inline]
    pub fn set_indices(&mut self, indices: &'p IndexBuffer) {
        self.indices = Some(indices);
        self.dirty |= Dirty::INDICES;
    }

    pub fn set_visibility_offset(&mut self, offset: u32) {
        self.visibility_offset = offset;
        self.dirty |= Dirty::QUERY;
    }

    /// The index buffer of a draw with `setup`, if it is indexed.
    #[inline]
    pub fn indices_of(&self, setup: &Setup) -> Option<&'p IndexBuffer> {
        setup.kind.indices.and(self.indices)
    }

    /// Checks that the buffers of vertex attributes hold what a draw reads. Says whether one is
    /// bound at an offset that is no multiple of 4.
    #[inline(always)]
    pub fn check_attributes(&self, setup: &Setup, range: &VertexRange) -> Result<bool> {
        let bound =
            |index| self.tables[Stage::Vertex].buffer(index).map(|it| (it.offset, it.length()));
        setup.pipeline.checked().input.check(bound, range, setup.kind.indices.is_some())
    }
}
