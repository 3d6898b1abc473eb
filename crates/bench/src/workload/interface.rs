//! `scissors`: draws that each have a scissor rectangle, a texture and bytes, as in a user interface.

use tombac::{PixelFormat, PrimitiveType, ScissorRect};
use wgpu::BindingResource::{Sampler, TextureView};

use super::scene::{self, CORNER_LAYOUT, MAP_SIDE, Object, PlainScene, SIDE, Scene};
use crate::Result;
use crate::clock::Clock;
use crate::contest::{Settings, Side};
use crate::plain::Plain;

const MAPS: usize = 16;

/// The x, y, width and height of a draw's rectangle. Every third one hides the draw's object.
fn scissor(index: usize) -> [u32; 4] {
    let index = index as u32;
    [index % SIDE, 0, 1, if index.is_multiple_of(3) { 1 } else { SIDE }]
}

pub fn sides(settings: Settings) -> Result<[Side; 2]> {
    let count = settings.size(2000, 100);
    let (objects, maps) = (scene::objects(count, count), scene::maps(MAPS));
    let scene = Scene::new(PixelFormat::Invalid)?;
    let baseline = baseline(Plain::beside(&scene.device)?, objects.clone(), &maps);

    let (pipeline, maps) = (scene.pipeline("darken")?, scene.textures(&maps)?);
    let sampler = scene.device.new_sampler_state(&Default::default())?;
    let ours = move || {
        scene.frame(Clock::Host, |encoder| {
            encoder.set_render_pipeline_state(&pipeline);
            encoder.set_fragment_sampler_state(0, &sampler);
            for (index, object) in objects.iter().enumerate() {
                let [x, y, width, height] = scissor(index).map(|it| it as usize);
                encoder.set_scissor_rect(ScissorRect { x, y, width, height });
                encoder.set_fragment_texture(0, &maps[index % MAPS]);
                encoder.set_vertex_bytes(1, object);
                encoder.draw_primitives(PrimitiveType::Triangle, 0, 3);
            }
        })
    };
    Ok([Box::new(ours), baseline])
}

fn baseline(gpu: Plain, objects: Vec<Object>, maps: &[Vec<u8>]) -> Side {
    let module = gpu.module(include_str!("../../shaders/textured_objects.wgsl"));
    let pipeline = gpu.render_pipeline((&module, "darken"), None, &CORNER_LAYOUT, None);
    let (layout, sampler) =
        (pipeline.get_bind_group_layout(0), gpu.device.create_sampler(&Default::default()));
    let group = |pixels: &Vec<u8>| {
        gpu.group(&layout, [TextureView(&gpu.picture(MAP_SIDE, pixels)), Sampler(&sampler)])
    };
    let groups: Vec<_> = maps.iter().map(group).collect();
    let scene = PlainScene::new(gpu, None);
    Box::new(move || {
        scene.frame(|pass| {
            pass.set_pipeline(&pipeline);
            for (index, object) in objects.iter().enumerate() {
                let [x, y, width, height] = scissor(index);
                pass.set_scissor_rect(x, y, width, height);
                pass.set_bind_group(0, &groups[index % MAPS], &[]);
                pass.set_immediates(0, bytemuck::bytes_of(object));
                pass.draw(0..3, 0..1);
            }
        })
    })
}
