//! A wgpu render pass with the state that has been applied to it, so that it is told only of
//! changes.

use smallvec::SmallVec;

use super::hazards::Usage;
use super::state::Values;
use crate::gpu::{GpuBuffer, ResourceId};
use crate::pipeline::render::Variant;
use crate::pipeline::render::descriptor::IndexType;
use crate::pipeline::render::plan::{BlendConstant, ViewportChanges};
use crate::record::render::viewport::AdapterViewport;

pub(super) struct OpenPass {
    pub raw: wgpu::RenderPass<'static>,
    size: [u32; 2],
    /// Whether the next draw must set everything.
    pub is_new: bool,
    applied: Applied,
    /// Those that the applied viewport and scissor rectangle have.
    pub viewport_changes: ViewportChanges,
    pub usage: Usage,
    /// The offset that the open occlusion query reports to.
    pub query: Option<u32>,
}

/// Each is `None` until it is set.
#[derive(Default)]
struct Applied {
    variant: Option<ResourceId>,
    viewport: Option<AdapterViewport>,
    scissor: Option<[u32; 4]>,
    stencil_reference: Option<u8>,
    blend_constant: Option<[f32; 4]>,
    vertex_buffers: SmallVec<[Option<(ResourceId, u64)>; 4]>,
    index_buffer: Option<(ResourceId, IndexType, u64)>,
}

/// Stores `value`, and says whether that is a change.
#[inline(always)]
fn update<T: Copy + PartialEq>(applied: &mut Option<T>, value: T) -> bool {
    applied.replace(value) != Some(value)
}

impl OpenPass {
    /// A pass that has just begun on attachments of a size.
    pub fn new(raw: wgpu::RenderPass<'static>, size: [u32; 2]) -> Self {
        let (applied, usage) = Default::default();
        let viewport_changes = ViewportChanges::empty();
        Self { raw, size, is_new: true, applied, viewport_changes, usage, query: None }
    }

    /// Forgets what was applied.
    #[cold]
    pub fn reset(&mut self) {
        (self.applied, self.is_new) = (Applied::default(), false);
    }

    #[inline]
    pub fn set_variant(&mut self, variant: &Variant) {
        if update(&mut self.applied.variant, variant.id) {
            self.raw.set_pipeline(&variant.raw);
        }
    }

    #[inline]
    pub fn set_stencil_reference(&mut self, reference: u8) {
        if update(&mut self.applied.stencil_reference, reference) {
            self.raw.set_stencil_reference(reference.into());
        }
    }

    #[inline]
    pub fn set_blend_constant(&mut self, constant: BlendConstant, color: [f32; 4]) {
        let color = match constant {
            BlendConstant::Unused => return,
            BlendConstant::Color => color,
            BlendConstant::Alpha => [color[3]; 4],
            BlendConstant::Rounding => [BlendConstant::ROUNDING; 4],
        };
        if update(&mut self.applied.blend_constant, color) {
            let [r, g, b, a] = color.map(f64::from);
            self.raw.set_blend_constant(wgpu::Color { r, g, b, a });
        }
    }

    /// `limit` is the longest side that a viewport may have. [`Self::set_scissor`] must follow.
    pub fn set_viewport(
        &mut self,
        requested: &AdapterViewport,
        changes: ViewportChanges,
        limit: u32,
    ) {
        self.viewport_changes = changes;
        let viewport = requested.changed(changes, limit);
        if !requested.is_empty() && update(&mut self.applied.viewport, viewport) {
            let ([x, y, width, height], [near, far]) = (viewport.rectangle(), viewport.depths);
            self.raw.set_viewport(x, y, width, height, near, far);
        }
    }

    #[inline]
    pub fn set_scissor(&mut self, Values { viewport, scissor, .. }: &Values) {
        let scissor = match self.viewport_changes {
            // A viewport can't be empty for wgpu, but a scissor rectangle can.
            _ if viewport.is_empty() => [0; 4],
            it if it.contains(ViewportChanges::WIDER_SCISSOR) => widen(*scissor, self.size),
            it if it.contains(ViewportChanges::LINE_MARGIN) => viewport.confine(*scissor),
            _ => *scissor,
        };
        if update(&mut self.applied.scissor, scissor) {
            let [x, y, width, height] = scissor;
            self.raw.set_scissor_rect(x, y, width, height);
        }
    }

    /// Whether a vertex buffer slot has the buffer and the offset of `place`.
    #[inline]
    pub fn has_vertices(&self, slot: usize, place: Option<(ResourceId, u64)>) -> bool {
        place.is_some() && self.applied.vertex_buffers.get(slot) == Some(&place)
    }

    pub fn set_vertices(&mut self, slot: usize, buffer: &GpuBuffer, offset: u64) {
        let buffers = &mut self.applied.vertex_buffers;
        buffers.resize(buffers.len().max(slot + 1), None);
        if update(&mut buffers[slot], (buffer.id(), offset)) {
            self.raw.set_vertex_buffer(slot as u32, buffer.raw().slice(offset..));
        }
    }

    /// Says whether they differ from those that were set.
    #[inline]
    pub fn set_indices(&mut self, buffer: &GpuBuffer, kind: IndexType, offset: u64) -> bool {
        let differ = update(&mut self.applied.index_buffer, (buffer.id(), kind, offset));
        if differ {
            self.raw.set_index_buffer(buffer.raw().slice(offset..), kind.into());
        }
        differ
    }
}

/// A rectangle with another pixel on each side, as far as `size` allows.
fn widen([x, y, width, height]: [u32; 4], size: [u32; 2]) -> [u32; 4] {
    let (left, top) = (x.saturating_sub(1), y.saturating_sub(1));
    let (right, bottom) = (size[0].min(x + width + 1), size[1].min(y + height + 1));
    [left, top, right - left, bottom - top]
}
