//! The shaders of a pipeline state for one kind of draw into one set of attachments.

use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use tombac_msl::runtime::{
    Blending, ColorTarget, FragmentChoices, Gate, LinkError, LinkOptions, StageChoices,
    TexelConversion, TexelEncoding, Varyings, VertexChoices, VertexMode,
};
use tombac_msl::{EntryPoint, Scalar, Stage};
use wgpu::Features;

use super::descriptor::IndexType;
use super::formats::{ColorFormat, Formats, STENCIL_APART, bits};
use super::recipe::Recipe;
use super::route::Feed;
use super::variant::Variants;
use super::vertex_input::NativeStream;
use super::vertex_prepass::Passthrough;
use crate::base::cache::Cache;
use crate::base::error::{Error, Result};
use crate::device::Device;
use crate::format::PixelFormat;
use crate::pipeline::signature::{ArgumentChoices, Signature};
use crate::pipeline::stage::CompiledStage;
use crate::replay::render::assembly::Shape;

/// The ways of binding its arguments that one function keeps compiled.
const COMPILATIONS: usize = 32;

/// What a [`Program`] is made for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ProgramKey {
    pub form: Form,
    pub formats: Arc<Formats>,
}

/// What a draw asks of the shaders, apart from attachments and arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Form {
    pub feed: Feed,
    /// Whether the viewport needs the position moved.
    pub remaps: bool,
    /// Whether the shaders clamp depth for the adapter.
    pub clamps_depth: bool,
    /// Whether the vertex shader adds a part of the depth bias.
    pub shifts_depth: bool,
    /// Whether a buffer of attributes is bound at an offset that is no multiple of 4.
    pub misaligned: bool,
    /// Whether the fragment shader applies the scissor rectangle.
    pub scissors: bool,
    pub part: Part,
}

/// Which of a fragment's work is done.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Part {
    Whole,
    /// Marking the samples that pass the depth and stencil tests, without the function.
    Marking,
    /// The function, which reads those marks.
    Gated(Gate),
}

pub(crate) struct Program {
    pub vertex: Specialized,
    /// `None` if there is nothing for it to do.
    pub fragment: Option<Specialized>,
    /// wgpu's vertex buffers, by slot.
    pub streams: Vec<NativeStream>,
    /// What draws the records, if the vertex function leaves any.
    pub passthrough: Option<Passthrough>,
    /// Whether each sample takes a draw of its own.
    masks_by_draw: bool,
    /// Whether the adapter turns alpha into coverage.
    pub(super) alpha_to_coverage: bool,
    pub(super) targets: Vec<Option<wgpu::ColorTargetState>>,
    pub(super) depth_stencil: Option<wgpu::TextureFormat>,
    pub(super) samples: u32,
    pub(super) label: Option<String>,
    pub(super) variants: Variants,
}

