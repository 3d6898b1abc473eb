//! Compute pipeline states.

mod limits;
pub(crate) mod stage_in;
pub(crate) mod variant;

use std::fmt;
use std::sync::Arc;

use super::library::{Function, FunctionType};
use super::reflection::ComputePipelineReflection;
use crate::base::error::{Error, Result, ensure, guarded};
use crate::base::geometry::Size;
use crate::device::Device;
use stage_in::StageInputOutputDescriptor;
use variant::{Kernel, Launch, VariantKey};

/// Describes a [`ComputePipelineState`].
#[doc(alias = "MTLComputePipelineDescriptor")]
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ComputePipelineDescriptor {
    /// The name in error messages and graphics debuggers.
    pub label: Option<String>,
    /// The kernel.
    pub compute_function: Option<Function>,
    /// A promise that each threadgroup has a whole number of SIMD-groups. Dispatches are held to it.
    pub thread_group_size_is_multiple_of_thread_execution_width: bool,
    /// The most threads that a threadgroup will have, or 0 for no such promise.
    pub max_total_threads_per_threadgroup: usize,
    /// Where the kernel's `[[stage_in]]` comes from, if it has one.
    pub stage_input_descriptor: Option<StageInputOutputDescriptor>,
}

impl ComputePipelineDescriptor {
    /// The defaults, with a kernel.
    pub fn new(function: &Function) -> Self {
        Self { compute_function: Some(function.clone()), ..Self::default() }
    }
}

/// A compiled kernel.
///
/// A wgpu pipeline bakes in the threadgroup's size and memory and the formats of writable
/// textures, so this keeps a variant for each that it is dispatched with.
/// [`warm`](Self::warm) makes one ahead of time.
///
/// ```
/// use tombac::{CompileOptions, Device, StorageMode};
///
/// let device = Device::system_default()?;
/// let source = "kernel void square(device int* v, uint i [[thread_position_in_grid]]) {
///     v[i] *= v[i];
/// }";
/// let library = device.new_library_with_source(source, &CompileOptions::default())?;
/// let pipeline = device.new_compute_pipeline_state(&library.new_function("square")?)?;
/// let values = device.new_buffer_with_data(&[1, 2, 3], StorageMode::Shared)?;
///
/// let commands = device.new_command_queue().new_command_buffer();
/// let mut encoder = commands.new_compute_command_encoder();
/// encoder.set_compute_pipeline_state(&pipeline);
/// encoder.set_buffer(0, &values, 0);
/// encoder.dispatch_threads([3, 1, 1], [32, 1, 1]);
/// encoder.end_encoding();
/// commands.commit();
/// commands.wait_until_completed()?;
///
/// assert_eq!(values.to_vec::<i32>()?, [1, 4, 9]);
/// # Ok::<(), tombac::Error>(())
/// ```
#[doc(alias = "MTLComputePipelineState")]
#[derive(Clone)]
pub struct ComputePipelineState(pub(crate) Arc<Kernel>);

impl Device {
    /// Compiles a kernel. Errors in it that only lowering finds surface here.
    #[doc(alias = "newComputePipelineStateWithFunction")]
    pub fn new_compute_pipeline_state(&self, function: &Function) -> Result<ComputePipelineState> {
        self.new_compute_pipeline_state_with_descriptor(&ComputePipelineDescriptor::new(function))
    }

    /// Compiles a kernel, with a label or promises about its threadgroups.
    pub fn new_compute_pipeline_state_with_descriptor(
        &self,
        descriptor: &ComputePipelineDescriptor,
    ) -> Result<ComputePipelineState> {
        self.gpu().ensure_alive()?;
        let function = descriptor.compute_function.as_ref();
        let function = function.ok_or_else(|| Error::invalid("compute_function must be set"))?;
        self.ensure_owns(function.device(), "function")?;
        let (name, kind) = (function.name(), function.function_type());
        ensure!(
            kind == FunctionType::Kernel,
            "`{name}` is a {} function, but a compute pipeline needs a kernel",
            kind.name().to_lowercase()
        );
        let kernel = guarded("compiling a kernel", || Kernel::new(self, function, descriptor))?;
        Ok(ComputePipelineState(Arc::new(kernel)))
    }

    /// Compiles a kernel on another thread, and calls `handler` there.
    pub fn new_compute_pipeline_state_async(
        &self,
        descriptor: &ComputePipelineDescriptor,
        handler: impl FnOnce(Result<ComputePipelineState>) + Send + 'static,
    ) {
        let (device, descriptor) = (self.clone(), descriptor.clone());
        let compile = move || device.new_compute_pipeline_state_with_descriptor(&descriptor);
        self.in_background(compile, handler);
    }
}

impl ComputePipelineState {
    /// The most threads that a threadgroup of this kernel can have on this device.
    pub fn max_total_threads_per_threadgroup(&self) -> usize {
        self.0.max_threads as usize
    }

    /// The lanes of a SIMD-group.
    pub fn thread_execution_width(&self) -> usize {
        self.0.simd_width as usize
    }

    /// The bytes of threadgroup memory that the kernel's own variables take, with those that
    /// emulating its SIMD-groups takes in the largest threadgroup.
    pub fn static_threadgroup_memory_length(&self) -> usize {
        self.0.static_memory as usize
    }

    /// The kernel's arguments, down to the members of their structs.
    pub fn reflection(&self) -> ComputePipelineReflection {
        ComputePipelineReflection::new(self.0.entry_point.interface())
    }

    /// Makes the variants for one threadgroup size now, and not at their first dispatch: those
    /// for whole and for partial threadgroups, with buffers and with bytes. `threadgroup_memory`
    /// has the index and length of each `[[threadgroup(n)]]` argument.
    ///
    /// What depends on the arguments, such as aliased buffers or the format of a written texture,
    /// may still make a variant when it is first dispatched.
    pub fn warm(
        &self,
        threads_per_threadgroup: impl Into<Size>,
        threadgroup_memory: &[(usize, usize)],
    ) -> Result<()> {
        let kernel = &self.0;
        let size = threads_per_threadgroup.into();
        kernel.explain_threadgroup_size(size)?;
        let size = <[usize; 3]>::from(size).map(|extent| extent as u32);
        let length_at = |index: u32| {
            let given = threadgroup_memory.iter().rfind(|&&(at, _)| at == index as usize);
            given.map_or(0, |&(_, length)| u32::try_from(length).unwrap_or(u32::MAX))
        };
        for launch in [Launch::WHOLE, Launch { partial: true, ..Launch::WHOLE }] {
            for arguments in kernel.signature.warm_choices() {
                let memory = kernel.threadgroup_memory(length_at)?;
                kernel.variant(&VariantKey { size, memory, launch, arguments })?;
            }
        }
        Ok(())
    }

    /// The device that made it.
    pub fn device(&self) -> &Device {
        &self.0.device
    }

    /// The label of its descriptor.
    pub fn label(&self) -> Option<String> {
        self.0.label.clone()
    }
}

crate::base::handle::compare_by_identity!(ComputePipelineState);

impl fmt::Debug for ComputePipelineState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ComputePipelineState")
            .field("function", &self.0.entry_point.interface().name)
            .field("label", &self.0.label)
            .finish_non_exhaustive()
    }
}
