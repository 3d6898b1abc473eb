//! Compute pipeline states and their descriptors.

use tombac_foundation::prelude::*;

use super::stage_in::StageInputOutputDescriptor;
use crate::metal::descriptor_array::{TABLE_LENGTH, descriptor_array};
use crate::metal::failure::{compile_failure, object_and_error};
use crate::metal::library::Function;
use crate::metal::reflection::ComputePipelineReflection;
use crate::metal::types::*;
use crate::metal::{Device, Result};

/// A hint about one buffer argument. Tombac sees for itself whether a function writes a buffer.
#[objc("@interface MTLPipelineBufferDescriptor : NSObject <NSCopying>")]
#[derive(Clone, Default)]
pub struct PipelineBuffer {
    #[objc("@property MTLMutability mutability")]
    mutability: Property<MTLMutability>,
}
descriptor_array!(
    PipelineBufferArray = [PipelineBuffer as "MTLPipelineBufferDescriptor"; TABLE_LENGTH]
);

#[objc("@interface MTLComputePipelineDescriptor : NSObject <NSCopying>")]
#[derive(Clone, Default)]
pub struct ComputePipelineDescriptor {
    #[objc("@property (copy) NSString *label")]
    label: Property<Option<String>>,
    #[objc("@property (strong) id<MTLFunction> computeFunction")]
    function: Property<Option<Ref<Function>>>,
    #[objc("@property BOOL threadGroupSizeIsMultipleOfThreadExecutionWidth")]
    is_multiple_of_width: Property<bool>,
    #[objc("@property NSUInteger maxTotalThreadsPerThreadgroup")]
    max_threads: Property<usize>,
    #[objc("@property (copy) MTLStageInputOutputDescriptor *stageInputDescriptor")]
    stage_input: Property<Owned<StageInputOutputDescriptor>>,
    #[objc("@property (readonly) MTLPipelineBufferDescriptorArray *buffers")]
    buffers: Owned<PipelineBufferArray>,
    #[objc("@property BOOL supportIndirectCommandBuffers")]
    supports_indirect: Property<bool>,
    /// Validation is on whatever this says.
    #[objc("@property MTLShaderValidation shaderValidation")]
    shader_validation: Property<MTLShaderValidation>,
}

#[objc]
impl ComputePipelineDescriptor {
    fn of(function: Ref<Function>) -> Self {
        let descriptor = Self::default();
        descriptor.function.set(Some(function));
        descriptor
    }

    #[objc("- (void)reset")]
    fn reset(&self) {
        self.label.set(None);
        self.function.set(None);
        self.is_multiple_of_width.set(false);
        self.max_threads.set(0);
        self.stage_input.child().reset();
        self.buffers.elements.reset();
        self.supports_indirect.set(false);
        self.shader_validation.set(MTLShaderValidation::Default);
    }

    fn to_tombac(&self) -> Result<tombac::ComputePipelineDescriptor> {
        let mut raw = tombac::ComputePipelineDescriptor::default();
        raw.label = self.label.get();
        raw.compute_function = self.function.get().map(|function| function.raw.clone());
        raw.thread_group_size_is_multiple_of_thread_execution_width =
            self.is_multiple_of_width.get();
        raw.max_total_threads_per_threadgroup = self.max_threads.get();
        raw.stage_input_descriptor = self.stage_input.child().to_tombac()?;
        Ok(raw)
    }
}

#[objc("@protocol MTLComputePipelineState <MTLAllocation>")]
pub struct ComputePipelineState {
    pub raw: tombac::ComputePipelineState,
    #[objc("@property (readonly) id<MTLDevice> device")]
    device: Ref<Device>,
    #[objc("@property (readonly) BOOL supportIndirectCommandBuffers")]
    supports_indirect: bool,
}

readonly_properties! { ComputePipelineState as state:
    "NSString *label" label: Option<String> = state.raw.label();
    "NSUInteger maxTotalThreadsPerThreadgroup"
        max_threads: usize = state.raw.max_total_threads_per_threadgroup();
    "NSUInteger threadExecutionWidth" width: usize = state.raw.thread_execution_width();
    "NSUInteger staticThreadgroupMemoryLength"
        static_memory: usize = state.raw.static_threadgroup_memory_length();
    "MTLComputePipelineReflection *reflection"
        reflection: ComputePipelineReflection = state.raw.reflection().into();
}

header_text!(
    "typedef __autoreleasing MTLComputePipelineReflection *MTLAutoreleasedComputePipelineReflection;
typedef void (^MTLNewComputePipelineStateCompletionHandler)(id<MTLComputePipelineState>, NSError *);
typedef void (^MTLNewComputePipelineStateWithReflectionCompletionHandler)(
    id<MTLComputePipelineState>, MTLComputePipelineReflection *, NSError *);"
);

type ReflectionHandler =
    Block<(Option<ComputePipelineState>, Option<ComputePipelineReflection>, Option<Error>)>;

