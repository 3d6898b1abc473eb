//! The shaders of a pipeline state for one kind of draw into one set of attachments.

use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use tombac_msl::runtime::{
    Blending, ColorTarget, FragmentChoices, Gate, LinkError, LinkOptions, StageChoices, Varyings,
    VertexChoices, VertexMode,
};
use tombac_msl::{EntryPoint, Scalar, Stage};
use wgpu::Features;

use super::checked_descriptor::CheckedDescriptor;
use super::descriptor::IndexType;
use super::formats::{AttachmentFormats, ColorFormat, SEPARATE_STENCIL, bits};
use super::variant::Variants;
use super::vertex_input::NativeStream;
use super::vertex_prepass::{Passthrough, Shape};
use crate::base::cache::Cache;
use crate::base::error::{Error, Result};
use crate::device::Device;
use crate::format::PixelFormat;
use crate::pipeline::signature::{ArgumentChoices, Signature};
use crate::pipeline::stage::CompiledStage;

/// The ways of binding its arguments that one function keeps compiled.
const COMPILATIONS: usize = 32;

/// What a [`Program`] is made for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ProgramKey {
    pub options: ShaderOptions,
    pub formats: Arc<AttachmentFormats>,
}

impl ProgramKey {
    /// The same with [`ShaderOptions::misaligned`], which only replay can know.
    pub fn with_misalignment(&self, misaligned: bool) -> Self {
        Self { options: ShaderOptions { misaligned, ..self.options }, ..self.clone() }
    }
}

/// What a draw asks of the shaders, apart from attachments and arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ShaderOptions {
    pub feed: VertexFeed,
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
    pub work: FragmentWork,
    /// Whether blending stands in for fetching the colours that the function changes.
    pub derives_blends: bool,
}

/// How the rasteriser gets its vertices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum VertexFeed {
    /// From the vertex function.
    Vertices,
    /// From the vertex function, which runs for the six corners of each point's square.
    Sprites,
    /// From the records of the vertex pre-pass, in primitives that the CPU puts together.
    Prepass { indices: Option<IndexType>, shape: Shape },
}

/// Which of a fragment's work is done.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum FragmentWork {
    Whole,
    /// Marking the samples that pass the depth and stencil tests, without the function.
    Marking,
    /// The function, which reads those marks.
    Gated(Gate),
}

/// The two functions, specialised for a [`ProgramKey`], and the variants made from them.
pub(crate) struct Program {
    pub vertex: Specialized,
    /// `None` if there is nothing for it to do.
    pub fragment: Option<Specialized>,
    /// wgpu's vertex buffers, by slot.
    pub streams: Vec<NativeStream>,
    /// What draws the records, if the vertex function leaves any.
    pub passthrough: Option<Passthrough>,
    /// Whether the adapter turns alpha into coverage.
    pub(super) alpha_to_coverage: bool,
    pub(super) targets: Vec<Option<wgpu::ColorTargetState>>,
    pub(super) depth_stencil: Option<wgpu::TextureFormat>,
    pub(super) samples: u32,
    pub(super) label: Option<String>,
    pub(super) variants: Variants,
}

