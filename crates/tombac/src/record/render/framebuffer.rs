//! A checked pass descriptor: the images that are drawn into, and how each starts and ends.

use super::pass_descriptor::{
    ClearColor, LoadAction, MultisampleDepthResolveFilter, MultisampleStencilResolveFilter,
    RenderPassAttachmentDescriptor, RenderPassDescriptor, StoreAction,
};
use crate::base::error::{Error, Result, ensure};
use crate::device::Device;
use crate::format::{Encoding, PixelFormat};
use crate::pipeline::render::descriptor::MAX_COLOR_ATTACHMENTS;
use crate::pipeline::render::formats::{
    AttachmentFormats, ColorFormat, PassFormats, PixelFormats, depth_stencil_format,
};
use crate::resource::buffer::Buffer;
use crate::resource::options::StorageMode;
use crate::resource::texture::attachment::Attachment;
use crate::resource::texture::{Texture, TextureType};

/// The colour attachments, then depth, then stencil.
pub(crate) const TARGETS: usize = MAX_COLOR_ATTACHMENTS + 2;
pub(crate) const DEPTH: usize = MAX_COLOR_ATTACHMENTS;
pub(crate) const STENCIL: usize = DEPTH + 1;

/// Metal's bound on the layers of a pass.
const MAX_LAYERS: usize = 2048;

pub(crate) struct Framebuffer {
    pub targets: [Option<Target>; TARGETS],
    /// The width and height that are drawn into; zero if nothing says.
    pub size: [u32; 2],
    pub pixel_formats: PixelFormats,
    pub formats: PassFormats,
    pub depth_filter: MultisampleDepthResolveFilter,
    pub stencil_filter: MultisampleStencilResolveFilter,
    pub visibility_buffer: Option<Buffer>,
    /// Which layer of the pass it is, and how many there are. The pass is replayed for each.
    pub layer: u32,
    pub layer_count: u32,
    /// In the first layer, the others.
    later_layers: Vec<Self>,
}

/// One attachment.
pub(crate) struct Target {
    pub texture: Texture,
    pub image: Attachment,
    pub load: LoadAction,
    /// A depth or a stencil value is in the first component.
    pub clear: [f64; 4],
    pub resolve: Option<(Texture, Attachment)>,
    /// Whether the descriptor left the store action to the encoder.
    pub is_store_open: bool,
}

/// What a target is called in messages.
pub(crate) fn target_name(index: usize) -> String {
    match index {
        DEPTH => "the depth attachment".to_owned(),
        STENCIL => "the stencil attachment".to_owned(),
        _ => format!("color attachment {index}"),
    }
}

/// The attachments of a descriptor, in the order of [`Framebuffer::targets`].
pub(crate) fn attachments(
    descriptor: &RenderPassDescriptor,
) -> [&RenderPassAttachmentDescriptor; TARGETS] {
    std::array::from_fn(|index| match index {
        DEPTH => &*descriptor.depth_attachment,
        STENCIL => &*descriptor.stencil_attachment,
        _ => &*descriptor.color_attachments[index],
    })
}

impl Framebuffer {
    pub fn new(device: &Device, descriptor: &RenderPassDescriptor) -> Result<Self> {
        let count = descriptor.render_target_array_length;
        ensure!(
            count <= MAX_LAYERS,
            "the render target array length ({count}) must be <= {MAX_LAYERS}"
        );
        let mut first = Self::of_layer(device, descriptor, 0)?;
        for layer in 1..count {
            let made = Self::of_layer(device, descriptor, layer);
            let context = format_args!("layer {layer} of a render target array length of {count}");
            first.later_layers.push(made.map_err(|error| error.context(context))?);
        }
        Ok(first)
    }