#[objc]
impl Device {
    #[objc(
        "- (id<MTLComputePipelineState>)newComputePipelineStateWithDescriptor:\
         (MTLComputePipelineDescriptor *)descriptor options:(MTLPipelineOption)options \
         reflection:(MTLComputePipelineReflection **)reflection error:(NSError **)error"
    )]
    fn new_compute_pipeline(
        this: &Instance<Self>,
        descriptor: &ComputePipelineDescriptor,
        _options: MTLPipelineOption,
        reflection: Out<ComputePipelineReflection>,
    ) -> Result<ComputePipelineState> {
        let state = Self::compile_kernel(this, descriptor)?;
        if !reflection.is_null() {
            reflection.set(state.reflection());
        }
        Ok(state)
    }

    #[objc(
        "- (id<MTLComputePipelineState>)newComputePipelineStateWithFunction:\
         (id<MTLFunction>)function options:(MTLPipelineOption)options \
         reflection:(MTLComputePipelineReflection **)reflection error:(NSError **)error"
    )]
    fn new_reflected_kernel(
        this: &Instance<Self>,
        function: Ref<Function>,
        options: MTLPipelineOption,
        reflection: Out<ComputePipelineReflection>,
    ) -> Result<ComputePipelineState> {
        let descriptor = ComputePipelineDescriptor::of(function);
        Self::new_compute_pipeline(this, &descriptor, options, reflection)
    }

    #[objc(
        "- (id<MTLComputePipelineState>)newComputePipelineStateWithFunction:\
         (id<MTLFunction>)function error:(NSError **)error"
    )]
    fn new_kernel(this: &Instance<Self>, function: Ref<Function>) -> Result<ComputePipelineState> {
        Self::compile_kernel(this, &ComputePipelineDescriptor::of(function))
    }

    fn compile_kernel(
        this: &Instance<Self>,
        descriptor: &ComputePipelineDescriptor,
    ) -> Result<ComputePipelineState> {
        let raw = this.raw.new_compute_pipeline_state_with_descriptor(&descriptor.to_tombac()?);
        Ok(ComputePipelineState {
            raw: raw.map_err(compile_failure)?,
            device: this.retain(),
            supports_indirect: descriptor.supports_indirect.get(),
        })
    }

    #[objc(
        "- (void)newComputePipelineStateWithDescriptor:(MTLComputePipelineDescriptor *)descriptor \
         options:(MTLPipelineOption)options \
         completionHandler:(MTLNewComputePipelineStateWithReflectionCompletionHandler)handler"
    )]
    fn new_compute_pipeline_async(
        this: &Instance<Self>,
        descriptor: &ComputePipelineDescriptor,
        _options: MTLPipelineOption,
        handler: ReflectionHandler,
    ) {
        Self::compile_kernel_async(this, descriptor, move |state, error| {
            let reflection = state.as_ref().map(ComputePipelineState::reflection);
            handler.call((state, reflection, error));
        });
    }

    #[objc(
        "- (void)newComputePipelineStateWithFunction:(id<MTLFunction>)function \
         options:(MTLPipelineOption)options \
         completionHandler:(MTLNewComputePipelineStateWithReflectionCompletionHandler)handler"
    )]
    fn new_reflected_kernel_async(
        this: &Instance<Self>,
        function: Ref<Function>,
        options: MTLPipelineOption,
        handler: ReflectionHandler,
    ) {
        let descriptor = ComputePipelineDescriptor::of(function);
        Self::new_compute_pipeline_async(this, &descriptor, options, handler);
    }

    #[objc(
        "- (void)newComputePipelineStateWithFunction:(id<MTLFunction>)function \
         completionHandler:(MTLNewComputePipelineStateCompletionHandler)handler"
    )]
    fn new_kernel_async(
        this: &Instance<Self>,
        function: Ref<Function>,
        handler: Block<(Option<ComputePipelineState>, Option<Error>)>,
    ) {
        let descriptor = ComputePipelineDescriptor::of(function);
        Self::compile_kernel_async(this, &descriptor, move |state, error| {
            handler.call((state, error));
        });
    }

    fn compile_kernel_async(
        this: &Instance<Self>,
        descriptor: &ComputePipelineDescriptor,
        handler: impl FnOnce(Option<ComputePipelineState>, Option<Error>) + Send + 'static,
    ) {
        let reply = move |made| {
            let (state, error) = object_and_error(made);
            handler(state, error);
        };
        let (device, supports_indirect) = (this.retain(), descriptor.supports_indirect.get());
        match descriptor.to_tombac() {
            Ok(raw) => this.raw.new_compute_pipeline_state_async(&raw, move |raw| {
                let made = raw.map(|raw| ComputePipelineState { raw, device, supports_indirect });
                reply(made.map_err(compile_failure));
            }),
            Err(failure) => reply(Err(failure)),
        }
    }
}
