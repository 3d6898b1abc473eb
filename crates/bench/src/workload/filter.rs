//! `bgra`: a filter that works in place on BGRA8, against the same on RGBA8.
//!
//! Both sides are Tombac, since wgpu can't write BGRA8 in place. It gives the expected picture.

use tombac::{PixelFormat, Region, TextureUsage};
use wgpu::util::{DeviceExt, TextureDataOrder};
use wgpu::{BindingResource, TextureUsages};

use super::images::{baseline, ours};
use super::{Shader, noise, shader};
use crate::Result;
use crate::clock::Clock;
use crate::contest::{self, Sample, Settings, Side};
use crate::plain::{self, Plain};

const SHADER: Shader = shader!("filter");

pub fn sides(settings: Settings) -> Result<[Side; 2]> {
    let side = settings.size(1024, 64);
    let pixels = noise(1, 4 * side * side);
    let device = super::device()?;
    let filtering = |format, pixels: &[u8]| -> Result<Side> {
        let pipeline = super::kernel(&device, SHADER.msl)?;
        let usage = TextureUsage::SHADER_READ | TextureUsage::SHADER_WRITE;
        let (picture, side) = (super::texture(&device, side, format, usage)?, side as usize);
        picture.replace_region(Region::new_2d(0, 0, side, side), 0, pixels, 0)?;
        Ok(ours(Clock::Process, picture, move |commands, picture| {
            let mut encoder = commands.new_compute_command_encoder();
            encoder.set_compute_pipeline_state(&pipeline);
            encoder.set_texture(0, picture);
            encoder.dispatch_threads([side, side, 1], [8, 8, 1]);
        }))
    };
    let mut bgra = filtering(PixelFormat::BGRA8Unorm, &swap_red_and_blue(pixels.clone()))?;
    let mut rgba = filtering(PixelFormat::RGBA8Unorm, &pixels)?;
    let mut expected = plain_filter(Plain::beside(&device)?, side, &pixels);

    let bgra = move || {
        let Sample { cost, output } = bgra()?;
        Ok(Sample { cost, output: swap_red_and_blue(output) })
    };
    let rgba = move || {
        let sample = rgba()?;
        contest::compare(&sample.output, &expected()?.output)?;
        Ok(sample)
    };
    Ok([Box::new(bgra), Box::new(rgba)])
}

fn swap_red_and_blue<T>(mut components: Vec<T>) -> Vec<T> {
    components.chunks_mut(4).for_each(|pixel| pixel.swap(0, 2));
    components
}

fn plain_filter(gpu: Plain, side: u32, pixels: &[u8]) -> Side {
    let pipeline = gpu.kernel(SHADER.wgsl);
    let usage = TextureUsages::STORAGE_BINDING | TextureUsages::COPY_SRC;
    let (descriptor, order) =
        (plain::square(side, plain::COLOR_FORMAT, usage), TextureDataOrder::LayerMajor);
    let picture = gpu.device.create_texture_with_data(&gpu.queue, &descriptor, order, pixels);
    let picture = picture.create_view(&Default::default());
    let group =
        gpu.group(&pipeline.get_bind_group_layout(0), [BindingResource::TextureView(&picture)]);
    baseline(gpu, Clock::Process, picture, move |encoder, _| {
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.dispatch_workgroups(side / 8, side / 8, 1);
    })
}
