//! A checked pipeline descriptor: all that the variants of a pipeline state are made from.

use std::sync::Arc;

use tombac_msl::runtime::LayerFunction;
use tombac_msl::{Builtin, EntryPoint, Scalar, Slot, Variable};
use wgpu::Features;

use super::blend::Blend;
use super::descriptor::{MAX_COLOR_ATTACHMENTS, RenderPipelineDescriptor};
use super::fetch::Fetches;
use super::formats::{PixelFormats, bits};
use super::plan::{BlendConstant, Components, LayerSource, PipelineTraits};
use super::program::VertexFeed;
use super::vertex_input::VertexInput;
use super::vertex_prepass::Shape;
use crate::base::error::{Error, Result, ensure};
use crate::device::Device;
use crate::format::{ComponentType, PixelFormat};
use crate::pipeline::library::{Function, FunctionType};

pub(crate) struct CheckedDescriptor {
    pub label: Option<String>,
    pub vertex: Arc<EntryPoint>,
    pub fragment: Option<Arc<EntryPoint>>,
    pub input: VertexInput,
    pub formats: PixelFormats,
    pub traits: PipelineTraits,
    /// The part of the vertex function that gives the layer, if that follows from the instance.
    pub layer_function: Option<LayerFunction>,
    pub(super) fetches: Fetches,
    pub(super) colors: [Color; MAX_COLOR_ATTACHMENTS],
    pub(super) alpha_to_one: bool,
}

/// What becomes of one colour output.
#[derive(Clone, Copy)]
pub(super) struct Color {
    /// Empty if there is no output or no attachment.
    pub writes: wgpu::ColorWrites,
    pub blend: Option<Blend>,
    /// Whether the adapter lacks the factors.
    pub blends_in_shader: bool,
}

impl Color {
    /// Whether the adapter gets the function's own alpha for an attachment of `format`.
    fn shows_alpha(&self, format: PixelFormat) -> bool {
        format.has_alpha()
            && !self.writes.is_empty()
            && !(self.blends_in_shader || self.blend.is_some_and(Blend::uses_second_source))
            && PipelineTraits::keeps_alpha(format.rounding_for_drivers(self.blend.is_some()))
    }
}