    /// This first layer, and the others.
    pub fn layers(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.later_layers)
    }

    fn of_layer(device: &Device, descriptor: &RenderPassDescriptor, layer: usize) -> Result<Self> {
        let mut targets = [const { None }; TARGETS];
        for (index, attachment) in attachments(descriptor).into_iter().enumerate() {
            let Some(texture) = &attachment.texture else { continue };
            let target = Target::new(device, descriptor, [index, layer], texture, attachment);
            targets[index] = Some(target.map_err(|error| error.context(target_name(index)))?);
        }
        ensure_apart(&targets)?;
        if let Some(buffer) = &descriptor.visibility_result_buffer {
            device.ensure_owns(buffer.device(), "visibility result buffer")?;
        }

        // Pipeline states must match Metal's formats, while variants are made for those in storage.
        let format = |index: usize| {
            targets[index].as_ref().map_or(PixelFormat::Invalid, |it| it.texture.pixel_format())
        };
        let pixel_formats = PixelFormats {
            colors: std::array::from_fn(format),
            depth: format(DEPTH),
            stencil: format(STENCIL),
            samples: sample_count(device, descriptor, &targets)?,
        };
        let gpu = device.gpu();
        let color = |index: usize| {
            let stored = targets[index].as_ref()?.image.format;
            Some(ColorFormat::new(gpu, pixel_formats.colors[index], stored))
        };
        let [depth, stencil] =
            [DEPTH, STENCIL].map(|at| targets[at].as_ref().map(|it| it.image.format));
        let (depth_stencil, is_separate) = depth_stencil_format(gpu, depth, stencil);
        let formats = AttachmentFormats::new(std::array::from_fn(color), depth_stencil);
        let is_layered = descriptor.render_target_array_length > 1;
        let limit = gpu.caps.limits.max_color_attachment_bytes_per_sample;
        Ok(Self {
            size: size(device, descriptor, &targets)?,
            pixel_formats,
            formats: PassFormats::new(&formats, is_separate, is_layered, limit),
            depth_filter: descriptor.depth_attachment.depth_resolve_filter,
            stencil_filter: descriptor.stencil_attachment.stencil_resolve_filter,
            visibility_buffer: descriptor.visibility_result_buffer.clone(),
            layer: layer as u32,
            layer_count: descriptor.render_target_array_length.max(1) as u32,
            later_layers: Vec::new(),
            targets,
        })
    }

    /// Checks the store actions, which the encoder may have set.
    pub fn check_stores(&self, stores: &[StoreAction; TARGETS]) -> Result<()> {
        for (index, (target, &store)) in self.targets.iter().zip(stores).enumerate() {
            let Some(target) = target else { continue };
            target.check_store(store).map_err(|error| error.context(target_name(index)))?;
        }
        Ok(())
    }
}

impl Target {
    fn new(
        device: &Device,
        pass: &RenderPassDescriptor,
        [index, layer]: [usize; 2],
        texture: &Texture,
        attachment: &RenderPassAttachmentDescriptor,
    ) -> Result<Self> {
        device.ensure_owns(texture.device(), "texture")?;
        let (format, load) = (texture.pixel_format(), attachment.load_action);
        let (is_renderable, kind) = match index {
            DEPTH => (format.has_depth(), "depth"),
            STENCIL => (format.has_stencil(), "stencil"),
            _ => (format.is_color_renderable(), "color"),
        };
        ensure!(is_renderable, "the pixel format {format} is not {kind} renderable");
        ensure!(
            load != LoadAction::Load || texture.storage_mode() != StorageMode::Memoryless,
            "the contents of a Memoryless texture can't be loaded"
        );
        let clear = match index {
            DEPTH => {
                let depth = pass.depth_attachment.clear_depth;
                ensure!(
                    load != LoadAction::Clear || (0.0..=1.0).contains(&depth),
                    "the clear depth ({depth}) must be from 0 to 1"
                );
                [if format == PixelFormat::Depth16Unorm {
                    truncated_to_16_bits(depth)
                } else {
                    depth
                }; 4]
            }
            STENCIL => [f64::from(pass.stencil_attachment.clear_stencil as u8); 4],
            _ => clear_value(device, format, pass.color_attachments[index].clear_color),
        };
        let image_of = |texture: &Texture, level, mut slice: usize, mut plane: usize| {
            let first =
                if texture.texture_type() == TextureType::D3 { &mut plane } else { &mut slice };
            *first = first.saturating_add(layer);
            texture.attachment(level, slice, plane, index == STENCIL)
        };
        let image = image_of(texture, attachment.level, attachment.slice, attachment.depth_plane)?;

        let is_store_open = attachment.store_action == StoreAction::Unknown;
        let may_resolve = attachment.store_action.resolves() || is_store_open;
        let resolve = attachment.resolve_texture.as_ref().filter(|_| may_resolve).map(|resolve| {
            device.ensure_owns(resolve.device(), "resolve texture")?;
            let (level, slice) = (attachment.resolve_level, attachment.resolve_slice);
            let image = image_of(resolve, level, slice, attachment.resolve_depth_plane)?;
            Ok((resolve.clone(), image))
        });
        let resolve =
            resolve.transpose().map_err(|error: Error| error.context("resolve texture"))?;
        Ok(Self { texture: texture.clone(), image, load, clear, resolve, is_store_open })
    }

