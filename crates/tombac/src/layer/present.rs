//! Puts a drawable's picture in the texture that is shown: by a copy, or by a draw that stretches
//! it and converts its colours.

use tombac_msl::{ConstSampler, Filter};

use super::color_space::Conversion;
use crate::base::error::Result;
use crate::format::PixelFormat;
use crate::gpu::GpuTexture;
use crate::replay::internal::{FullscreenDraw, FullscreenPass, Resource};
use crate::resource::sampler::NativeSampler;
use crate::resource::texture::Texture;

pub(super) const ACTIVITY: &str = "presenting a drawable";

/// Submits the work that makes `target` show `drawable`.
pub(super) fn submit(
    drawable: &Texture,
    target: &GpuTexture,
    conversion: Option<Conversion>,
) -> Result<()> {
    let (gpu, source) = (drawable.device().gpu(), drawable.gpu_texture()?);
    gpu.checked(ACTIVITY, || {
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let can_copy = conversion.is_none()
            && target.usage().contains(wgpu::TextureUsages::COPY_DST)
            && (source.format(), source.size()) == (target.format(), target.size());
        if can_copy {
            let (from, to) = (source.as_image_copy(), target.as_image_copy());
            encoder.copy_texture_to_texture(from, to, source.size());
        } else {
            draw(&mut encoder, drawable, target, conversion)?;
        }
        gpu.counters.submissions.increment();
        gpu.queue.submit([encoder.finish()]);
        Ok(())
    })?
}

fn draw(
    encoder: &mut wgpu::CommandEncoder,
    drawable: &Texture,
    target: &GpuTexture,
    conversion: Option<Conversion>,
) -> Result<()> {
    let (device, source) = (drawable.device(), drawable.gpu_texture()?);
    // These two formats are kept as half floats, which hold the decoded values.
    let is_decoded = source.format().has_srgb_suffix()
        || [PixelFormat::BGR10_XR_sRGB, PixelFormat::BGRA10_XR_sRGB]
            .contains(&drawable.pixel_format());
    let mut smooth = ConstSampler::default();
    (smooth.mag_filter, smooth.min_filter) = (Filter::Linear, Filter::Linear);
    let sampler = NativeSampler::get(device, smooth, false)?;
    let source = source.view(device.gpu(), source.image(0, 0))?;
    let pass = FullscreenPass {
        shader: include_str!("present.wgsl"),
        resources: &[Resource::View(&source), Resource::Sampler(&sampler)],
        target: &target.target(device.gpu(), target.format(), [0, 0])?,
        rectangle: [0, 0, target.width(), target.height()],
        argument: conversion.map_or(0, |conversion| conversion.argument(is_decoded)),
    };
    let function = if conversion.is_some() { "convert" } else { "stretch" };
    pass.draw(device, encoder, &[FullscreenDraw::color(function)])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::layer::color_space::{ColorSpace, Output};
    use crate::{Device, Region, TextureDescriptor, TextureUsage};

    /// No display here takes extended values, so a texture stands in for one.
    #[test]
    fn an_extended_display_gets_wide_colours_and_with_edr_bright_ones() {
        let device = Device::system_default().unwrap();
        let mut descriptor = TextureDescriptor::texture_2d(PixelFormat::RGBA16Float, 1, 1, false);
        descriptor.usage = TextureUsage::RENDER_TARGET | TextureUsage::SHADER_READ;
        let [drawable, display] = [(); 2].map(|()| device.new_texture(&descriptor).unwrap());
        let red = [4.0, 0.0, 0.0, 1.0].map(half::f16::from_f32);
        drawable.replace_region(Region::new_2d(0, 0, 1, 1), 0, &red, 0).unwrap();
        // This waits for the upload.
        assert_eq!(drawable.to_vec::<half::f16>(0, 0).unwrap(), red);
        for (is_edr, white, scale) in [(false, 1.0, 1.0), (true, 1.0, 4.0), (true, 2.5, 10.0)] {
            let (from, to) =
                (ColorSpace::ExtendedLinearDisplayP3, Output::ExtendedLinear { white });
            let conversion = Conversion { from, to, is_edr, is_premultiplied: false };
            submit(&drawable, display.gpu_texture().unwrap(), Some(conversion)).unwrap();
            let shown = display.to_vec::<half::f16>(0, 0).unwrap();
            // P3's red in linear sRGB.
            for (found, wanted) in shown.iter().zip([1.2249, -0.0421, -0.0196]) {
                assert!(
                    (found.to_f32() / scale - wanted).abs() < 2e-3,
                    "{is_edr} {white}: {shown:?}"
                );
            }
        }
    }
}
