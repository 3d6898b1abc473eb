//! `arguments`: draws whose materials are in an argument buffer, with three frames in flight.
//!
//! Each frame in flight has a buffer of objects, which the CPU fills before it encodes the frame.

use std::collections::VecDeque;

use tombac::{PixelFormat, PrimitiveType, ResourceUsage, StorageMode};
use wgpu::BindingResource::{Sampler, TextureView};
use wgpu::BufferUsages;

use super::scene::{self, CORNER_LAYOUT, MAP_SIDE, Object, PlainScene, Scene};
use crate::Result;
use crate::clock::Clock;
use crate::contest::{Sample, Settings, Side};
use crate::plain::Plain;

const MATERIALS: usize = 64;
const IN_FLIGHT: usize = 3;
/// The frames of one sample, whose cost is that of one frame.
const FRAMES: usize = 2 * IN_FLIGHT;

fn tint(material: usize) -> [f32; 4] {
    [1.0 - material as f32 / (2 * MATERIALS) as f32, 1.0, 0.75, 1.0]
}

/// The seconds of `clock` that a frame takes. `begin` starts a frame in one of the slots, and `wait`
/// waits for its end.
fn time_frames<F>(
    clock: Clock,
    begin: impl Fn(usize) -> Result<F>,
    wait: impl Fn(F) -> Result,
) -> Result<f64> {
    let (cost, ()) = clock.time(|| {
        let mut in_flight = VecDeque::new();
        for frame in 0..FRAMES {
            if in_flight.len() == IN_FLIGHT {
                in_flight.pop_front().map_or(Ok(()), &wait)?;
            }
            in_flight.push_back(begin(frame % IN_FLIGHT)?);
        }
        in_flight.into_iter().try_for_each(&wait)
    })?;
    Ok(cost / FRAMES as f64)
}

pub fn sides(settings: Settings) -> Result<[Side; 2]> {
    let count = settings.size(2000, 70);
    let (objects, maps) = (scene::objects(count, count), scene::maps(MATERIALS));
    let scene = Scene::new(PixelFormat::Invalid)?;
    let device = &scene.device;
    let baseline = baseline(Plain::beside(device)?, objects.clone(), &maps);

    let (pipeline, maps) = (scene.pipeline("coat")?, scene.textures(&maps)?);
    let sampler = device.new_sampler_state(&Default::default())?;
    let mut arguments = scene.library.new_function("coat")?.new_argument_encoder(0)?;
    let stride = arguments.encoded_length().next_multiple_of(arguments.alignment());
    let materials = device.new_buffer(MATERIALS * stride, StorageMode::Shared)?;
    for (index, map) in maps.iter().enumerate() {
        arguments.set_argument_buffer(&materials, index * stride)?;
        arguments.set_texture(0, map)?;
        arguments.set_sampler_state(1, &sampler)?;
        arguments.set_constant(2, &tint(index))?;
    }
    let slot = |_| device.new_buffer(size_of_val(&objects[..]), StorageMode::Shared);
    let slots = (0..IN_FLIGHT).map(slot).collect::<tombac::Result<Vec<_>>>()?;

    let ours = move || {
        // An argument buffer doesn't keep its sampler alive.
        let _alive = &sampler;
        let begin = |slot: usize| {
            slots[slot].write(0, &objects)?;
            Ok(super::commit(&scene.queue, |commands| {
                let mut encoder = scene.begin(commands);
                encoder.set_render_pipeline_state(&pipeline);
                maps.iter().for_each(|map| encoder.use_resource(map, ResourceUsage::READ));
                encoder.set_vertex_buffer(1, &slots[slot], 0);
                encoder.set_fragment_buffer(0, &materials, 0);
                for index in 0..objects.len() {
                    encoder.set_vertex_buffer_offset(1, index * size_of::<Object>());
                    encoder.set_fragment_buffer_offset(0, index % MATERIALS * stride);
                    encoder.draw_primitives(PrimitiveType::Triangle, 0, 3);
                }
            }))
        };
        scene.sample(time_frames(Clock::Host, begin, |frame| Ok(frame.wait_until_completed()?))?)
    };
    Ok([Box::new(ours), baseline])
}

fn baseline(gpu: Plain, objects: Vec<Object>, maps: &[Vec<u8>]) -> Side {
    let module = gpu.module(include_str!("../../shaders/materials.wgsl"));
    let pipeline = gpu.render_pipeline((&module, "coat"), None, &CORNER_LAYOUT, None);
    let sampler = gpu.device.create_sampler(&Default::default());
    let material = |(index, pixels): (usize, &Vec<u8>)| {
        let map = gpu.picture(MAP_SIDE, pixels);
        let tint = gpu.buffer_with(&tint(index), BufferUsages::UNIFORM);
        let bindings = [TextureView(&map), Sampler(&sampler), tint.as_entire_binding()];
        gpu.group(&pipeline.get_bind_group_layout(1), bindings)
    };
    let materials: Vec<_> = maps.iter().enumerate().map(material).collect();
    let slots = [(); IN_FLIGHT].map(|()| {
        let buffer = gpu.buffer_with(&objects, BufferUsages::STORAGE | BufferUsages::COPY_DST);
        (gpu.group(&pipeline.get_bind_group_layout(0), [buffer.as_entire_binding()]), buffer)
    });
    let scene = PlainScene::new(gpu, None);
    Box::new(move || {
        let begin = |slot: usize| {
            let (group, buffer) = &slots[slot];
            scene.gpu.queue.write_buffer(buffer, 0, bytemuck::cast_slice(&objects));
            Ok(scene.submit(|pass| {
                pass.set_pipeline(&pipeline);
                pass.set_bind_group(0, group, &[]);
                for index in 0..objects.len() {
                    pass.set_bind_group(1, &materials[index % MATERIALS], &[]);
                    pass.set_immediates(0, &(index as u32).to_ne_bytes());
                    pass.draw(0..3, 0..1);
                }
            }))
        };
        let cost = time_frames(Clock::Caller, begin, |frame| scene.gpu.wait_for(frame))?;
        Ok(Sample { cost, output: scene.pixels()? })
    })
}
