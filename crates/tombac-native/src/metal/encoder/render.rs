//! The render encoders, and the state that is set on them.

use tombac_foundation::prelude::*;

use super::bindings::{binding_methods, residency_methods};
use super::{Encoder, Open};
use crate::metal::absent::VIEWPORTS;
use crate::metal::command_buffer::CommandBuffer;
use crate::metal::render::{DepthStencilState, RenderPipelineState};
use crate::metal::resource::{Buffer, Heap, Resource, SamplerState, Texture};
use crate::metal::sync::Fence;
use crate::metal::types::*;
use crate::metal::{RenderPassDescriptor, Result};

#[objc("@protocol MTLRenderCommandEncoder <MTLCommandEncoder>")]
pub struct RenderEncoder {
    pub(super) open: Open<tombac::RenderCommandEncoder>,
}

#[objc("@protocol MTLParallelRenderCommandEncoder <MTLCommandEncoder>")]
pub struct ParallelEncoder {
    pub(super) open: Open<tombac::ParallelRenderCommandEncoder>,
}

#[objc]
impl CommandBuffer {
    #[objc(
        "- (id<MTLRenderCommandEncoder>)renderCommandEncoderWithDescriptor:\
         (MTLRenderPassDescriptor *)descriptor"
    )]
    fn render_encoder(
        this: &Instance<Self>,
        descriptor: &RenderPassDescriptor,
    ) -> Result<Ref<RenderEncoder>> {
        let raw = this.raw.new_render_command_encoder(&descriptor.to_tombac()?);
        Ok(Encoder::make(this, RenderEncoder { open: Open::new(raw) }))
    }

    #[objc(
        "- (id<MTLParallelRenderCommandEncoder>)parallelRenderCommandEncoderWithDescriptor:\
         (MTLRenderPassDescriptor *)descriptor"
    )]
    fn parallel_encoder(
        this: &Instance<Self>,
        descriptor: &RenderPassDescriptor,
    ) -> Result<Ref<ParallelEncoder>> {
        let raw = this.raw.new_parallel_render_command_encoder(&descriptor.to_tombac()?);
        Ok(Encoder::make(this, ParallelEncoder { open: Open::new(raw) }))
    }
}

#[objc]
impl ParallelEncoder {
    #[objc("- (id<MTLRenderCommandEncoder>)renderCommandEncoder")]
    fn render_encoder(this: &Instance<Self>) -> Result<Ref<RenderEncoder>> {
        let open = Open::new(this.open.record(|raw| raw.new_render_command_encoder())?);
        Ok(Encoder::make(&this.part::<Encoder>().commands, RenderEncoder { open }))
    }
}

/// Defines the methods that decide the store actions which a pass's descriptor left unknown.
macro_rules! store_action_methods {
    ($class:ident) => {
        #[objc]
        impl $class {
            #[objc("- (void)setColorStoreAction:(MTLStoreAction)action atIndex:(NSUInteger)index")]
            fn set_color_store_action(&self, action: MTLStoreAction, index: usize) -> Result {
                let action = action.try_into()?;
                self.open.record(|raw| raw.set_color_store_action(index, action))
            }

            #[objc("- (void)setDepthStoreAction:(MTLStoreAction)action")]
            fn set_depth_store_action(&self, action: MTLStoreAction) -> Result {
                let action = action.try_into()?;
                self.open.record(|raw| raw.set_depth_store_action(action))
            }

            #[objc("- (void)setStencilStoreAction:(MTLStoreAction)action")]
            fn set_stencil_store_action(&self, action: MTLStoreAction) -> Result {
                let action = action.try_into()?;
                self.open.record(|raw| raw.set_stencil_store_action(action))
            }
        }
    };
}
store_action_methods!(RenderEncoder);
store_action_methods!(ParallelEncoder);

