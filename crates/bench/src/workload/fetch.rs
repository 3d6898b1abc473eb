//! Frames that use framebuffer fetch, against the blending that a wgpu program would use:
//! `lights`, `g-buffer`, `quads` and `quads-ordered`.

use tombac::{
    BlendFactor, ClearColor, CullMode, Indices, PixelFormat, PrimitiveType,
    RenderPassColorAttachmentDescriptor, RenderPipelineDescriptor, StorageMode, TextureUsage,
};
use wgpu::BindingResource::TextureView;
use wgpu::{TextureFormat, TextureUsages};

use super::images::{baseline, ours};
use super::{COLOR_FORMAT, Shader, floats, noise, shader};
use crate::Result;
use crate::clock::Clock;
use crate::contest::{Settings, Side};
use crate::plain::{self, Plain};

const LIGHTS: Shader = shader!("lights");
const QUADS: Shader = shader!("quads");
/// The formats of the light, the albedo and the normal.
const G_BUFFER: [(PixelFormat, TextureFormat); 3] = [
    (PixelFormat::RGBA16Float, TextureFormat::Rgba16Float),
    (PixelFormat::RGBA8Unorm, TextureFormat::Rgba8Unorm),
    (PixelFormat::RGBA16Float, TextureFormat::Rgba16Float),
];
/// The triangles of a box. The bits of a corner's number are its x, y and z.
const BOX: [u16; 36] = [
    0, 2, 1, 1, 2, 3, 4, 5, 6, 5, 7, 6, 0, 1, 4, 1, 5, 4, 2, 6, 3, 3, 6, 7, 0, 4, 2, 2, 4, 6, 1, 3,
    5, 3, 7, 5,
];
const ATTACHMENT: TextureUsages = TextureUsages::RENDER_ATTACHMENT.union(TextureUsages::COPY_SRC);

/// A place, then a colour.
type Item = [[f32; 4]; 2];

/// The lights fetch the G-buffer and the light so far, and return both.
pub fn lights(settings: Settings) -> Result<[Side; 2]> {
    deferred(settings, "accumulate", false)
}

/// The lights fetch only the G-buffer, and the pipeline state blends.
pub fn g_buffer(settings: Settings) -> Result<[Side; 2]> {
    deferred(settings, "contribute", true)
}

fn deferred(settings: Settings, fragment: &str, blends: bool) -> Result<[Side; 2]> {
    let (side, count) = (settings.size(512, 64), settings.size(100, 6));
    let light = |random: &[f32]| -> Item {
        let [red, green, blue] = [2, 3, 4].map(|index| random[index].abs());
        [[random[0], random[1], 0.05, 0.25], [red, green, blue, 2.0 / side as f32]]
    };
    let lights: Vec<_> = floats(1, 5 * count).chunks(5).map(light).collect();
    let device = super::device()?;
    let baseline = plain_deferred(Plain::beside(&device)?, side, lights.clone());

    let library = device.new_library_with_source(LIGHTS.msl, &Default::default())?;
    let pipeline = |vertex, fragment, blends| {
        let (vertex, fragment) = (library.new_function(vertex)?, library.new_function(fragment)?);
        let mut descriptor = RenderPipelineDescriptor::new(&vertex, &fragment, G_BUFFER[0].0);
        for (attachment, (format, _)) in descriptor.color_attachments.iter_mut().zip(G_BUFFER) {
            attachment.pixel_format = format;
        }
        let light = &mut descriptor.color_attachments[0];
        light.blending_enabled = blends;
        light.destination_rgb_blend_factor = BlendFactor::One;
        light.destination_alpha_blend_factor = BlendFactor::One;
        device.new_render_pipeline_state(&descriptor)
    };
    let (surface, volume) =
        (pipeline("cover", "surface", false)?, pipeline("volume", fragment, blends)?);
    let indices = device.new_buffer_with_data(&BOX, StorageMode::Shared)?;
    let attachment = |format| super::texture(&device, side, format, TextureUsage::RENDER_TARGET);
    let target = attachment(G_BUFFER[0].0)?;
    let mut pass = super::clearing(&target);
    for (slot, (format, _)) in pass.color_attachments.iter_mut().zip(G_BUFFER).skip(1) {
        let black = ClearColor::new(0.0, 0.0, 0.0, 1.0);
        *slot = RenderPassColorAttachmentDescriptor::clear(&attachment(format)?, black);
    }
    let ours = ours(Clock::Process, target, move |commands, _| {
        let mut encoder = commands.new_render_command_encoder(&pass);
        encoder.set_render_pipeline_state(&surface);
        encoder.draw_primitives(PrimitiveType::Triangle, 0, 3);
        encoder.set_render_pipeline_state(&volume);
        encoder.set_cull_mode(CullMode::Back);
        for light in &lights {
            encoder.set_vertex_bytes(0, light);
            encoder.set_fragment_bytes(0, light);
            let corners = Indices::u16(&indices);
            encoder.draw_indexed_primitives(PrimitiveType::Triangle, BOX.len(), corners);
        }
    });
    Ok([ours, baseline])
}

