//! The run time of shaders that make a picture: `blur` and `shading`.

use tombac::{
    CommandBuffer, PrimitiveType, RenderPipelineDescriptor, SamplerDescriptor, SamplerMinMagFilter,
    StorageMode, Texture, TextureUsage,
};
use wgpu::BindingResource::{Sampler, TextureView};
use wgpu::TextureUsages;

use super::{COLOR_FORMAT, Shader, noise, shader};
use crate::Result;
use crate::clock::Clock;
use crate::contest::{Sample, Settings, Side};
use crate::plain::{self, Plain};

const BLUR: Shader = shader!("blur");
const SHADING: Shader = shader!("shading");
const LIGHTS: u32 = 8;

pub fn blur(settings: Settings) -> Result<[Side; 2]> {
    let side = settings.size(512, 64);
    let pixels = noise(1, 4 * side * side);

    let device = super::device()?;
    let pipeline = super::kernel(&device, BLUR.msl)?;
    let source = super::picture(&device, side, &pixels)?;
    let blurred = super::texture(&device, side, COLOR_FORMAT, TextureUsage::SHADER_WRITE)?;
    let ours = ours(settings.elapsed, blurred, move |commands, blurred| {
        let mut encoder = commands.new_compute_command_encoder();
        encoder.set_compute_pipeline_state(&pipeline);
        encoder.set_textures(0, [&source, blurred]);
        encoder.dispatch_threads([side as usize, side as usize, 1], [8, 8, 1]);
    });

    let gpu = Plain::beside(&device)?;
    let pipeline = gpu.kernel(BLUR.wgsl);
    let source = gpu.picture(side, &pixels);
    let usage = TextureUsages::STORAGE_BINDING | TextureUsages::COPY_SRC;
    let blurred = gpu.texture(side, plain::COLOR_FORMAT, usage);
    let group = gpu.group(&pipeline.get_bind_group_layout(0), [&source, &blurred].map(TextureView));
    let baseline = baseline(gpu, settings.elapsed, blurred, move |encoder, _| {
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.dispatch_workgroups(side / 8, side / 8, 1);
    });
    Ok([ours, baseline])
}

pub fn shading(settings: Settings) -> Result<[Side; 2]> {
    let (side, map_side) = (settings.size(768, 64), 64);
    let (pixels, lights) = (noise(1, 4 * map_side * map_side), lights());

    let device = super::device()?;
    let library = device.new_library_with_source(SHADING.msl, &Default::default())?;
    let (cover, shade) = (library.new_function("cover")?, library.new_function("shade")?);
    let descriptor = RenderPipelineDescriptor::new(&cover, &shade, COLOR_FORMAT);
    let pipeline = device.new_render_pipeline_state(&descriptor)?;
    let buffer = device.new_buffer_with_data(&lights, StorageMode::Shared)?;
    let map = super::picture(&device, map_side, &pixels)?;
    let mut sampler = SamplerDescriptor::default();
    [sampler.min_filter, sampler.mag_filter] = [SamplerMinMagFilter::Linear; 2];
    let sampler = device.new_sampler_state(&sampler)?;
    let target = super::texture(&device, side, COLOR_FORMAT, TextureUsage::RENDER_TARGET)?;
    let ours = ours(settings.elapsed, target, move |commands, target| {
        let mut encoder = commands.new_render_command_encoder(&super::clearing(target));
        encoder.set_render_pipeline_state(&pipeline);
        encoder.set_fragment_buffer(0, &buffer, 0);
        encoder.set_fragment_texture(0, &map);
        encoder.set_fragment_sampler_state(0, &sampler);
        encoder.draw_primitives(PrimitiveType::Triangle, 0, 3);
    });

    let gpu = Plain::beside(&device)?;
    let pipeline = gpu.render_pipeline((&gpu.module(SHADING.wgsl), "shade"), None, &[], None);
    let buffer = gpu.buffer_with(&lights, wgpu::BufferUsages::UNIFORM);
    let map = gpu.picture(map_side, &pixels);
    let sampler = gpu.device.create_sampler(&wgpu::SamplerDescriptor {
        min_filter: wgpu::FilterMode::Linear,
        mag_filter: wgpu::FilterMode::Linear,
        ..Default::default()
    });
    let bindings = [buffer.as_entire_binding(), TextureView(&map), Sampler(&sampler)];
    let group = gpu.group(&pipeline.get_bind_group_layout(0), bindings);
    let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC;
    let target = gpu.texture(side, plain::COLOR_FORMAT, usage);
    let baseline = baseline(gpu, settings.elapsed, target, move |encoder, target| {
        let mut pass = plain::render_pass(encoder, &[target], None);
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.draw(0..3, 0..1);
    });
    Ok([ours, baseline])
}

/// The shaders' `Lights`: a ring of them above the surface, then their number.
fn lights() -> Vec<[u32; 4]> {
    let light = |index: u32| {
        let (sine, cosine) = (index as f32).sin_cos();
        [[sine, cosine, 0.6, 0.0], [sine.abs(), cosine.abs(), 0.5, 0.0]]
    };
    let vectors = (0..LIGHTS).flat_map(light).map(|vector| vector.map(f32::to_bits));
    vectors.chain([[LIGHTS, 0, 0, 0]]).collect()
}

/// A side that times a command buffer from encoding to completion, and gives `target`.
pub fn ours(
    clock: Clock,
    target: Texture,
    encode: impl Fn(&CommandBuffer, &Texture) + 'static,
) -> Side {
    let queue = target.device().new_command_queue();
    Box::new(move || {
        let (cost, ()) = clock.time(|| {
            Ok(super::commit(&queue, |commands| encode(commands, &target))
                .wait_until_completed()?)
        })?;
        Ok(Sample { cost, output: super::read_pixels(&target)? })
    })
}

/// The same for a wgpu submission.
pub fn baseline(
    gpu: Plain,
    clock: Clock,
    target: wgpu::TextureView,
    encode: impl Fn(&mut wgpu::CommandEncoder, &wgpu::TextureView) + 'static,
) -> Side {
    Box::new(move || {
        let (cost, ()) = clock.time(|| {
            gpu.submit(|encoder| encode(encoder, &target));
            gpu.wait()
        })?;
        Ok(Sample { cost, output: gpu.read_pixels(&target)? })
    })
}
