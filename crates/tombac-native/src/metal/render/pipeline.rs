//! Render pipeline states.

use tombac_foundation::prelude::*;

use super::RenderPipelineDescriptor;
use crate::metal::failure::{compile_failure, object_and_error};
use crate::metal::reflection::RenderPipelineReflection;
use crate::metal::types::*;
use crate::metal::{Device, Result};

#[objc("@protocol MTLRenderPipelineState <MTLAllocation>")]
pub struct RenderPipelineState {
    pub raw: tombac::RenderPipelineState,
    #[objc("@property (readonly) id<MTLDevice> device")]
    device: Ref<Device>,
}

readonly_properties! { RenderPipelineState as state:
    "NSString *label" label: Option<String> = state.raw.label();
    "MTLRenderPipelineReflection *reflection"
        reflection: RenderPipelineReflection = state.raw.reflection().into();
    "BOOL supportIndirectCommandBuffers" supports_indirect: bool = false;
}

header_text!(
    "typedef __autoreleasing MTLRenderPipelineReflection *MTLAutoreleasedRenderPipelineReflection;
typedef void (^MTLNewRenderPipelineStateCompletionHandler)(id<MTLRenderPipelineState>, NSError *);
typedef void (^MTLNewRenderPipelineStateWithReflectionCompletionHandler)(
    id<MTLRenderPipelineState>, MTLRenderPipelineReflection *, NSError *);"
);

#[objc]
impl Device {
    #[objc(
        "- (id<MTLRenderPipelineState>)newRenderPipelineStateWithDescriptor:\
         (MTLRenderPipelineDescriptor *)descriptor \
         error:(NSError **)error"
    )]
    fn new_render_pipeline(
        this: &Instance<Self>,
        descriptor: &RenderPipelineDescriptor,
    ) -> Result<RenderPipelineState> {
        let raw = this.raw.new_render_pipeline_state(&descriptor.to_tombac()?);
        Ok(RenderPipelineState { raw: raw.map_err(compile_failure)?, device: this.retain() })
    }

    #[objc(
        "- (id<MTLRenderPipelineState>)newRenderPipelineStateWithDescriptor:\
         (MTLRenderPipelineDescriptor *)descriptor \
         options:(MTLPipelineOption)options reflection:(MTLRenderPipelineReflection **)reflection \
         error:(NSError **)error"
    )]
    fn new_reflected_render_pipeline(
        this: &Instance<Self>,
        descriptor: &RenderPipelineDescriptor,
        _options: MTLPipelineOption,
        reflection: Out<RenderPipelineReflection>,
    ) -> Result<RenderPipelineState> {
        let state = Self::new_render_pipeline(this, descriptor)?;
        if !reflection.is_null() {
            reflection.set(state.reflection());
        }
        Ok(state)
    }

    #[objc(
        "- (void)newRenderPipelineStateWithDescriptor:(MTLRenderPipelineDescriptor *)descriptor \
         completionHandler:(MTLNewRenderPipelineStateCompletionHandler)handler"
    )]
    fn new_render_pipeline_async(
        this: &Instance<Self>,
        descriptor: &RenderPipelineDescriptor,
        handler: Block<(Option<RenderPipelineState>, Option<Error>)>,
    ) {
        Self::compile_pipeline_async(this, descriptor, move |state, error| {
            handler.call((state, error));
        });
    }

    #[objc(
        "- (void)newRenderPipelineStateWithDescriptor:(MTLRenderPipelineDescriptor *)descriptor \
         options:(MTLPipelineOption)options \
         completionHandler:(MTLNewRenderPipelineStateWithReflectionCompletionHandler)handler"
    )]
    fn new_reflected_render_pipeline_async(
        this: &Instance<Self>,
        descriptor: &RenderPipelineDescriptor,
        _options: MTLPipelineOption,
        handler: Block<(
            Option<RenderPipelineState>,
            Option<RenderPipelineReflection>,
            Option<Error>,
        )>,
    ) {
        Self::compile_pipeline_async(this, descriptor, move |state, error| {
            let reflection = state.as_ref().map(RenderPipelineState::reflection);
            handler.call((state, reflection, error));
        });
    }

    fn compile_pipeline_async(
        this: &Instance<Self>,
        descriptor: &RenderPipelineDescriptor,
        handler: impl FnOnce(Option<RenderPipelineState>, Option<Error>) + Send + 'static,
    ) {
        let reply = move |made| {
            let (state, error) = object_and_error(made);
            handler(state, error);
        };
        let device = this.retain();
        match descriptor.to_tombac() {
            Ok(raw) => this.raw.new_render_pipeline_state_async(&raw, move |raw| {
                reply(raw.map(|raw| RenderPipelineState { raw, device }).map_err(compile_failure));
            }),
            Err(failure) => reply(Err(failure)),
        }
    }
}