    fn check_store(&self, store: StoreAction) -> Result<()> {
        ensure!(
            store != StoreAction::Unknown,
            "the store action is still Unknown at the end of the encoder"
        );
        ensure!(
            !store.stores() || self.texture.storage_mode() != StorageMode::Memoryless,
            "the contents of a Memoryless texture can't be stored"
        );
        if !store.resolves() {
            return Ok(());
        }
        let Some((texture, image)) = &self.resolve else {
            return Err(Error::invalid(format!(
                "the store action {store} needs a resolve texture"
            )));
        };
        let (format, target) = (self.texture.pixel_format(), texture.pixel_format());
        ensure!(self.image.sample_count > 1, "only a multisample texture can be resolved");
        ensure!(image.sample_count == 1, "the resolve texture must not be multisample");
        ensure!(
            texture.storage_mode() != StorageMode::Memoryless,
            "the resolve texture must not be Memoryless"
        );
        ensure!(
            format == target,
            "the resolve texture's pixel format ({target}) must match the texture's ({format})"
        );
        ensure!(
            !(format.is_color_renderable() && format.is_integer()),
            "the pixel format {format} can't be resolved"
        );
        let (from, to) = ([self.image.width, self.image.height], [image.width, image.height]);
        ensure!(
            from[0] <= to[0] && from[1] <= to[1],
            "the resolve texture ({}x{}) is smaller than the texture ({}x{})",
            to[0],
            to[1],
            from[0],
            from[1]
        );
        Ok(())
    }
}

/// Only depth and stencil may share an image.
fn ensure_apart(targets: &[Option<Target>; TARGETS]) -> Result<()> {
    let colors = targets[..DEPTH].iter().enumerate();
    let colors = colors.filter_map(|(index, target)| Some((index, &target.as_ref()?.image)));
    for (index, image) in colors.clone() {
        if let Some((earlier, _)) = colors.clone().find(|(i, it)| *i < index && it.is_same(image)) {
            return Err(Error::invalid(format!(
                "color attachments {earlier} and {index} are the same image"
            )));
        }
    }
    Ok(())
}

fn sample_count(
    device: &Device,
    descriptor: &RenderPassDescriptor,
    targets: &[Option<Target>],
) -> Result<u32> {
    let mut counts = targets.iter().flatten().map(|target| target.image.sample_count);
    let Some(first) = counts.next() else {
        let count = descriptor.default_raster_sample_count.max(1);
        ensure!(
            device.supports_texture_sample_count(count),
            "the default raster sample count ({count}) is not supported by the device"
        );
        return Ok(count as u32);
    };
    match counts.find(|&count| count != first) {
        None => Ok(first),
        Some(other) => Err(Error::invalid(format!(
            "the attachments must have one sample count, but have {first} and {other}"
        ))),
    }
}