impl Program {
    pub(super) fn new(device: &Device, recipe: &Recipe, key: &ProgramKey) -> Result<Self> {
        let ProgramKey { form, formats } = key;
        let varyings = link(device, recipe, *form)?;
        let (attributes, streams) =
            recipe.input.plan(&device.caps().limits, form.feed, form.misaligned);

        let mut choices = VertexChoices::default();
        choices.mode = match form.feed {
            Feed::Vertices => VertexMode::Vertices,
            Feed::Sprites => VertexMode::Sprites,
            Feed::Captured { indices, .. } => VertexMode::Kernel {
                indices: indices.map(|kind| match kind {
                    IndexType::UInt16 => Scalar::U16,
                    IndexType::UInt32 => Scalar::U32,
                }),
            },
        };
        choices.attributes = attributes;
        choices.varyings = Some(varyings.clone());
        choices.remap_position = form.remaps;
        choices.shifts_depth = form.shifts_depth;
        choices.sorts_layers = true;
        choices.batches = true;
        let vertex = Specialized::new(device, &recipe.vertex, Choices::Vertex(choices))?;

        let passthrough = match form.feed {
            Feed::Captured { shape, .. } if recipe.traits.rasterizes => {
                Some(Passthrough::new(device, &varyings, shape, recipe.formats.samples)?)
            }
            _ => None,
        };
        let (targets, color_targets) = targets(recipe, formats);
        let is_idle =
            targets.is_empty() && varyings.is_empty() && !form.scissors && form.part == Part::Whole;
        let function = match recipe.fragment.as_ref().filter(|_| form.part != Part::Marking) {
            Some(function) => Some(Arc::clone(function)),
            None if !recipe.traits.rasterizes || is_idle => None,
            None => Some(empty_fragment_function(device)?),
        };
        let alpha_to_coverage = recipe.alpha_to_coverage
            && form.part == Part::Whole
            && adapter_sees_alpha(recipe, &color_targets);
        let (samples, writes_colors) = (recipe.formats.samples, !color_targets.is_empty());
        let mut choices = FragmentChoices::default();
        choices.varyings = Some(varyings);
        choices.targets = Some(color_targets);
        choices.samples = Some(samples);
        choices.alpha_to_coverage = recipe.alpha_to_coverage && !alpha_to_coverage;
        choices.alpha_to_one = recipe.alpha_to_one;
        choices.without_depth = recipe.formats.depth == PixelFormat::Invalid
            || formats.depth_stencil == Some(STENCIL_APART);
        choices.opaque = bits(recipe.formats.colors.map(|format| !format.has_alpha()));
        choices.scissors = form.scissors;
        choices.tally = formats.tally;
        if let Part::Gated(gate) = form.part {
            choices.gate = Some(gate);
        }
        let narrows = match form.part {
            Part::Marking => false,
            // Its tests are made already, so its coverage shows only in its colours.
            Part::Gated(Gate::Passed) if recipe.traits.tests_first => writes_colors,
            Part::Gated(Gate::Passed | Gate::Failed) => true,
            Part::Whole | Part::Gated(Gate::Covered) => {
                recipe.has_mask || choices.alpha_to_coverage
            }
        };
        // This repeats no write, since a function that writes runs for each sample anyway.
        let masks_by_draw = recipe.avoids_masks && narrows;
        choices.masks_by_discard = recipe.avoids_masks || samples == 1;
        let fragment = function.map(|f| Specialized::new(device, &f, Choices::Fragment(choices)));
        Ok(Self {
            vertex,
            fragment: fragment.transpose()?,
            streams,
            passthrough,
            masks_by_draw,
            alpha_to_coverage,
            targets,
            depth_stencil: formats.depth_stencil,
            samples,
            label: recipe.label.clone(),
            variants: Variants::default(),
        })
    }

    /// The sample of each draw that a call takes; `None` stands for all of them.
    #[inline]
    pub fn samples(&self) -> impl Iterator<Item = Option<u8>> + use<> {
        let is_apart = self.masks_by_draw;
        (0..if is_apart { self.samples as u8 } else { 1 }).map(move |it| is_apart.then_some(it))
    }

    /// What the vertex function (0) or the fragment function (1) takes.
    #[inline]
    pub fn signature(&self, stage: usize) -> Option<&Signature> {
        [Some(&self.vertex), self.fragment.as_ref()][stage].map(|function| &function.signature)
    }
}

fn link(device: &Device, recipe: &Recipe, form: Form) -> Result<Varyings> {
    let caps = device.caps();
    let options = LinkOptions {
        sprites: matches!(form.feed, Feed::Sprites | Feed::Captured { shape: Shape::Square, .. }),
        clip_distances: !caps.features.contains(Features::CLIP_DISTANCES),
        clamp_depth: form.clamps_depth,
        multisample_depth: recipe.formats.samples > 1
            && recipe.formats.depth != PixelFormat::Invalid,
        assembled: matches!(form.feed, Feed::Captured { .. }),
        locations: caps.limits.max_inter_stage_shader_variables,
    };
    let inputs = recipe.fragment.iter().flat_map(|function| function.used_inputs());
    Varyings::link(recipe.vertex.interface(), inputs, options).map_err(|error| match error {
        LinkError::TooMany { .. } => Error::unsupported(error.to_string()),
        _ => Error::invalid(error.to_string()),
    })
}