impl Program {
    pub(super) fn new(
        device: &Device,
        checked: &CheckedDescriptor,
        key: &ProgramKey,
    ) -> Result<Self> {
        let ProgramKey { options, formats } = key;
        let varyings = link(device, checked, *options)?;
        let (attributes, streams) =
            checked.input.divide(&device.caps().limits, options.feed, options.misaligned);

        // The vertex function becomes a vertex shader, or a kernel with a shader to draw its records.
        let mut choices = VertexChoices::default();
        choices.mode = match options.feed {
            VertexFeed::Vertices => VertexMode::Vertices,
            VertexFeed::Sprites => VertexMode::Sprites,
            VertexFeed::Prepass { indices, .. } => VertexMode::Kernel {
                indices: indices.map(|kind| match kind {
                    IndexType::UInt16 => Scalar::U16,
                    IndexType::UInt32 => Scalar::U32,
                }),
            },
        };
        choices.attributes = attributes;
        choices.varyings = Some(varyings.clone());
        choices.remap_position = options.remaps;
        choices.shifts_depth = options.shifts_depth;
        choices.sorts_layers = true;
        choices.batches = true;
        let vertex = Specialized::new(device, &checked.vertex, Choices::Vertex(choices))?;

        let passthrough = match options.feed {
            VertexFeed::Prepass { shape, .. } if checked.traits.rasterizes => {
                Some(Passthrough::new(device, &varyings, shape, checked.formats.samples)?)
            }
            _ => None,
        };

        // wgpu needs a fragment shader for any colour or varying, even where Metal has no function.
        let (targets, color_targets) = targets(checked, formats, options.derives_blends);
        let is_idle = targets.is_empty()
            && varyings.is_empty()
            && !options.scissors
            && options.work == FragmentWork::Whole;
        let function =
            match checked.fragment.as_ref().filter(|_| options.work != FragmentWork::Marking) {
                Some(function) => Some(Arc::clone(function)),
                None if !checked.traits.rasterizes || is_idle => None,
                None => Some(empty_fragment_function(device)?),
            };
        let alpha_to_coverage = checked.traits.adapter_makes_coverage(options.work, formats);
        let samples = checked.formats.samples;
        let mut choices = FragmentChoices::default();
        choices.varyings = Some(varyings);
        choices.targets = Some(color_targets);
        if options.work != FragmentWork::Marking {
            choices.fetch = checked.fetches.choices(options.derives_blends);
        }
        choices.samples = Some(samples);
        choices.alpha_to_coverage = checked.traits.alpha_to_coverage && !alpha_to_coverage;
        choices.alpha_to_one = checked.alpha_to_one;
        choices.without_depth = checked.formats.depth == PixelFormat::Invalid
            || formats.depth_stencil == Some(SEPARATE_STENCIL);
        choices.opaque = bits(checked.formats.colors.map(|format| !format.has_alpha()));
        choices.scissors = options.scissors;
        choices.tally = formats.tally;
        if let FragmentWork::Gated(gate) = options.work {
            choices.gate = Some(gate);
        }
        choices.masks_by_discard = checked.traits.avoids_masks || samples == 1;
        let fragment = function.map(|f| Specialized::new(device, &f, Choices::Fragment(choices)));
        Ok(Self {
            vertex,
            fragment: fragment.transpose()?,
            streams,
            passthrough,
            alpha_to_coverage,
            targets,
            depth_stencil: formats.depth_stencil,
            samples,
            label: checked.label.clone(),
            variants: Variants::default(),
        })
    }

    /// What the function of `stage` takes, if a wgpu draw runs it. A draw doesn't run a vertex
    /// function that the pre-pass has run.
    #[inline]
    pub fn signature(&self, stage: Stage) -> Option<&Signature> {
        let function = match stage {
            Stage::Vertex => Some(&self.vertex).filter(|_| self.passthrough.is_none()),
            _ => self.fragment.as_ref(),
        };
        function.map(|function| &function.signature)
    }
}

fn link(device: &Device, checked: &CheckedDescriptor, options: ShaderOptions) -> Result<Varyings> {
    let caps = device.caps();
    let options = LinkOptions {
        sprites: matches!(
            options.feed,
            VertexFeed::Sprites | VertexFeed::Prepass { shape: Shape::Square, .. }
        ),
        clip_distances: !caps.features.contains(Features::CLIP_DISTANCES),
        clamp_depth: options.clamps_depth,
        multisample_depth: checked.formats.samples > 1
            && checked.formats.depth != PixelFormat::Invalid,
        assembled: matches!(options.feed, VertexFeed::Prepass { .. }),
        locations: caps.limits.max_inter_stage_shader_variables,
    };
    let inputs = checked.fragment.iter().flat_map(|function| function.used_inputs());
    Varyings::link(checked.vertex.interface(), inputs, options).map_err(|error| match error {
        LinkError::TooMany { .. } => Error::unsupported(error.to_string()),
        _ => Error::invalid(error.to_string()),
    })
}

/// Each colour attachment's state for the adapter, and the shader's part of those it writes.
fn targets(
    checked: &CheckedDescriptor,
    formats: &AttachmentFormats,
    derives_blends: bool,
) -> (Vec<Option<wgpu::ColorTargetState>>, Vec<ColorTarget>) {
    let mut written = Vec::new();
    let mut target = |attachment: u32, stored: ColorFormat| {
        let (format, mut color) = (stored.format, checked.colors[attachment as usize]);
        if formats.tally == Some(attachment) {
            return wgpu::ColorTargetState {
                blend: Some(wgpu::BlendState::ADDITIVE),
                ..format.into()
            };
        }
        let metal = checked.formats.colors[attachment as usize];
        let blend = color.blend.map(|it| if stored.is_opaque() { it.onto_opaque() } else { it });
        let derived = checked.fetches.blend(attachment as usize).filter(|_| derives_blends);
        if let Some(derived) = derived {
            color.writes = wgpu::ColorWrites::from_bits_truncate(derived.written.into());
        }
        let (blending, blend) = match blend {
            None if derived.is_some() => {
                let is_dual = derived.is_some_and(|derived| derived.uses_second_source);
                let blending = if is_dual { Blending::DualSource } else { Blending::Adapter };
                (blending, checked.fetches.blend_state(attachment as usize))
            }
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
        let signature =
            Signature::new(device, &interface.name, interface.stage, usual.layout.clone());
        let record_size = usual.layout.prepass.map_or(0, |prepass| 16 * u64::from(prepass.rows));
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
