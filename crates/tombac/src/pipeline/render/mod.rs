//! Render pipeline states.
//!
//! ```text
//! Recipe  ->  Program  ->  Variant
//! checked     shaders for a kind of draw      wgpu's pipeline for the encoder's fixed
//! descriptor  and a set of attachments        state and the bound arguments
//! ```

mod blend;
pub(crate) mod depth_bias;
pub(crate) mod depth_stencil;
pub(crate) mod descriptor;
pub(crate) mod formats;
mod program;
mod recipe;
pub(crate) mod route;
pub(crate) mod separate_stencil;
mod variant;
mod vertex_input;
mod vertex_prepass;

use std::fmt;
use std::sync::Arc;

use parking_lot::Mutex;

pub(crate) use program::{Form, Part, Program, ProgramKey};
pub(crate) use recipe::Recipe;
pub(crate) use variant::{FixedState, Variant, VariantKey};
pub(crate) use vertex_input::Field as AttributeField;
pub(crate) use vertex_prepass::DrawFacts;

use super::reflection::Argument;
use super::signature::{ArgumentChoices, Signature};
use crate::base::cache::Cache;
use crate::base::error::{Result, guarded};
use crate::device::Device;
use crate::format::PixelFormat;
use crate::resource::texture::{TextureDescriptor, TextureType, TextureUsage};
use depth_stencil::DepthStencilState;
use descriptor::{
    CullMode, DepthBias, DepthClipMode, IndexType, PrimitiveType, RenderPipelineDescriptor,
    TriangleFillMode, Winding,
};
use formats::{ColorFormat, Formats, STENCIL_APART, depth_stencil_format};
use route::{DepthClip, Feed, Raster, Route, Situation};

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
    recipe: Recipe,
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

