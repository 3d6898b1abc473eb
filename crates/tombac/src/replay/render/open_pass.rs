//! A wgpu render pass that is told only of changes.

use smallvec::SmallVec;

use super::Settings;
use super::draw::{Call, Job};
use super::hazards::Usage;
use crate::gpu::{GpuBuffer, ResourceId};
use crate::pipeline::render::Variant;
use crate::pipeline::render::descriptor::IndexType;
use crate::pipeline::render::route::Feed;
use crate::record::render::Range;
use crate::record::render::viewport::Window;

/// A wgpu pass, with what has been set on it.
pub(super) struct OpenPass {
    pub raw: wgpu::RenderPass<'static>,
    size: [u32; 2],
    /// Whether nothing has been drawn in it.
    pub is_new: bool,
    variant: Option<ResourceId>,
    window: Window,
    scissor: [u32; 4],
    stencil_reference: u8,
    blend_constant: Option<[f32; 4]>,
    vertex_buffers: SmallVec<[Option<(ResourceId, u64)>; 4]>,
    index_buffer: Option<(ResourceId, IndexType, u64)>,
    pub usage: Usage,
    /// The offset that the open occlusion query reports to.
    pub query: Option<u32>,
}

/// The buffers that the fixed functions read in one call.
#[derive(Default)]
pub(super) struct Sources {
    pub vertices: SmallVec<[(GpuBuffer, u64); 4]>,
    pub indices: Option<(GpuBuffer, IndexType, u64)>,
    pub arguments: Option<GpuBuffer>,
}

/// What a call sets on the pass beside its variant.
#[derive(Clone, Copy)]
pub(super) struct Constants {
    stencil_reference: u8,
    /// Whether the blend colour is used, and whether its alpha stands for all its components.
    blends: bool,
    splats_alpha: bool,
}

impl Constants {
    #[inline]
    pub fn new(job: Job, state: &Settings) -> Self {
        let recipe = job.pipeline.recipe();
        Self {
            stencil_reference: match job.facing {
                Some(is_front) => state.stencil_references[usize::from(!is_front)],
                None => state.raster.tests.reference(state.stencil_references),
            },
            blends: recipe.traits.blended != 0,
            splats_alpha: recipe.splats_blend_alpha,
        }
    }
}

impl OpenPass {
    /// A pass as wgpu begins it on attachments of a size.
    pub fn new(raw: wgpu::RenderPass<'static>, [width, height]: [u32; 2]) -> Self {
        Self {
            raw,
            size: [width, height],
            is_new: true,
            variant: None,
            window: Window::whole([width, height]),
            scissor: [0, 0, width, height],
            stencil_reference: 0,
            blend_constant: None,
            vertex_buffers: SmallVec::new(),
            index_buffer: None,
            usage: Usage::default(),
            query: None,
        }
    }

    /// Sets what differs from the last draw.
    #[inline]
    pub fn set_state(&mut self, job: Job, state: &Settings, variant: &Variant) {
        self.set_setup(variant, &Constants::new(job, state), state);
        // A viewport can't be empty for wgpu, but a scissor rectangle can.
        let is_empty = state.window.is_empty();
        let window = if job.form.clamps_depth { state.window.squeezed() } else { state.window };
        if !is_empty && std::mem::replace(&mut self.window, window) != window {
            let Window { origin: [x, y], size: [width, height], depths: [near, far], .. } = window;
            self.raw.set_viewport(x, y, width, height, near, far);
        }
        let scissor = match job.form.scissors {
            _ if is_empty => [0; 4],
            true => widen(state.scissor, self.size),
            false => state.scissor,
        };
        if std::mem::replace(&mut self.scissor, scissor) != scissor {
            let [x, y, width, height] = scissor;
            self.raw.set_scissor_rect(x, y, width, height);
        }
    }

