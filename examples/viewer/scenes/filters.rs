//! A chain of kernels on a picture: saturation, then a Gaussian blur across and down.

use bytemuck::{Pod, Zeroable};
use glam::Vec2;
use tombac::{ComputePipelineState, PixelFormat, SamplerMinMagFilter, Texture, TextureUsage};
use tombac_kit::types::Int2;
use tombac_kit::{Result, TextureOptions, check_layout, shader_struct};

use crate::content::pictures;
use crate::panel::{Panels, Rect};
use crate::scene::{Frame, Scene};
use crate::stage::{Stage, shader};

const SIDE: usize = 384;

shader_struct! {
    #[derive(Clone, Copy, Pod, Zeroable)]
    struct Blur {
        step: Int2,
        sigma: f32,
        radius: i32,
    }
}

pub struct Filters {
    saturate: ComputePipelineState,
    blur: ComputePipelineState,
    /// The picture, then what each kernel makes of the one before.
    textures: [Texture; 4],
    panels: Panels,
}

impl Filters {
    pub fn new(stage: &Stage) -> Result<Self> {
        let library = stage.library(shader!("filters.metal"))?;
        let blur = stage.kernel(&library, "gaussian_blur")?;
        check_layout::<Blur>(&blur.reflection().arguments, "blur")?;
        let mut as_stored = TextureOptions::default();
        as_stored.srgb = Some(false);
        let picture =
            stage.loader.new_texture(pictures::balloons(SIDE).to_texture_data()?, &as_stored)?;
        let usage = TextureUsage::SHADER_READ | TextureUsage::SHADER_WRITE;
        let result = || stage.target(PixelFormat::RGBA8Unorm, (SIDE, SIDE), usage);
        Ok(Self {
            saturate: stage.kernel(&library, "adjust_saturation")?,
            blur,
            textures: [picture, result()?, result()?, result()?],
            panels: Panels::new(stage, SamplerMinMagFilter::Linear)?,
        })
    }
}

/// The saturation, and the blur's standard deviation in texels.
fn settings(time: f32) -> (f32, f32) {
    (0.9 + 0.9 * (1.2 * time).cos(), 3.2 - 2.4 * (0.9 * time).cos())
}

impl Scene for Filters {
    fn draw(&mut self, frame: &mut Frame<'_>) -> Result<()> {
        let (saturation, sigma) = settings(frame.time);
        let blur =
            |step: [i32; 2]| Blur { step: step.into(), sigma, radius: (3.0 * sigma).ceil() as i32 };
        let (across, down) = (blur([1, 0]), blur([0, 1]));
        let chain = [
            (&self.saturate, bytemuck::bytes_of(&saturation)),
            (&self.blur, bytemuck::bytes_of(&across)),
            (&self.blur, bytemuck::bytes_of(&down)),
        ];
        // Each filter reads the texture that the one before it wrote.
        let mut compute = frame.commands.new_compute_command_encoder();
        for ((kernel, settings), textures) in chain.into_iter().zip(self.textures.windows(2)) {
            compute.set_compute_pipeline_state(kernel);
            compute.set_texture(0, &textures[0]);
            compute.set_texture(1, &textures[1]);
            compute.set_bytes(0, settings);
            compute.dispatch_threads([SIDE, SIDE, 1], [16, 8, 1]);
        }
        compute.end_encoding();

        let names = [
            "original".to_owned(),
            format!("saturation {saturation:.2}"),
            "blurred across".to_owned(),
            format!("and down, sigma {sigma:.1}"),
        ];
        let part = Rect::zoomed(&frame.camera).cropped_to(frame.size);
        let mut encoder = frame.begin_flat()?;
        // The first mode shows all four steps, and the other only the result.
        if frame.mode == 0 {
            for (index, (texture, name)) in self.textures.iter().zip(names).enumerate() {
                let place = Rect::cell(index, 2, 2, Vec2::ONE / frame.size);
                self.panels.draw(&mut encoder, texture, part, place);
                frame.captions.push((place.foot() * frame.size, name));
            }
        } else {
            self.panels.draw(&mut encoder, &self.textures[3], part, Rect::WHOLE);
        }
        encoder.end_encoding();
        Ok(())
    }

    fn modes(&self) -> Vec<&str> {
        vec!["each step", "the result"]
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;
    use crate::rig::{self, Rig};

    #[test]
    fn the_result_matches_a_two_dimensional_blur_on_the_cpu() {
        let stage = rig::stage();
        let mut rig = Rig::new(&stage, Filters::new(&stage));
        rig.view.set_drawable_size(SIDE, SIDE);
        let (result, original) = (rig.picture(1), pictures::balloons(SIDE));
        let (saturation, sigma) = settings(rig::TIME);
        let saturated = |x: usize, y: usize| {
            let color =
                Vec3::from_slice(&original.pixel(x.min(SIDE - 1), y.min(SIDE - 1)).map(f32::from));
            Vec3::splat(color.dot(Vec3::new(0.299, 0.587, 0.114))).lerp(color, saturation)
        };
        let radius = (3.0 * sigma).ceil() as isize;
        let places = || (0..SIDE).step_by(23).chain([SIDE - 1]);
        for (x, y) in places().flat_map(|y| places().map(move |x| (x, y))) {
            let (mut sum, mut total) = (Vec3::ZERO, 0.0);
            for (dx, dy) in
                (-radius..=radius).flat_map(|dy| (-radius..=radius).map(move |dx| (dx, dy)))
            {
                let weight = (-0.5 * (dx * dx + dy * dy) as f32 / (sigma * sigma)).exp();
                sum += weight * saturated(x.saturating_add_signed(dx), y.saturating_add_signed(dy));
                total += weight;
            }
            let seen = Vec3::from_slice(&result.pixel(x, y).map(f32::from));
            assert!(
                seen.abs_diff_eq(sum / total, 2.0),
                "({x}, {y}) is {seen}, not {}",
                sum / total
            );
        }
    }
}