binding_methods! { RenderEncoder, "Vertex":
    set_vertex_buffer, set_vertex_buffer_offset, set_vertex_bytes, set_vertex_texture,
    set_vertex_sampler_state, set_vertex_sampler_state_with_lod_clamp,
    set_vertex_buffers, set_vertex_textures, set_vertex_samplers, set_clamped_vertex_samplers
}
binding_methods! { RenderEncoder, "Fragment":
    set_fragment_buffer, set_fragment_buffer_offset, set_fragment_bytes, set_fragment_texture,
    set_fragment_sampler_state, set_fragment_sampler_state_with_lod_clamp,
    set_fragment_buffers, set_fragment_textures, set_fragment_samplers, set_clamped_fragment_samplers
}
residency_methods!(RenderEncoder);

/// The one viewport or scissor rectangle of an array.
fn only<T: Copy>(all: &[T]) -> Result<T> {
    match all {
        [one] => Ok(*one),
        _ => Err(Failure::new(VIEWPORTS)),
    }
}

#[objc]
impl RenderEncoder {
    #[objc("- (void)setRenderPipelineState:(id<MTLRenderPipelineState>)state")]
    fn set_pipeline(&self, state: &RenderPipelineState) -> Result {
        self.open.record(|raw| raw.set_render_pipeline_state(&state.raw))
    }

    #[objc("- (void)setDepthStencilState:(id<MTLDepthStencilState>)state")]
    fn set_depth_stencil_state(&self, state: Option<&DepthStencilState>) -> Result {
        self.open.record(|raw| raw.set_depth_stencil_state(state.map(|it| &it.raw)))
    }

    #[objc("- (void)setCullMode:(MTLCullMode)mode")]
    fn set_cull_mode(&self, mode: MTLCullMode) -> Result {
        let mode = mode.try_into()?;
        self.open.record(|raw| raw.set_cull_mode(mode))
    }

    #[objc("- (void)setFrontFacingWinding:(MTLWinding)winding")]
    fn set_front_facing_winding(&self, winding: MTLWinding) -> Result {
        let winding = winding.try_into()?;
        self.open.record(|raw| raw.set_front_facing_winding(winding))
    }

    #[objc("- (void)setTriangleFillMode:(MTLTriangleFillMode)mode")]
    fn set_triangle_fill_mode(&self, mode: MTLTriangleFillMode) -> Result {
        let mode = mode.try_into()?;
        self.open.record(|raw| raw.set_triangle_fill_mode(mode))
    }

    #[objc("- (void)setDepthClipMode:(MTLDepthClipMode)mode")]
    fn set_depth_clip_mode(&self, mode: MTLDepthClipMode) -> Result {
        let mode = mode.try_into()?;
        self.open.record(|raw| raw.set_depth_clip_mode(mode))
    }

    #[objc("- (void)setDepthBias:(float)bias slopeScale:(float)slopeScale clamp:(float)clamp")]
    fn set_depth_bias(&self, bias: f32, slope_scale: f32, clamp: f32) -> Result {
        self.open.record(|raw| raw.set_depth_bias(bias, slope_scale, clamp))
    }

    #[objc("- (void)setViewport:(MTLViewport)viewport")]
    fn set_viewport(&self, viewport: MTLViewport) -> Result {
        self.open.record(|raw| raw.set_viewport(viewport.into()))
    }

    #[objc("- (void)setViewports:(const MTLViewport *)viewports count:(NSUInteger)count")]
    fn set_viewports(&self, #[count(count)] viewports: &[MTLViewport], count: usize) -> Result {
        self.set_viewport(only(viewports)?)
    }

    #[objc("- (void)setScissorRect:(MTLScissorRect)rect")]
    fn set_scissor_rect(&self, rect: MTLScissorRect) -> Result {
        self.open.record(|raw| raw.set_scissor_rect(rect.into()))
    }

    #[objc("- (void)setScissorRects:(const MTLScissorRect *)rects count:(NSUInteger)count")]
    fn set_scissor_rects(&self, #[count(count)] rects: &[MTLScissorRect], count: usize) -> Result {
        self.set_scissor_rect(only(rects)?)
    }

    #[objc("- (void)setStencilReferenceValue:(uint32_t)value")]
    fn set_stencil_reference(&self, value: u32) -> Result {
        self.open.record(|raw| raw.set_stencil_reference_value(value))
    }