/// A way of drawing with a pipeline state, for [`RenderPipelineState::warm`]. The defaults are a
/// new encoder's, and triangles without indices.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RenderPipelineVariant {
    /// What is drawn.
    pub primitive_type: PrimitiveType,
    /// The type of the indices, if there are any.
    pub index_type: Option<IndexType>,
    /// The encoder's depth-stencil state.
    pub depth_stencil_state: Option<DepthStencilState>,
    /// The encoder's cull mode.
    pub cull_mode: CullMode,
    /// The encoder's front-facing winding.
    pub front_facing_winding: Winding,
    /// The encoder's triangle fill mode.
    pub triangle_fill_mode: TriangleFillMode,
    /// The encoder's depth clip mode.
    pub depth_clip_mode: DepthClipMode,
    /// The encoder's depth bias.
    pub depth_bias: DepthBias,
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
            let recipe = Recipe::new(self, descriptor)?;
            let programs = Mutex::new(Cache::new(PROGRAMS));
            let state =
                RenderPipelineState(Arc::new(Shared { device: self.clone(), recipe, programs }));
            let mut variant = RenderPipelineVariant::default();
            if state.recipe().traits.has_sprites {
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
        self.recipe().label.clone()
    }

    /// The arguments of its functions, down to the members of their structs.
    pub fn reflection(&self) -> RenderPipelineReflection {
        let Recipe { vertex, fragment, .. } = self.recipe();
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

    /// Makes the variant for one way of drawing now, and not at its first draw.
    pub fn warm(&self, variant: &RenderPipelineVariant) -> Result<()> {
        self.make_variants(variant, Signature::warm_choices)
    }

    /// Makes those for one way of drawing, with each of the `choices` for each function.
    fn make_variants(
        &self,
        variant: &RenderPipelineVariant,
        choices: fn(&Signature) -> Vec<ArgumentChoices>,
    ) -> Result<()> {
        let (device, recipe) = (self.device(), self.recipe());
        let mut raster = Raster {
            cull_mode: variant.cull_mode,
            winding: variant.front_facing_winding,
            fill_mode: variant.triangle_fill_mode,
            clip_mode: variant.depth_clip_mode,
            bias: variant.depth_bias.checked()?,
            ..Raster::default()
        };
        if let Some(state) = &variant.depth_stencil_state {
            device.ensure_owns(state.device(), "depth-stencil state")?;
            raster.tests = state.tests();
            raster.tests.check(&recipe.formats)?;
        }
        let ((mut formats, is_stencil_apart), caps) = (self.usual_formats()?, device.caps());
        if is_stencil_apart && raster.tests.uses_stencil() && !raster.tests.uses_depth() {
            formats = formats.on_stencil();
        }
        let pieces = formats.pieces(&caps.limits);
        let (primitive, indices) = (variant.primitive_type, variant.index_type);
        let route = Route::new(&Situation {
            features: caps.features,
            traits: &recipe.traits,
            raster: &raster,
            stencil_references: [0; 2],
            unblendable: formats.unblendable(),
            is_stencil_apart,
            is_layered: recipe.traits.picks_layer,
            repeats: pieces.len() > 1,
            primitive,
            indices,
            counts: Some([u32::MAX, 1]),
            misses_indices: false,
        });
        let form = Form::new(&route);
        let facings = match route.splits_faces {
            true => vec![Some(true), Some(false)],
            false => vec![raster.facing(primitive)],
        };
        let make = |part, formats: Formats, raster: Raster, facing| {
            let key = ProgramKey { form: Form { part, ..form }, formats: Arc::new(formats) };
            let program = self.program(&key)?;
            let [mut for_vertex, for_fragment] = [0, 1]
                .map(|stage| program.signature(stage).map_or(vec![Default::default()], choices));
            if let Feed::Captured { .. } = route.feed {
                for arguments in std::mem::replace(&mut for_vertex, vec![Default::default()]) {
                    program.kernel(device, &arguments)?;
                }
            }
            let pairs = for_vertex.iter().flat_map(|vertex| {
                for_fragment.iter().map(|fragment| [vertex.clone(), fragment.clone()])
            });
            if recipe.traits.rasterizes {
                let fixed = FixedState::new(&raster, &route, (primitive, indices), facing);
                for sample in program.samples() {
                    for arguments in pairs.clone() {
                        program.variant(device, &VariantKey { fixed, sample, arguments })?;
                    }
                }
            }
            Ok(())
        };
        let make_all = |facing| {
            if route.turns_to_stencil && raster.tests.uses_depth() {
                return separate_stencil::steps(raster.tests_for(facing)).iter().try_for_each(
                    |step| {
                        let raster = Raster { tests: step.tests, ..raster };
                        pieces
                            .iter()
                            .try_for_each(|it| make(step.part, it.for_step(step), raster, facing))
                    },
                );
            }
            let (mut part, mut raster) = (Part::Whole, raster);
            if let Some(gate) = recipe.traits.gate() {
                let [marking, gated] = raster.around(gate);
                make(Part::Marking, formats.only_tally(), marking, facing)?;
                (part, raster) = (Part::Gated(gate), gated);
            }
            pieces.iter().try_for_each(|piece| make(part, piece.clone(), raster, facing))
        };
        guarded("creating a render pipeline", || facings.into_iter().try_for_each(make_all))
    }

    pub(crate) fn recipe(&self) -> &Recipe {
        &self.0.recipe
    }

    /// The program for `key`, which is made if it isn't kept.
    pub(crate) fn program(&self, key: &ProgramKey) -> Result<Arc<Program>> {
        let mut programs = self.0.programs.lock();
        if let Some(program) = programs.get(key) {
            return Ok(program);
        }
        let program = Arc::new(Program::new(self.device(), self.recipe(), key)?);
        programs.insert(key.clone(), Arc::clone(&program));
        Ok(program)
    }

    /// How textures of its formats are stored if they are rendered to and read, and whether the
    /// stencil is then kept apart.
    fn usual_formats(&self) -> Result<(Formats, bool)> {
        let (gpu, given) = (self.device().gpu(), &self.recipe().formats);
        let stored = |pixel_format: PixelFormat| {
            if pixel_format == PixelFormat::Invalid {
                return Ok(None);
            }
            let descriptor = TextureDescriptor {
                pixel_format,
                texture_type: if given.samples > 1 {
                    TextureType::D2Multisample
                } else {
                    TextureType::D2
                },
                sample_count: given.samples as usize,
                usage: TextureUsage::RENDER_TARGET | TextureUsage::SHADER_READ,
                ..TextureDescriptor::default()
            };
            descriptor.stored_format(gpu).map(PixelFormat::to_wgpu)
        };
        let mut colors = [None; _];
        for (color, format) in colors.iter_mut().zip(given.colors) {
            *color = stored(format)?.map(|stored| ColorFormat::new(gpu, format, stored));
        }
        // A stencil that its texture's format doesn't hold has a texture of its own.
        let stencil = stored(given.stencil)?
            .map(|it| if it.has_stencil_aspect() { it } else { STENCIL_APART });
        let (depth_stencil, is_apart) = depth_stencil_format(gpu, stored(given.depth)?, stencil);
        Ok((Formats::new(colors, depth_stencil), is_apart))
    }
}

impl Form {
    /// The form for an ordinary viewport and aligned buffers.
    #[inline]
    pub fn new(route: &Route) -> Self {
        Self {
            feed: route.feed,
            remaps: false,
            clamps_depth: route.depth_clip == DepthClip::ShadersClamp,
            shifts_depth: route.bias.vertex_shift != 0.0,
            misaligned: false,
            scissors: false,
            part: Part::Whole,
        }
    }
}

crate::base::handle::compare_by_identity!(RenderPipelineState);

impl fmt::Debug for RenderPipelineState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RenderPipelineState").field("label", &self.label()).finish_non_exhaustive()
    }
}
