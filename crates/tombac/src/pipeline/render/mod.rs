//! Render pipeline states.
//!
//! ```text
//! CheckedDescriptor  ->  Program                      ->  Variant
//!                        shaders for a kind of draw       wgpu's pipeline for the encoder's fixed
//!                        and a set of attachments         state and the bound arguments
//! ```
//!
//! A draw's [`plan`] says which programs and variants it takes.

mod blend;
mod checked_descriptor;
pub(crate) mod depth_bias;
pub(crate) mod depth_stencil;
pub(crate) mod descriptor;
mod fetch;
pub(crate) mod formats;
pub(crate) mod plan;
mod program;
mod variant;
mod vertex_input;
mod vertex_prepass;
mod warm;

use std::fmt;
use std::sync::Arc;

use parking_lot::Mutex;

pub(crate) use checked_descriptor::CheckedDescriptor;
pub(crate) use program::{Program, ProgramKey, VertexFeed};
pub(crate) use variant::{Variant, VariantKey};
pub(crate) use vertex_input::{Field as AttributeField, VertexRange};
pub(crate) use vertex_prepass::{AssemblyInfo, Shape};
pub use warm::RenderPipelineVariant;

use super::reflection::Argument;
use crate::base::cache::Cache;
use crate::base::error::{Result, guarded};
use crate::device::Device;
use descriptor::{PrimitiveType, RenderPipelineDescriptor};

/// The programs that one pipeline state keeps.
const PROGRAMS: usize = 16;

/// A vertex and a fragment function, compiled with the formats and blending of their attachments.
///
/// A wgpu pipeline also bakes in what Metal sets on the encoder, so this keeps a variant for each
/// state that it is drawn with. [`warm`](Self::warm) makes one ahead of time.
/// [`RenderCommandEncoder`](crate::RenderCommandEncoder) has an example.
#[doc(alias = "MTLRenderPipelineState")]
#[derive(Clone)]
pub struct RenderPipelineState(Arc<Shared>);

struct Shared {
    device: Device,
    checked: CheckedDescriptor,
    programs: Mutex<Cache<ProgramKey, Arc<Program>>>,
}

/// The arguments of a render pipeline's functions.
#[doc(alias = "MTLRenderPipelineReflection")]
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RenderPipelineReflection {
    /// Those of the vertex function, in the order of their declarations.
    #[doc(alias = "vertexBindings")]
    pub vertex_arguments: Vec<Argument>,
    /// Those of the fragment function.
    #[doc(alias = "fragmentBindings")]
    pub fragment_arguments: Vec<Argument>,
}

impl Device {
    /// Checks a descriptor and compiles its functions. Errors in them surface here.
    #[doc(alias = "newRenderPipelineStateWithDescriptor")]
    pub fn new_render_pipeline_state(
        &self,
        descriptor: &RenderPipelineDescriptor,
    ) -> Result<RenderPipelineState> {
        self.gpu().ensure_alive()?;
        let create = || {
            let checked = CheckedDescriptor::new(self, descriptor)?;
            let programs = Mutex::new(Cache::new(PROGRAMS));
            let state =
                RenderPipelineState(Arc::new(Shared { device: self.clone(), checked, programs }));
            // Making the likeliest variant brings out the errors that only compiling finds.
            let mut variant = RenderPipelineVariant::default();
            if state.checked().traits.has_sprites {
                variant.primitive_type = PrimitiveType::Point;
            }
            state
                .make_variants(&variant, |signature| vec![signature.usual_choices()])
                .map(|()| state)
        };
        guarded("creating a render pipeline", create).map_err(|error| match &descriptor.label {
            Some(label) => {
                error.context(crate::base::label::describe("render pipeline", Some(label)))
            }
            None => error,
        })
    }

    /// [`Self::new_render_pipeline_state`] on another thread, which then calls `handler`.
    pub fn new_render_pipeline_state_async(
        &self,
        descriptor: &RenderPipelineDescriptor,
        handler: impl FnOnce(Result<RenderPipelineState>) + Send + 'static,
    ) {
        let (device, descriptor) = (self.clone(), descriptor.clone());
        self.in_background(move || device.new_render_pipeline_state(&descriptor), handler);
    }
}

impl RenderPipelineState {
    /// The device that made it.
    pub fn device(&self) -> &Device {
        &self.0.device
    }

    /// The label of its descriptor.
    pub fn label(&self) -> Option<String> {
        self.checked().label.clone()
    }

    /// The arguments of its functions, down to the members of their structs.
    pub fn reflection(&self) -> RenderPipelineReflection {
        let CheckedDescriptor { vertex, fragment, .. } = self.checked();
        RenderPipelineReflection {
            vertex_arguments: Argument::list(vertex.interface()),
            fragment_arguments: fragment
                .iter()
                .flat_map(|f| Argument::list(f.interface()))
                .collect(),
        }
    }

    #[inline]
    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    #[inline]
    pub(crate) fn checked(&self) -> &CheckedDescriptor {
        &self.0.checked
    }

    /// The program for `key`, which is made if it isn't kept.
    pub(crate) fn program(&self, key: &ProgramKey) -> Result<Arc<Program>> {
        let mut programs = self.0.programs.lock();
        if let Some(program) = programs.get(key) {
            return Ok(program);
        }
        let program = Arc::new(Program::new(self.device(), self.checked(), key)?);
        programs.insert(key.clone(), Arc::clone(&program));
        Ok(program)
    }
}

crate::base::handle::compare_by_identity!(RenderPipelineState);

impl fmt::Debug for RenderPipelineState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RenderPipelineState").field("label", &self.label()).finish_non_exhaustive()
    }
}
