//! The cost of draws on the CPU: `encode`, `draws`, `state` and `threads`.

use std::sync::{Arc, mpsc};
use std::thread;

use tombac::{
    Buffer, CommandBuffer, CommandQueue, CompareFunction, DepthStencilDescriptor, PixelFormat,
    PrimitiveType, RenderCommandEncoder, RenderPipelineState, SharedEvent, StorageMode,
};
use wgpu::BindingResource::{Sampler, TextureView};

use super::scene::{self, CORNER_LAYOUT, MAP_SIDE, Object, PlainScene, Scene};
use crate::Result;
use crate::clock::Clock;
use crate::contest::{Sample, Settings, Side};
use crate::plain::{self, Plain};

/// The fragment functions, depth tests and textures that `state` goes through.
const FRAGMENTS: [&str; 2] = ["darken", "lighten"];
const DEPTH_TESTS: [(CompareFunction, wgpu::CompareFunction, bool); 3] = [
    (CompareFunction::Less, wgpu::CompareFunction::Less, true),
    (CompareFunction::LessEqual, wgpu::CompareFunction::LessEqual, false),
    (CompareFunction::Greater, wgpu::CompareFunction::Greater, false),
];
const MAPS: usize = 7;

pub fn objects(settings: Settings) -> Vec<Object> {
    let count = settings.size(10_000, 100);
    scene::objects(count, count)
}

pub fn encode(settings: Settings) -> Result<[Side; 2]> {
    with_offsets(settings, Clock::Caller)
}

pub fn draws(settings: Settings) -> Result<[Side; 2]> {
    with_offsets(settings, Clock::Host)
}

fn with_offsets(settings: Settings, clock: Clock) -> Result<[Side; 2]> {
    let objects = objects(settings);
    let ours = Offsets::new(&objects)?;
    let baseline = plain_offsets(Plain::beside(&ours.scene.device)?, &objects);
    Ok([ours.side(clock), baseline])
}

/// Draws that each have their own offset in one buffer of objects.
pub struct Offsets {
    scene: Scene,
    pipeline: RenderPipelineState,
    objects: Buffer,
}

impl Offsets {
    pub fn new(objects: &[Object]) -> Result<Self> {
        let scene = Scene::new(PixelFormat::Invalid)?;
        let objects = scene.device.new_buffer_with_data(objects, StorageMode::Shared)?;
        Ok(Self { pipeline: scene.pipeline("paint")?, objects, scene })
    }

    pub fn side(self, clock: Clock) -> Side {
        Box::new(move || self.scene.frame(clock, |encoder| self.draw(encoder)))
    }

    fn draw(&self, encoder: &mut RenderCommandEncoder) {
        encoder.set_render_pipeline_state(&self.pipeline);
        encoder.set_vertex_buffer(1, &self.objects, 0);
        for offset in (0..self.objects.length()).step_by(size_of::<Object>()) {
            encoder.set_vertex_buffer_offset(1, offset);
            encoder.draw_primitives(PrimitiveType::Triangle, 0, 3);
        }
    }
}

pub fn plain_offsets(gpu: Plain, objects: &[Object]) -> Side {
    let module = gpu.module(scene::SHADER.wgsl);
    let pipeline = gpu.render_pipeline((&module, "paint"), None, &CORNER_LAYOUT, None);
    let buffer = gpu.buffer_with(objects, wgpu::BufferUsages::STORAGE);
    let group = gpu.group(&pipeline.get_bind_group_layout(0), [buffer.as_entire_binding()]);
    let (scene, count) = (PlainScene::new(gpu, None), objects.len() as u32);
    Box::new(move || {
        scene.frame(|pass| {
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(0, &group, &[]);
            for index in 0..count {
                pass.set_immediates(0, &index.to_ne_bytes());
                pass.draw(0..3, 0..1);
            }
        })
    })
}

/// Every draw changes the pipeline state, the depth state, the texture and the bytes.
pub fn state(settings: Settings) -> Result<[Side; 2]> {
    let objects = objects(settings);
    let maps = scene::maps(MAPS);
    let scene = Scene::new(PixelFormat::Depth32Float)?;
    let device = &scene.device;
    let baseline = plain_state(Plain::beside(device)?, objects.clone(), &maps);

    let pipelines = [scene.pipeline(FRAGMENTS[0])?, scene.pipeline(FRAGMENTS[1])?];
    let tests = DEPTH_TESTS.map(|(compare, _, writes)| {
        device.new_depth_stencil_state(&DepthStencilDescriptor::new(compare, writes))
    });
    let maps = scene.textures(&maps)?;
    let sampler = device.new_sampler_state(&Default::default())?;
    let ours = move || {
        scene.frame(Clock::Host, |encoder| {
            encoder.set_fragment_sampler_state(0, &sampler);
            for (index, object) in objects.iter().enumerate() {
                encoder.set_render_pipeline_state(&pipelines[index % FRAGMENTS.len()]);
                encoder.set_depth_stencil_state(&tests[index % DEPTH_TESTS.len()]);
                encoder.set_fragment_texture(0, &maps[index % MAPS]);
                encoder.set_vertex_bytes(1, object);
                encoder.draw_primitives(PrimitiveType::Triangle, 0, 3);
            }
        })
    };
    Ok([Box::new(ours), baseline])
}