impl CheckedDescriptor {
    pub(super) fn new(device: &Device, descriptor: &RenderPipelineDescriptor) -> Result<Self> {
        let vertex = descriptor.vertex_function.as_ref();
        let vertex = vertex.ok_or_else(|| Error::invalid("the vertex function must be set"))?;
        let vertex = lower(device, vertex, FunctionType::Vertex, "vertex function")?;
        let fragment = descriptor.fragment_function.as_ref();
        let fragment =
            fragment.map(|f| lower(device, f, FunctionType::Fragment, "fragment function"));
        let fragment = fragment.transpose()?.filter(|_| descriptor.rasterization_enabled);
        let is_void = vertex.interface().outputs.is_empty();
        ensure!(
            !is_void || fragment.is_none(),
            "rasterization is enabled, but the vertex function's return type is void"
        );
        let formats = pixel_formats(device, descriptor)?;
        if let Some(fragment) = &fragment {
            check_fragment(fragment, descriptor)?;
        }

        let features = device.caps().features;
        let outputs = fragment.as_ref().map_or(&[][..], |fragment| &fragment.interface().outputs);
        let mut colors = colors(descriptor, outputs)?;
        // wgpu has one blend constant, and a second source only beside a single attachment.
        let any_blend = |test: fn(Blend) -> bool| colors.iter().filter_map(|c| c.blend).any(test);
        let by_color = any_blend(|blend| blend.weighs_by_constant(false));
        let by_alpha = any_blend(|blend| blend.weighs_by_constant(true));
        let dual_source = any_blend(Blend::uses_second_source)
            && features.contains(Features::DUAL_SOURCE_BLENDING)
            && formats.colors[1..].iter().all(|&format| format == PixelFormat::Invalid);
        for color in &mut colors {
            color.blends_in_shader = color.blend.is_some_and(|blend| {
                by_color && blend.weighs_by_constant(true)
                    || !dual_source && blend.uses_second_source()
            });
        }

        // Fetches become write masks and blends where they can. Blending in the shader fetches too.
        let analyse = |function| Fetches::new(device.caps(), descriptor, function, &mut colors);
        let fetches = fragment.as_deref().map(analyse).unwrap_or_default();
        let (mut fetch, mut written) = (fetches.cost(false), Components::default());
        fetch.ordered |= bits(colors.map(|color| color.blends_in_shader));
        for (index, color) in colors.iter().enumerate() {
            written |= Components::of(index, color.writes.bits() as u8);
        }

        // The rest is what planning must know of the functions.
        let is_blended = colors.iter().any(|color| color.blend.is_some());
        let input = VertexInput::new(&vertex, descriptor.vertex_descriptor.as_ref())?;
        let fragment_reads = |slot: Slot| fragment.as_deref().is_some_and(|f| reads(f, &slot));
        // With the feed of a pre-pass, every attribute is read from its buffer, as the CPU must too.
        let feed = VertexFeed::Prepass { indices: None, shape: Shape::Triangle };
        let picks_layer =
            has(&vertex.interface().outputs, &Slot::Builtin(Builtin::RenderTargetArrayIndex));
        let layer_function = picks_layer
            .then(|| vertex.layer_function(&input.divide(&device.caps().limits, feed, false).0))
            .flatten();
        let fragment_writes = fragment.as_deref().is_some_and(writes);
        let is_vulkan = device.caps().info.backend == wgpu::Backend::Vulkan;
        // naga's SPIR-V declares a sample mask in a way that Vulkan forbids.
        let avoids_masks = formats.samples > 1 && is_vulkan;
        let has_mask = has(outputs, &Slot::Builtin(Builtin::SampleMask));
        let traits = PipelineTraits {
            rasterizes: descriptor.rasterization_enabled && !is_void,
            vertex_writes: writes(&vertex),
            vertex_needs_status: device.caps().quirks.loop_cap.is_some()
                && !features.contains(Features::VERTEX_WRITABLE_STORAGE)
                && vertex.may_loop_long(),
            fragment_writes,
            picks_layer,
            layer_source: layer_function.as_ref().map(|function| match function.reads_buffers() {
                true => LayerSource::Buffers,
                false => LayerSource::Draw,
            }),
            layer_varies: vertex.layer_may_vary(|attribute| input.is_per_vertex(attribute)),
            // With one sample, Metal, Direct3D and OpenGL keep the diamond-exit rule. wgpu can't
            // ask Vulkan for it.
            lines_differ: formats.samples == 1 && (is_vulkan || device.caps().baseline),
            has_16_bit_depth: formats.depth == PixelFormat::Depth16Unorm,
            has_members: fragment
                .iter()
                .chain([&vertex])
                .flat_map(|it| &it.interface().resources)
                .any(|it| it.parent.is_some()),
            has_sprites: has(&vertex.interface().outputs, &Slot::Builtin(Builtin::PointSize))
                || fragment_reads(Slot::Builtin(Builtin::PointCoord)),
            reads_bases: input.needs_base_instance()
                || reads(&vertex, &Slot::Builtin(Builtin::BaseVertex))
                || reads(&vertex, &Slot::Builtin(Builtin::BaseInstance)),
            reads_primitive_id: fragment_reads(Slot::Builtin(Builtin::PrimitiveId)),
            reads_barycentrics: [true, false].into_iter().any(|perspective| {
                fragment_reads(Slot::Builtin(Builtin::BarycentricCoord { perspective }))
            }),
            writes_stencil: has(outputs, &Slot::Builtin(Builtin::Stencil)),
            tests_first: !features.contains(Features::SHADER_EARLY_DEPTH_TEST)
                && fragment.as_ref().is_some_and(|it| has_early_tests(it, descriptor)),
            coverage_first: avoids_masks && fragment_reads(Slot::Builtin(Builtin::SampleMask)),
            avoids_masks,
            has_mask,
            alpha_to_coverage: descriptor.alpha_to_coverage_enabled,
            shows_alpha: formats.samples > 1
                && !(descriptor.alpha_to_one_enabled || has_mask)
                && colors[0].shows_alpha(formats.colors[0]),
            written,
            blend_constant: match (by_color, by_alpha) {
                (false, true) => BlendConstant::Alpha,
                _ if is_blended => BlendConstant::Color,
                _ => BlendConstant::Unused,
            },
            samples: formats.samples,
            has_raster_order: fragment.as_ref().is_some_and(|it| it.interface().has_raster_order),
            dual_source,
            fetch,
            derived_blends: fetches.derived_blends(),
            blended: bits(colors.map(|color| color.blend.is_some())),
            fetch_order: descriptor.framebuffer_fetch_order,
        };
        if traits.tests_first && traits.coverage_first {
            return Err(Error::unsupported(
                "with several samples, this adapter can't give a [[sample_mask]] input to a \
                 function with [[early_fragment_tests]] that writes, discards or masks",
            ));
        }
        Ok(Self {
            label: descriptor.label.clone(),
            vertex,
            fragment,
            input,
            formats,
            traits,
            layer_function,
            fetches,
            colors,
            alpha_to_one: descriptor.alpha_to_one_enabled,
        })
    }
}

fn lower(
    device: &Device,
    function: &Function,
    kind: FunctionType,
    role: &str,
) -> Result<Arc<EntryPoint>> {
    device.ensure_owns(function.device(), role)?;
    let (name, actual) = (function.name(), function.function_type());
    ensure!(actual == kind, "the {role} `{name}` has the function type {actual}, not {kind}");
    function.entry_point()
}