    #[objc(
        "- (void)setStencilFrontReferenceValue:(uint32_t)front backReferenceValue:(uint32_t)back"
    )]
    fn set_stencil_references(&self, front: u32, back: u32) -> Result {
        self.open.record(|raw| raw.set_stencil_reference_values(front, back))
    }

    #[objc(
        "- (void)setBlendColorRed:(float)red green:(float)green blue:(float)blue \
         alpha:(float)alpha"
    )]
    fn set_blend_color(&self, red: f32, green: f32, blue: f32, alpha: f32) -> Result {
        self.open.record(|raw| raw.set_blend_color(red, green, blue, alpha))
    }

    #[objc(
        "- (void)setVisibilityResultMode:(MTLVisibilityResultMode)mode offset:(NSUInteger)offset"
    )]
    fn set_visibility_result_mode(&self, mode: MTLVisibilityResultMode, offset: usize) -> Result {
        let mode = mode.try_into()?;
        self.open.record(|raw| raw.set_visibility_result_mode(mode, offset))
    }
}

/// Barriers, fences and residency cover every stage, whichever the program names.
#[objc]
impl RenderEncoder {
    #[objc("- (void)textureBarrier")]
    fn barrier(&self) -> Result {
        self.open.record(|raw| raw.memory_barrier(tombac::BarrierScope::all()))
    }

    #[objc(
        "- (void)memoryBarrierWithScope:(MTLBarrierScope)scope afterStages:(MTLRenderStages)after \
         beforeStages:(MTLRenderStages)before"
    )]
    fn scope_barrier(
        &self,
        _scope: MTLBarrierScope,
        _after: MTLRenderStages,
        _before: MTLRenderStages,
    ) -> Result {
        self.barrier()
    }

    #[objc(
        "- (void)memoryBarrierWithResources:(const id<MTLResource> *)resources \
         count:(NSUInteger)count afterStages:(MTLRenderStages)after \
         beforeStages:(MTLRenderStages)before"
    )]
    fn resource_barrier(
        &self,
        #[count(count)] _resources: Vec<&Resource>,
        count: usize,
        _after: MTLRenderStages,
        _before: MTLRenderStages,
    ) -> Result {
        self.barrier()
    }

    #[objc("- (void)updateFence:(id<MTLFence>)fence afterStages:(MTLRenderStages)stages")]
    fn update_fence(&self, fence: &Fence, _stages: MTLRenderStages) -> Result {
        self.open.record(|raw| raw.update_fence(&fence.raw))
    }

    #[objc("- (void)waitForFence:(id<MTLFence>)fence beforeStages:(MTLRenderStages)stages")]
    fn wait_for_fence(&self, fence: &Fence, _stages: MTLRenderStages) -> Result {
        self.open.record(|raw| raw.wait_for_fence(&fence.raw))
    }

    #[objc(
        "- (void)useResource:(id<MTLResource>)resource usage:(MTLResourceUsage)usage \
         stages:(MTLRenderStages)stages"
    )]
    fn use_resource_in(
        &self,
        resource: &Resource,
        usage: MTLResourceUsage,
        _stages: MTLRenderStages,
    ) -> Result {
        self.use_resource(resource, usage)
    }

    #[objc(
        "- (void)useResources:(const id<MTLResource> *)resources count:(NSUInteger)count \
         usage:(MTLResourceUsage)usage stages:(MTLRenderStages)stages"
    )]
    fn use_resources_in(
        &self,
        #[count(count)] resources: Vec<&Resource>,
        count: usize,
        usage: MTLResourceUsage,
        _stages: MTLRenderStages,
    ) -> Result {
        self.use_resources(resources, count, usage)
    }

    #[objc("- (void)useHeap:(id<MTLHeap>)heap stages:(MTLRenderStages)stages")]
    fn use_heap_in(&self, heap: &Heap, _stages: MTLRenderStages) -> Result {
        self.use_heap(heap)
    }

    #[objc(
        "- (void)useHeaps:(const id<MTLHeap> *)heaps count:(NSUInteger)count \
         stages:(MTLRenderStages)stages"
    )]
    fn use_heaps_in(
        &self,
        #[count(count)] heaps: Vec<&Heap>,
        count: usize,
        _stages: MTLRenderStages,
    ) -> Result {
        self.use_heaps(heaps, count)
    }
}
