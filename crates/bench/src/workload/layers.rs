//! `layers`: one instanced draw into every slice of an array, against a wgpu pass for each slice.

use tombac::{
    Indices, PrimitiveType, RenderPipelineDescriptor, StorageMode, TextureDescriptor, TextureType,
    TextureUsage,
};
use wgpu::{BufferUsages, TextureUsages};

use super::images::{baseline, ours};
use super::{COLOR_FORMAT, Shader, shader};
use crate::Result;
use crate::clock::Clock;
use crate::contest::{Settings, Side};
use crate::plain::{self, Plain};

const SHADER: Shader = shader!("layers");
/// How many copies of the mesh each layer shows.
const OBJECTS: u32 = 2;

struct Frame {
    side: u32,
    layers: u32,
    corners: Vec<[f32; 2]>,
    indices: Vec<u32>,
}

pub fn sides(settings: Settings) -> Result<[Side; 2]> {
    // The mesh is a grid of squares that covers a quarter of a layer.
    let cells = settings.size(32, 2);
    let row = cells + 1;
    let corner = |index: u32| [index % row, index / row].map(|it| it as f32 / cells as f32);
    let cell = |index: u32| [0, 1, row, 1, row + 1, row].map(|it| it + index + index / cells);
    let frame = Frame {
        side: settings.size(256, 64),
        layers: settings.size(32, 3),
        corners: (0..row * row).map(corner).collect(),
        indices: (0..cells * cells).flat_map(cell).collect(),
    };
    let device = super::device()?;
    Ok([frame.ours(&device)?, frame.baseline(Plain::beside(&device)?)])
}

impl Frame {
    fn ours(&self, device: &tombac::Device) -> Result<Side> {
        let (side, layers, count) = (self.side as usize, self.layers, self.indices.len());
        let library = device.new_library_with_source(SHADER.msl, &Default::default())?;
        let (place, paint) = (library.new_function("place")?, library.new_function("paint")?);
        let descriptor = RenderPipelineDescriptor::new(&place, &paint, COLOR_FORMAT);
        let pipeline = device.new_render_pipeline_state(&descriptor)?;
        let corners = device.new_buffer_with_data(&self.corners, StorageMode::Shared)?;
        let indices = device.new_buffer_with_data(&self.indices, StorageMode::Shared)?;
        let mut array = TextureDescriptor::texture_2d(COLOR_FORMAT, side, side, false);
        array.texture_type = TextureType::D2Array;
        array.array_length = layers as usize;
        array.usage = TextureUsage::RENDER_TARGET;
        Ok(ours(Clock::Process, device.new_texture(&array)?, move |commands, target| {
            let mut pass = super::clearing(target);
            pass.render_target_array_length = layers as usize;
            let mut encoder = commands.new_render_command_encoder(&pass);
            encoder.set_render_pipeline_state(&pipeline);
            encoder.set_vertex_buffer(0, &corners, 0);
            encoder.set_vertex_bytes(1, &[layers]);
            let (kind, instances) = (PrimitiveType::Triangle, (OBJECTS * layers) as usize);
            let mesh = Indices::u32(&indices);
            encoder.draw_indexed_primitives_instanced(kind, count, mesh, instances);
        }))
    }

    fn baseline(&self, gpu: Plain) -> Side {
        let (layers, count) = (self.layers, self.indices.len() as u32);
        let (module, targets) = (gpu.module(SHADER.wgsl), [Some(plain::COLOR_FORMAT.into())]);
        let pipeline = gpu.pipeline_into(&module, ["place", "paint"], Default::default(), &targets);
        let corners = gpu.buffer_with(&self.corners, BufferUsages::STORAGE);
        let indices = gpu.buffer_with(&self.indices, BufferUsages::INDEX);
        let group = gpu.group(&pipeline.get_bind_group_layout(0), [corners.as_entire_binding()]);
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC;
        let mut array = plain::square(self.side, plain::COLOR_FORMAT, usage);
        array.size.depth_or_array_layers = layers;
        let array = gpu.device.create_texture(&array);
        let slice = |base_array_layer| {
            array.create_view(&wgpu::TextureViewDescriptor {
                dimension: Some(wgpu::TextureViewDimension::D2),
                base_array_layer,
                array_layer_count: Some(1),
                ..Default::default()
            })
        };
        let slices: Vec<_> = (0..layers).map(slice).collect();
        baseline(gpu, Clock::Process, slices[0].clone(), move |encoder, _| {
            for (layer, slice) in (0..).zip(&slices) {
                let mut pass = plain::render_pass(encoder, &[slice], None);
                pass.set_pipeline(&pipeline);
                pass.set_bind_group(0, &group, &[]);
                pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
                pass.set_immediates(0, bytemuck::bytes_of(&[layer, layers]));
                pass.draw_indexed(0..count, 0, 0..OBJECTS);
            }
        })
    }
}