fn plain_deferred(gpu: Plain, side: u32, lights: Vec<Item>) -> Side {
    let module = gpu.module(LIGHTS.wgsl);
    let [light, albedo, normal] = G_BUFFER.map(|(_, format)| format);
    let targets = [Some(albedo.into()), Some(normal.into())];
    let surface = gpu.pipeline_into(&module, ["cover", "surface"], Default::default(), &targets);
    let culling = wgpu::PrimitiveState {
        front_face: wgpu::FrontFace::Cw,
        cull_mode: Some(wgpu::Face::Back),
        ..Default::default()
    };
    let volume = gpu.pipeline_into(&module, ["volume", "contribute"], culling, &adding(light));
    let usage = ATTACHMENT | TextureUsages::TEXTURE_BINDING;
    let g_buffer = [albedo, normal].map(|format| gpu.texture(side, format, usage));
    let group = gpu.group(&volume.get_bind_group_layout(0), g_buffer.each_ref().map(TextureView));
    let indices = gpu.buffer_with(&BOX, wgpu::BufferUsages::INDEX);
    let target = gpu.texture(side, light, ATTACHMENT);
    baseline(gpu, Clock::Process, target, move |encoder, target| {
        let mut pass = plain::render_pass(encoder, &g_buffer.each_ref(), None);
        pass.set_pipeline(&surface);
        pass.draw(0..3, 0..1);
        drop(pass);
        let mut pass = plain::render_pass(encoder, &[target], None);
        pass.set_pipeline(&volume);
        pass.set_bind_group(0, &group, &[]);
        pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint16);
        for light in &lights {
            pass.set_immediates(0, bytemuck::bytes_of(light));
            pass.draw_indexed(0..BOX.len() as u32, 0, 0..1);
        }
    })
}

/// Overlapping quads, a draw each, that add to an 8-bit target.
pub fn quads(settings: Settings) -> Result<[Side; 2]> {
    quads_with(settings, "add")
}

/// The same with a function that must really fetch.
pub fn ordered_quads(settings: Settings) -> Result<[Side; 2]> {
    quads_with(settings, "add_in_order")
}

fn quads_with(settings: Settings, fragment: &str) -> Result<[Side; 2]> {
    let (side, count) = (settings.size(512, 64), settings.size(2000, 20));
    let quad = |random: &[u8]| -> Item {
        let [x, y] = [0, 1].map(|index| f32::from(random[index]) / 136.0 - 1.0);
        [[x, y, 0.125, 0.125], [2, 3, 4, 5].map(|index| f32::from(random[index] / 8) / 255.0)]
    };
    let quads: Vec<_> = noise(1, 6 * count).chunks(6).map(quad).collect();
    let device = super::device()?;
    let baseline = plain_quads(Plain::beside(&device)?, side, quads.clone());

    let library = device.new_library_with_source(QUADS.msl, &Default::default())?;
    let (place, add) = (library.new_function("place")?, library.new_function(fragment)?);
    let descriptor = RenderPipelineDescriptor::new(&place, &add, COLOR_FORMAT);
    let pipeline = device.new_render_pipeline_state(&descriptor)?;
    let target = super::texture(&device, side, COLOR_FORMAT, TextureUsage::RENDER_TARGET)?;
    let ours = ours(Clock::Process, target, move |commands, target| {
        let mut encoder = commands.new_render_command_encoder(&super::clearing(target));
        encoder.set_render_pipeline_state(&pipeline);
        for quad in &quads {
            encoder.set_vertex_bytes(0, quad);
            encoder.draw_primitives(PrimitiveType::TriangleStrip, 0, 4);
        }
    });
    Ok([ours, baseline])
}

fn plain_quads(gpu: Plain, side: u32, quads: Vec<Item>) -> Side {
    let topology = wgpu::PrimitiveTopology::TriangleStrip;
    let strips = wgpu::PrimitiveState { topology, ..Default::default() };
    let (module, targets) = (gpu.module(QUADS.wgsl), adding(plain::COLOR_FORMAT));
    let pipeline = gpu.pipeline_into(&module, ["place", "paint"], strips, &targets);
    let target = gpu.texture(side, plain::COLOR_FORMAT, ATTACHMENT);
    baseline(gpu, Clock::Process, target, move |encoder, target| {
        let mut pass = plain::render_pass(encoder, &[target], None);
        pass.set_pipeline(&pipeline);
        for quad in &quads {
            pass.set_immediates(0, bytemuck::bytes_of(quad));
            pass.draw(0..4, 0..1);
        }
    })
}

/// One colour target, to which fragments are added.
fn adding(format: TextureFormat) -> [Option<wgpu::ColorTargetState>; 1] {
    let (src_factor, dst_factor) = (wgpu::BlendFactor::One, wgpu::BlendFactor::One);
    let sum = wgpu::BlendComponent { src_factor, dst_factor, operation: wgpu::BlendOperation::Add };
    let blend = Some(wgpu::BlendState { color: sum, alpha: sum });
    [Some(wgpu::ColorTargetState { blend, ..format.into() })]
}