/// Each colour attachment's state for the adapter, and the shader's part of those it writes.
fn targets(
    recipe: &Recipe,
    formats: &Formats,
) -> (Vec<Option<wgpu::ColorTargetState>>, Vec<ColorTarget>) {
    let mut written = Vec::new();
    let mut target = |attachment: u32, stored: ColorFormat| {
        let (format, color) = (stored.format, recipe.colors[attachment as usize]);
        if formats.tally == Some(attachment) {
            return wgpu::ColorTargetState {
                blend: Some(wgpu::BlendState::ADDITIVE),
                ..format.into()
            };
        }
        let metal = recipe.formats.colors[attachment as usize];
        let blend = color.blend.map(|it| if stored.is_opaque() { it.onto_opaque() } else { it });
        let (blending, blend) = match blend {
            Some(blend) if color.blends_in_shader || !stored.is_blendable => {
                (blend.in_shader(metal), None)
            }
            Some(blend) if blend.uses_second_source() => {
                (Blending::DualSource, Some(blend.native()))
            }
            blend => (Blending::Adapter, blend.map(|blend| blend.native())),
        };
        let mut write_mask = color.writes & stored.components;
        if !color.writes.is_empty() {
            let conversion = stored.conversion.or(metal.rounding_for_drivers(blend.is_some()));
            written.push(ColorTarget { attachment, conversion, blending });
        }
        // Alpha may hold the exponent that a copy gave, which new values must not keep.
        if metal == PixelFormat::RGB9E5Float && !write_mask.is_empty() {
            write_mask |= wgpu::ColorWrites::ALPHA;
        }
        wgpu::ColorTargetState { format, blend, write_mask }
    };
    let colors = (0..).zip(formats.used_colors());
    let states = colors.map(|(attachment, color)| Some(target(attachment, (*color)?))).collect();
    (states, written)
}

/// Whether the adapter gets the function's own alpha of colour 0, and can make coverage of it.
fn adapter_sees_alpha(recipe: &Recipe, targets: &[ColorTarget]) -> bool {
    recipe.formats.samples > 1
        && recipe.formats.colors[0].has_alpha()
        && !(recipe.alpha_to_one || recipe.has_mask)
        && targets.first().is_some_and(|first| {
            let keeps_alpha = matches!(
                first.conversion,
                None | Some(TexelConversion::Round { encoding: TexelEncoding::Float, .. })
            );
            keeps_alpha && ColorTarget { conversion: None, ..*first } == ColorTarget::default()
        })
}

/// Stands in for a missing fragment function where wgpu or an emulation needs one.
fn empty_fragment_function(device: &Device) -> Result<Arc<EntryPoint>> {
    struct Empty(OnceLock<Result<Arc<EntryPoint>>>);

    let compile = || {
        let library =
            device.new_library_with_source("fragment void none() {}", &Default::default());
        library?.new_function("none")?.entry_point()
    };
    device.service(|| Empty(OnceLock::new())).0.get_or_init(compile).clone()
}

/// A function with the choices of its stage made, compiled for each way of binding its arguments.
pub(crate) struct Specialized {
    pub signature: Signature,
    /// The bytes that each vertex leaves, if it is a vertex function that runs as a kernel.
    pub record_size: u64,
    function: Arc<EntryPoint>,
    choices: Choices,
    compiled: Mutex<Cache<ArgumentChoices, Arc<CompiledStage>>>,
}

enum Choices {
    Vertex(VertexChoices),
    Fragment(FragmentChoices),
}

impl Specialized {
    fn new(device: &Device, function: &Arc<EntryPoint>, choices: Choices) -> Result<Self> {
        let usual = choices.compile(device, function, &ArgumentChoices::default())?;
        let interface = function.interface();
        let signature = Signature::new(&interface.name, interface.stage, usual.layout.clone());
        let record_size = usual.layout.capture.map_or(0, |capture| 16 * u64::from(capture.rows));
        let mut compiled = Cache::new(COMPILATIONS);
        compiled.insert(ArgumentChoices::default(), usual);
        Ok(Self {
            signature,
            record_size,
            function: Arc::clone(function),
            choices,
            compiled: Mutex::new(compiled),
        })
    }

    pub(super) fn compile(
        &self,
        device: &Device,
        arguments: &ArgumentChoices,
    ) -> Result<Arc<CompiledStage>> {
        let compile = || self.choices.compile(device, &self.function, arguments);
        self.compiled.lock().get_or_try_insert(arguments.clone(), compile)
    }
}

impl Choices {
    fn compile(
        &self,
        device: &Device,
        function: &EntryPoint,
        arguments: &ArgumentChoices,
    ) -> Result<Arc<CompiledStage>> {
        let stage = match self {
            Self::Vertex(VertexChoices { mode: VertexMode::Kernel { .. }, .. }) => Stage::Kernel,
            Self::Vertex(_) => Stage::Vertex,
            Self::Fragment(_) => Stage::Fragment,
        };
        let mut specialization = arguments.specialization(device, stage);
        specialization.stage = match self {
            Self::Vertex(choices) => StageChoices::Vertex(choices.clone()),
            Self::Fragment(choices) => StageChoices::Fragment(choices.clone()),
        };
        if stage == Stage::Kernel {
            // For the indices and the records.
            specialization.target.limits.storage_buffers -= 2;
        }
        CompiledStage::new(device, function, &specialization).map(Arc::new)
    }
}