fn has(variables: &[Variable], slot: &Slot) -> bool {
    variables.iter().any(|variable| variable.slot == *slot)
}

fn reads(function: &EntryPoint, slot: &Slot) -> bool {
    function.used_inputs().any(|input| input.slot == *slot)
}

fn writes(function: &EntryPoint) -> bool {
    function.interface().resources.iter().any(|resource| resource.usage.written)
}

fn pixel_formats(device: &Device, descriptor: &RenderPipelineDescriptor) -> Result<PixelFormats> {
    let colors = descriptor.color_attachments.map(|attachment| attachment.pixel_format);
    for (index, format) in colors.into_iter().enumerate() {
        ensure!(
            format == PixelFormat::Invalid || format.is_color_renderable(),
            "the pixel format {format} of color attachment {index} is not color renderable"
        );
    }
    let depth = descriptor.depth_attachment_pixel_format;
    let stencil = descriptor.stencil_attachment_pixel_format;
    ensure!(
        depth == PixelFormat::Invalid || depth.has_depth(),
        "the depth attachment's pixel format {depth} is not depth renderable"
    );
    ensure!(
        stencil == PixelFormat::Invalid || stencil.has_stencil(),
        "the stencil attachment's pixel format {stencil} is not stencil renderable"
    );
    let samples = descriptor.raster_sample_count;
    ensure!(
        device.supports_texture_sample_count(samples),
        "the raster sample count ({samples}) is not supported by the device"
    );
    Ok(PixelFormats { colors, depth, stencil, samples: samples as u32 })
}

fn colors(
    descriptor: &RenderPipelineDescriptor,
    outputs: &[Variable],
) -> Result<[Color; MAX_COLOR_ATTACHMENTS]> {
    let unused = Color { writes: wgpu::ColorWrites::NONE, blend: None, blends_in_shader: false };
    let mut colors = [unused; MAX_COLOR_ATTACHMENTS];
    for ((attachment, described), color) in
        (0..).zip(&descriptor.color_attachments).zip(&mut colors)
    {
        let format = described.pixel_format;
        ensure!(
            !(described.blending_enabled && format.is_integer()),
            "blending is enabled for color attachment {attachment}, but its pixel format {format} \
             is not blendable"
        );
        let is_output = has(outputs, &Slot::Color { attachment, index: 0 });
        if !is_output || format == PixelFormat::Invalid || described.write_mask.is_empty() {
            continue;
        }
        (color.writes, color.blend) = (described.write_mask.into(), Blend::new(described));
        ensure!(
            !color.blend.is_some_and(Blend::uses_second_source)
                || has(outputs, &Slot::Color { attachment, index: 1 }),
            "color attachment {attachment} blends with a second source, but the fragment function \
             has no [[color({attachment}), index(1)]] output"
        );
    }
    Ok(colors)
}

/// Checks a fragment function's colours and depth against the attachments.
fn check_fragment(function: &EntryPoint, descriptor: &RenderPipelineDescriptor) -> Result<()> {
    let interface = function.interface();
    let has_depth = descriptor.depth_attachment_pixel_format != PixelFormat::Invalid;
    let inputs = function.used_inputs().map(|input| (input, "input"));
    for (variable, side) in inputs.chain(interface.outputs.iter().map(|output| (output, "output")))
    {
        ensure!(
            has_depth || !matches!(variable.slot, Slot::Builtin(Builtin::Depth(_))),
            "the fragment function writes depth, but the depth attachment's pixel format is Invalid"
        );
        let Slot::Color { attachment, .. } = variable.slot else { continue };
        let described = descriptor.color_attachments.get(attachment as usize);
        let format = described.map_or(PixelFormat::Invalid, |described| described.pixel_format);
        let wanted = match format.component_type() {
            None if side == "output" => continue,
            None => None,
            Some(ComponentType::Uint) => Some(Scalar::U32),
            Some(ComponentType::Sint) => Some(Scalar::I32),
            Some(_) => Some(Scalar::F32),
        };
        ensure!(
            wanted == Some(variable.scalar.between_stages()),
            "the fragment {side} of type {} is not compatible with color attachment {attachment}, \
             whose pixel format is {format}",
            variable.type_name()
        );
    }
    Ok(())
}

/// Whether it shows that a function's depth and stencil tests come before it.
fn has_early_tests(function: &EntryPoint, descriptor: &RenderPipelineDescriptor) -> bool {
    let formats =
        [descriptor.depth_attachment_pixel_format, descriptor.stencil_attachment_pixel_format];
    function.interface().early_fragment_tests
        && formats != [PixelFormat::Invalid; 2]
        && (writes(function)
            || function.discards()
            || descriptor.alpha_to_coverage_enabled
            || has(&function.interface().outputs, &Slot::Builtin(Builtin::SampleMask)))
}