fn size(
    device: &Device,
    descriptor: &RenderPassDescriptor,
    targets: &[Option<Target>],
) -> Result<[u32; 2]> {
    let side = |name: &str, given: usize, of: fn(&Attachment) -> u32| {
        let smallest = targets.iter().flatten().map(|target| of(&target.image)).min();
        let limit = smallest.unwrap_or(device.caps().limits.max_texture_dimension_2d);
        ensure!(given <= limit as usize, "the render target {name} ({given}) must be <= {limit}");
        Ok(if given == 0 { smallest.unwrap_or(0) } else { given as u32 })
    };
    Ok([
        side("width", descriptor.render_target_width, |image| image.width)?,
        side("height", descriptor.render_target_height, |image| image.height)?,
    ])
}

/// A clear truncates a 16-bit depth, as was measured on Apple's GPUs by steelbrain/metal2vulkan. An
/// adapter may round or truncate, and does the same with a value that is a little above a step.
fn truncated_to_16_bits(depth: f64) -> f64 {
    let steps = f64::from(u16::MAX);
    (((f64::from(depth as f32) * steps).floor() + 0.25) / steps).min(1.0)
}

/// A colour as `format` would hold it, for a texture that may be stored in a wider one. Apple's
/// GPUs round a clear colour to the nearest half float, but truncate it to the packed floats.
fn clear_value(device: &Device, format: PixelFormat, color: ClearColor) -> [f64; 4] {
    let given = [color.red, color.green, color.blue, color.alpha];
    let Some(texel) = format.texel() else { return given };
    // SwiftShader stores infinity as a NaN, and this as infinity.
    let half_infinity =
        if device.caps().quirks.faulty_half_infinity { 65536.0 } else { f64::INFINITY };
    std::array::from_fn(|lane| {
        let (value, bits) = (given[lane], i32::from(texel.bits[lane]));
        let (unsigned, signed) = (2f64.powi(bits) - 1.0, 2f64.powi(bits - 1) - 1.0);
        match texel.encoding {
            _ if bits == 0 => f64::from(lane == 3),
            Encoding::Unorm => (value.clamp(0.0, 1.0) * unsigned).round() / unsigned,
            Encoding::Snorm => (value.clamp(-1.0, 1.0) * signed).round() / signed,
            Encoding::Srgb => value.clamp(0.0, 1.0),
            Encoding::Uint => value.clamp(0.0, unsigned),
            Encoding::Sint => value.clamp(-signed - 1.0, signed),
            Encoding::Float if bits == 16 => match round_float(value, 10, f64::round_ties_even) {
                rounded if rounded.abs() >= 65536.0 => half_infinity.copysign(value),
                rounded => rounded,
            },
            Encoding::Float if bits < 16 && value <= 0.0 => 0.0,
            Encoding::Float if bits < 16 && value.is_finite() => {
                round_float(value.min(65535.0), bits - 5, f64::trunc)
            }
            Encoding::SharedExponent => with_shared_exponent(value, given),
            _ => value,
        }
    })
}

/// A component of `color` as `RGB9E5Float` holds it.
fn with_shared_exponent(value: f64, color: [f64; 4]) -> f64 {
    let clamp = |value: f64| if value > 0.0 { value.min(65408.0) } else { 0.0 };
    let largest = color[..3].iter().map(|&value| clamp(value)).fold(0.0, f64::max);
    let step = (largest.log2().floor() - 8.0).max(-24.0).exp2();
    (clamp(value) / step).floor() * step
}

/// Rounds to a float that has 5 bits of exponent, were there no largest. Drivers may round in
/// either way.
fn round_float(value: f64, mantissa_bits: i32, to_whole: fn(f64) -> f64) -> f64 {
    let exponent = value.abs().log2().floor().clamp(-14.0, 16.0);
    let step = (exponent - f64::from(mantissa_bits)).exp2();
    to_whole(value / step) * step
}
