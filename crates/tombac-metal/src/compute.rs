//! Compute pipeline states, and their descriptors.

use parking_lot::Mutex;

use crate::device::{OnDevice, on_device};
use crate::failure::Outcome;
use crate::forward::{Lift, Lower, Wraps, forward, labelled, properties};
use crate::object::{Held, lend, objects, replace};
use crate::{
    ComputePipelineReflection, DeviceRef, Function, FunctionRef, MTLPipelineOption, NSUInteger,
    PipelineBufferDescriptorArray, PipelineBufferDescriptorArrayRef, StageInputOutputDescriptor,
    StageInputOutputDescriptorRef,
};

objects! {
    /// Describes a [`ComputePipelineState`].
    ComputePipelineDescriptor, ComputePipelineDescriptorRef, MTLComputePipelineDescriptor:
        KernelParts;
    /// A kernel that is ready to dispatch.
    ComputePipelineState, ComputePipelineStateRef, MTLComputePipelineState:
        OnDevice<tombac::ComputePipelineState>;
}

on_device! { ComputePipelineStateRef: tombac::ComputePipelineState; }

impl DeviceRef {
    /// A pipeline state for a kernel.
    pub fn new_compute_pipeline_state_with_function(
        &self,
        function: &FunctionRef,
    ) -> Result<ComputePipelineState, String> {
        let raw = self.raw().new_compute_pipeline_state(function.raw()).or_text()?;
        Ok(ComputePipelineState::wrap(self.made(raw)))
    }

    /// The pipeline state that `descriptor` describes.
    pub fn new_compute_pipeline_state(
        &self,
        descriptor: &ComputePipelineDescriptorRef,
    ) -> Result<ComputePipelineState, String> {
        let raw = self.raw().new_compute_pipeline_state_with_descriptor(&descriptor.to_tombac());
        Ok(ComputePipelineState::wrap(self.made(raw.or_text()?)))
    }

    /// A pipeline state, and the arguments of its kernel.
    pub fn new_compute_pipeline_state_with_reflection(
        &self,
        descriptor: &ComputePipelineDescriptorRef,
        _reflection_options: MTLPipelineOption,
    ) -> Result<(ComputePipelineState, ComputePipelineReflection), String> {
        let state = self.new_compute_pipeline_state(descriptor)?;
        let reflection = Lift::lift(state.raw().reflection());
        Ok((state, reflection))
    }
}

impl ComputePipelineStateRef {
    forward! { raw:
        /// The most threads that a threadgroup may have.
        fn max_total_threads_per_threadgroup() -> NSUInteger;
        /// The lanes of a SIMD-group.
        fn thread_execution_width() -> NSUInteger;
        /// The bytes of threadgroup memory that the kernel declares.
        fn static_threadgroup_memory_length() -> NSUInteger;
    }

    /// The name that its descriptor gave it.
    pub fn label(&self) -> &str {
        self.0.label_or(|| self.raw().label())
    }

    /// False, as there are no indirect command buffers.
    pub fn support_indirect_command_buffers(&self) -> bool {
        false
    }
}

#[derive(Debug)]
pub(crate) struct KernelParts {
    fields: Mutex<KernelFields>,
    input: StageInputOutputDescriptor,
    buffers: PipelineBufferDescriptorArray,
}

#[derive(Debug)]
struct KernelFields {
    raw: tombac::ComputePipelineDescriptor,
    function: Held<Function>,
    indirect: bool,
    adding_functions: bool,
    call_depth: usize,
}

impl Default for KernelFields {
    fn default() -> Self {
        let (raw, function) = Default::default();
        Self { raw, function, indirect: false, adding_functions: false, call_depth: 1 }
    }
}

impl ComputePipelineDescriptor {
    /// No kernel yet.
    pub fn new() -> Self {
        Self::wrap(KernelParts {
            fields: Mutex::default(),
            input: StageInputOutputDescriptor::empty(),
            buffers: PipelineBufferDescriptorArray::new(),
        })
    }
}

impl ComputePipelineDescriptorRef {
    fn fields(&self) -> &Mutex<KernelFields> {
        &self.state().fields
    }

    fn to_tombac(&self) -> tombac::ComputePipelineDescriptor {
        let fields = self.fields().lock();
        let mut raw = fields.raw.clone();
        raw.label = self.0.owned_label();
        raw.compute_function = fields.function.get().lower().cloned();
        raw.stage_input_descriptor = self.state().input.to_tombac();
        raw
    }

    labelled!();

    properties! { fields:
        /// Whether every threadgroup will be of whole SIMD-groups.
        thread_group_size_is_multiple_of_thread_execution_width,
        set_thread_group_size_is_multiple_of_thread_execution_width: bool
            = raw.thread_group_size_is_multiple_of_thread_execution_width;
        /// The most threads that a threadgroup will have, or 0 for no promise.
        max_total_threads_per_threadgroup, set_max_total_threads_per_threadgroup: NSUInteger
            = raw.max_total_threads_per_threadgroup;
        /// It has no effect, as there are no indirect command buffers.
        support_indirect_command_buffers, set_support_indirect_command_buffers: bool = indirect;
        /// It has no effect, as there are no function pointers.
        support_adding_binary_functions, set_support_adding_binary_functions: bool
            = adding_functions;
        /// It has no effect, as there are no function pointers.
        max_call_stack_depth, set_max_call_stack_depth: NSUInteger = call_depth;
    }

    /// The kernel.
    pub fn compute_function(&self) -> Option<&FunctionRef> {
        lend(self.fields(), |fields| &mut fields.function)
    }

    /// Sets [`Self::compute_function`].
    pub fn set_compute_function(&self, function: Option<&FunctionRef>) {
        self.fields().lock().function.set(function.map(ToOwned::to_owned));
    }

    /// Where the kernel's `[[stage_in]]` argument comes from.
    pub fn stage_input_descriptor(&self) -> Option<&StageInputOutputDescriptorRef> {
        Some(&self.state().input)
    }

    /// Copies `descriptor` to [`Self::stage_input_descriptor`].
    pub fn set_stage_input_descriptor(&self, descriptor: Option<&StageInputOutputDescriptorRef>) {
        self.state().input.assign(descriptor);
    }

    /// Hints about the buffer arguments.
    pub fn buffers(&self) -> Option<&PipelineBufferDescriptorArrayRef> {
        Some(&self.state().buffers)
    }

    /// Goes back to the defaults.
    pub fn reset(&self) {
        self.0.set_label(None);
        replace(self.fields(), KernelFields::default());
        self.state().input.reset();
        self.state().buffers.state().assign(None);
    }
}