    /// Sets what may differ between two setups.
    #[inline(always)]
    pub fn set_setup(&mut self, variant: &Variant, constants: &Constants, state: &Settings) {
        if self.variant.replace(variant.id) != Some(variant.id) {
            self.raw.set_pipeline(&variant.raw);
        }
        let Constants { stencil_reference: reference, blends, splats_alpha } = *constants;
        if std::mem::replace(&mut self.stencil_reference, reference) != reference {
            self.raw.set_stencil_reference(reference.into());
        }
        if blends {
            let color = if splats_alpha { [state.blend_color[3]; 4] } else { state.blend_color };
            if self.blend_constant.replace(color) != Some(color) {
                let [r, g, b, a] = color.map(f64::from);
                self.raw.set_blend_constant(wgpu::Color { r, g, b, a });
            }
        }
    }

    #[inline]
    pub fn has_vertices(&self, slot: usize, buffer: &GpuBuffer, offset: u64) -> bool {
        self.vertex_buffers.get(slot) == Some(&Some((buffer.id(), offset)))
    }

    pub fn set_vertices(&mut self, slot: usize, buffer: &GpuBuffer, offset: u64) {
        if !self.has_vertices(slot, buffer, offset) {
            self.vertex_buffers.resize(self.vertex_buffers.len().max(slot + 1), None);
            self.vertex_buffers[slot] = Some((buffer.id(), offset));
            self.raw.set_vertex_buffer(slot as u32, buffer.raw().slice(offset..));
        }
    }

    /// Says whether they differ from those that were set.
    #[inline]
    pub fn set_indices(&mut self, buffer: &GpuBuffer, kind: IndexType, offset: u64) -> bool {
        let wanted = (buffer.id(), kind, offset);
        let differ = self.index_buffer.replace(wanted) != Some(wanted);
        if differ {
            self.raw.set_index_buffer(buffer.raw().slice(offset..), kind.into());
        }
        differ
    }

    #[inline]
    pub fn call(&mut self, job: Job, sources: Sources) {
        for (slot, (buffer, offset)) in sources.vertices.iter().enumerate() {
            self.set_vertices(slot, buffer, *offset);
        }
        if let Some((buffer, kind, offset)) = &sources.indices {
            self.set_indices(buffer, *kind, *offset);
        }
        let is_indexed = sources.indices.is_some();
        match (job.call, &sources.arguments) {
            (Call::Direct(range), _) if job.form.feed == Feed::Sprites => {
                draw(
                    &mut self.raw,
                    Range { first: 0, count: range.count.saturating_mul(6), ..range },
                    false,
                );
            }
            (Call::Direct(range), _) => draw(&mut self.raw, range, is_indexed),
            (Call::Indirect(_, offset), Some(arguments)) if is_indexed => {
                self.raw.draw_indexed_indirect(arguments.raw(), offset);
            }
            (Call::Indirect(_, offset), Some(arguments)) => {
                self.raw.draw_indirect(arguments.raw(), offset)
            }
            (Call::Assembled { count, buffers, .. }, _) => {
                self.raw.set_bind_group(0, buffers, &[]);
                self.raw.draw(0..count, 0..1);
            }
            (Call::Indirect(..), None) => {}
        }
    }
}

/// Draws with all that is set.
#[inline(always)]
pub(super) fn draw(pass: &mut wgpu::RenderPass<'_>, range: Range, is_indexed: bool) {
    let vertices = range.first..range.first + range.count;
    let instances = range.base_instance..range.base_instance + range.instances;
    if is_indexed {
        pass.draw_indexed(vertices, range.base_vertex, instances);
    } else {
        pass.draw(vertices, instances);
    }
}

/// A rectangle with another pixel on each side, as far as `size` allows.
fn widen([x, y, width, height]: [u32; 4], size: [u32; 2]) -> [u32; 4] {
    let (left, top) = (x.saturating_sub(1), y.saturating_sub(1));
    let (right, bottom) = (size[0].min(x + width + 1), size[1].min(y + height + 1));
    [left, top, right - left, bottom - top]
}