fn plain_state(gpu: Plain, objects: Vec<Object>, maps: &[Vec<u8>]) -> Side {
    let visibility = wgpu::ShaderStages::FRAGMENT;
    let entry = |binding, ty| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
    let texture = wgpu::BindingType::Texture {
        sample_type: wgpu::TextureSampleType::Float { filterable: true },
        view_dimension: wgpu::TextureViewDimension::D2,
        multisampled: false,
    };
    let sampler = wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering);
    let group_layout = gpu.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: None,
        entries: &[entry(0, texture), entry(1, sampler)],
    });
    let layout = gpu.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
        label: None,
        bind_group_layouts: &[Some(&group_layout)],
        immediate_size: size_of::<Object>() as u32,
    });
    let module = gpu.module(include_str!("../../shaders/textured_objects.wgsl"));
    let pipelines = FRAGMENTS.map(|fragment| {
        DEPTH_TESTS.map(|(_, compare, writes)| {
            let tests = wgpu::DepthStencilState {
                format: plain::DEPTH_FORMAT,
                depth_write_enabled: Some(writes),
                depth_compare: Some(compare),
                stencil: Default::default(),
                bias: Default::default(),
            };
            gpu.render_pipeline((&module, fragment), Some(&layout), &CORNER_LAYOUT, Some(tests))
        })
    });
    let sampler = gpu.device.create_sampler(&Default::default());
    let group = |pixels: &Vec<u8>| {
        gpu.group(&group_layout, [TextureView(&gpu.picture(MAP_SIDE, pixels)), Sampler(&sampler)])
    };
    let groups: Vec<_> = maps.iter().map(group).collect();
    let scene = PlainScene::new(gpu, Some(plain::DEPTH_FORMAT));
    Box::new(move || {
        scene.frame(|pass| {
            for (index, object) in objects.iter().enumerate() {
                pass.set_pipeline(&pipelines[index % FRAGMENTS.len()][index % DEPTH_TESTS.len()]);
                pass.set_bind_group(0, &groups[index % MAPS], &[]);
                pass.set_immediates(0, bytemuck::bytes_of(object));
                pass.draw(0..3, 0..1);
            }
        })
    })
}

/// Four command buffers from two threads, against the same one after another from one.
pub fn threads(settings: Settings) -> Result<[Side; 2]> {
    let serial = HeldBack::new(settings)?;
    let serial = move || {
        serial.time(settings.elapsed, |gate| {
            serial.queues.chunks(1).map(|queue| serial.finish(queue, gate)).collect()
        })
    };

    // The other thread lives as long as the side does, as an application's would.
    let parallel = Arc::new(HeldBack::new(settings)?);
    let ((start, gates), (send, batches)) = (mpsc::channel(), mpsc::channel());
    let other = Arc::clone(&parallel);
    thread::spawn(move || {
        gates.iter().try_for_each(|gate| send.send(other.finish(&other.queues[2..], &gate)))
    });
    let parallel = move || {
        parallel.time(settings.elapsed, |gate| {
            start.send(gate.clone()).expect("the other thread waits for work");
            let own = parallel.finish(&parallel.queues[..2], gate);
            vec![own, batches.recv().expect("encoding doesn't panic")]
        })
    };
    Ok([Box::new(parallel), Box::new(serial)])
}

/// Command buffers that each begin with a wait for an event. So each is scheduled as soon as it is
/// ready for submission, and a software adapter takes no core until the clock has stopped.
struct HeldBack {
    offsets: Offsets,
    queues: [CommandQueue; 4],
}

type Batch = tombac::Result<Vec<CommandBuffer>>;

impl HeldBack {
    fn new(settings: Settings) -> Result<Self> {
        let offsets = Offsets::new(&objects(settings))?;
        Ok(Self { queues: [(); 4].map(|()| offsets.scene.device.new_command_queue()), offsets })
    }

    /// Commits a command buffer to each of `queues`, and waits until all are ready.
    fn finish(&self, queues: &[CommandQueue], gate: &SharedEvent) -> Batch {
        let commit = |queue| {
            super::commit(queue, |commands| {
                commands.encode_wait_for_event(gate, 1);
                self.offsets.draw(&mut self.offsets.scene.begin(commands));
            })
        };
        let committed: Vec<_> = queues.iter().map(commit).collect();
        committed.iter().try_for_each(CommandBuffer::wait_until_scheduled).map(|()| committed)
    }

    fn time(&self, clock: Clock, work: impl FnOnce(&SharedEvent) -> Vec<Batch>) -> Result<Sample> {
        let gate = self.offsets.scene.device.new_shared_event();
        let (cost, batches) = clock.time(|| Ok(work(&gate)))?;
        gate.set_signaled_value(1);
        for batch in batches {
            batch?.iter().try_for_each(CommandBuffer::wait_until_completed)?;
        }
        self.offsets.scene.sample(cost)
    }
}
