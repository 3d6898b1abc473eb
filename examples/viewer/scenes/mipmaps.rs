//! A chequered floor through each mipmap filter, side by side. Its levels are tinted on the CPU,
//! to show which one is read, or are filtered by a blit.

use glam::Vec2;
use tombac::{
    Region, RenderPipelineState, SamplerAddressMode, SamplerMinMagFilter, SamplerMipFilter,
    SamplerState, ScissorRect, Texture,
};
use tombac_kit::{Mipmaps, Picture, Result};

use crate::camera::Orbit;
use crate::content::pictures;
use crate::scene::{Frame, Scene, fill_screen};
use crate::stage::{Stage, filtering, shader, slot};

const SIDE: usize = 256;
/// The side of the square of floor that one copy of the texture covers.
const TILE: f32 = 2.0;
const FILTERS: [(&str, SamplerMipFilter); 3] = [
    ("no mipmaps", SamplerMipFilter::NotMipmapped),
    ("nearest level", SamplerMipFilter::Nearest),
    ("linear", SamplerMipFilter::Linear),
];
/// The colour of each level that the CPU makes.
const TINTS: [[u8; 4]; 9] = [
    [235, 235, 235, 255],
    [240, 80, 70, 255],
    [245, 160, 50, 255],
    [235, 220, 70, 255],
    [90, 200, 90, 255],
    [60, 190, 210, 255],
    [70, 110, 230, 255],
    [150, 90, 220, 255],
    [220, 100, 180, 255],
];
const DARK: [u8; 4] = [40, 42, 52, 255];

pub struct Mipmapping {
    pipeline: RenderPipelineState,
    /// One for each mode.
    textures: [Texture; 2],
    /// One for each filter.
    samplers: Vec<SamplerState>,
}

impl Mipmapping {
    pub fn new(stage: &Stage) -> Result<Self> {
        // One texture has a colour for each level, to show which level is sampled.
        let checkers = pictures::checkers(SIDE, DARK, TINTS[0]);
        let tinted = stage.texture(&checkers, Mipmaps::Allocate)?;
        for (level, &tint) in TINTS.iter().enumerate().skip(1) {
            let side = SIDE >> level;
            let image = if side >= 16 {
                pictures::checkers(side, DARK, tint)
            } else {
                Picture::from_fn(side, side, |_, _| tint)
            };
            tinted.replace_region(Region::new_2d(0, 0, side, side), level, image.pixels(), 0)?;
        }

        // The other has the levels that a blit encoder generates.
        let filtered = stage.texture(&checkers, Mipmaps::Allocate)?;
        let commands = stage.queue.new_command_buffer();
        let mut blit = commands.new_blit_command_encoder();
        blit.generate_mipmaps(&filtered);
        blit.end_encoding();
        commands.commit();
        commands.wait_until_completed()?;

        let sampler = |&(_, mip_filter): &(&str, SamplerMipFilter)| {
            let mut descriptor = filtering(SamplerMinMagFilter::Linear);
            descriptor.mip_filter = mip_filter;
            descriptor.s_address_mode = SamplerAddressMode::Repeat;
            descriptor.t_address_mode = SamplerAddressMode::Repeat;
            stage.device.new_sampler_state(&descriptor)
        };
        let library = stage.library(shader!("mipmaps.metal"))?;
        let pipeline = stage.describe_flat(&library, "screen_vertex", "floor_fragment")?;
        Ok(Self {
            pipeline: stage.device.new_render_pipeline_state(&pipeline)?,
            textures: [tinted, filtered],
            samplers: FILTERS.iter().map(sampler).collect::<tombac::Result<_>>()?,
        })
    }
}

impl Scene for Mipmapping {
    fn draw(&mut self, frame: &mut Frame<'_>) -> Result<()> {
        let (width, height) = frame.view.drawable_size();
        let mut encoder = frame.begin_flat()?;
        encoder.set_fragment_bytes(slot::SCENE, &[TILE]);
        encoder.set_fragment_texture(0, &self.textures[frame.mode]);
        for (index, (sampler, (name, _))) in self.samplers.iter().zip(FILTERS).enumerate() {
            // Two pixels are left between the columns.
            let [left, right] = [index, index + 1].map(|edge| edge * (width + 2) / FILTERS.len());
            if right > left + 2 {
                encoder.set_scissor_rect(ScissorRect {
                    x: left,
                    y: 0,
                    width: right - left - 2,
                    height,
                });
                encoder.set_fragment_sampler_state(0, sampler);
                fill_screen(&mut encoder, &self.pipeline);
                frame
                    .captions
                    .push((Vec2::new((left + right) as f32 / 2.0, frame.size.y), name.to_owned()));
            }
        }
        encoder.end_encoding();
        Ok(())
    }

    fn modes(&self) -> Vec<&str> {
        vec!["levels tinted on the CPU", "levels made by a blit"]
    }

    fn camera(&self) -> Orbit {
        Orbit::new(2.6, 0.0, 0.36)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rig::{self, Rig, WIDTH};

    /// The level of detail at a pixel: the log of the texels from it to the next one down.
    fn level_of_detail(rig: &Rig, x: usize, y: usize) -> f32 {
        let eye = rig.player.camera.eye();
        let [here, below] = [0.0, 1.0].map(|down| {
            let ray = rig.ray(Vec2::new(x as f32 + 0.5, y as f32 + down));
            eye - ray * (eye.y / ray.y)
        });
        (here.distance(below) * SIDE as f32 / TILE).log2()
    }

    #[test]
    fn each_filter_reads_the_levels_that_the_distance_calls_for() {
        let stage = rig::stage();
        let mut rig = Rig::new(&stage, Mipmapping::new(&stage));
        let (tinted, filtered) = (rig.picture(0), rig.picture(1));
        let [none, nearest, linear] = [WIDTH / 3 - 8, WIDTH / 2, 2 * WIDTH / 3 + 8];
        let rows_near = |x, level: f32| {
            let rows = (10..70)
                .filter(|&y| (level_of_detail(&rig, x, y) - level).abs() < 0.2)
                .collect::<Vec<_>>();
            assert!(!rows.is_empty());
            rows
        };
        for y in rows_near(nearest, 5.0) {
            rig::assert_shows(&tinted, (nearest, y), rig::light(TINTS[5]), 1);
        }
        for y in rows_near(linear, 5.5) {
            let [from, to, seen] =
                [TINTS[5], TINTS[6], tinted.pixel(linear, y)].map(|pixel| rig::light(pixel).y);
            let level = 5.0 + (seen - from) / (to - from);
            assert!(
                (level - level_of_detail(&rig, linear, y)).abs() < 0.25,
                "level {level} in row {y}"
            );
        }
        for y in rows_near(linear, 6.3) {
            rig::assert_shows(
                &filtered,
                (linear, y),
                (rig::light(DARK) + rig::light(TINTS[0])) / 2.0,
                3,
            );
            assert_eq!(tinted.pixel(none, y), filtered.pixel(none, y));
        }
    }
}
