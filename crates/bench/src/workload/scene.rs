//! The scene of the rows that draw: many objects, each a triangle that covers one pixel.

use tombac::{
    Buffer, CommandBuffer, CommandQueue, Device, Library, PixelFormat, RenderCommandEncoder,
    RenderPassDepthAttachmentDescriptor, RenderPassDescriptor, RenderPipelineDescriptor,
    RenderPipelineState, StorageMode, StoreAction, Texture, TextureUsage,
    VertexAttributeDescriptor, VertexBufferLayoutDescriptor, VertexDescriptor, VertexFormat,
};

use super::{COLOR_FORMAT, Shader, noise, shader};
use crate::Result;
use crate::clock::Clock;
use crate::contest::Sample;
use crate::plain::{self, Plain};

pub const SHADER: Shader = shader!("objects");
pub const SIDE: u32 = 128;
pub const MAP_SIDE: u32 = 4;
const CORNERS: [[f32; 2]; 3] = [[0.0, 0.0], [1.4, 0.0], [0.0, 1.4]];
pub const CORNER_LAYOUT: [Option<wgpu::VertexBufferLayout>; 1] = [Some(wgpu::VertexBufferLayout {
    array_stride: size_of::<[f32; 2]>() as u64,
    step_mode: wgpu::VertexStepMode::Vertex,
    attributes: &wgpu::vertex_attr_array![0 => Float32x2],
})];

/// A position and a size, then a colour.
pub type Object = [[f32; 4]; 2];

/// Objects that fill the target row by row, and then cover it again with the same.
pub fn objects(count: u32, distinct: u32) -> Vec<Object> {
    let (colors, size) = (noise(1, 4 * distinct), 2.0 / SIDE as f32);
    let object = |index: u32| {
        let [x, y] = [index % SIDE, index / SIDE].map(|pixel| pixel as f32 * size - 1.0);
        let color =
            std::array::from_fn(|lane| f32::from(colors[4 * index as usize + lane]) / 255.0);
        [[x, y, 0.5, size], color]
    };
    (0..distinct).cycle().take(count as usize).map(object).collect()
}

/// The pixels of `count` small textures.
pub fn maps(count: usize) -> Vec<Vec<u8>> {
    (0..count as u32).map(|seed| noise(seed, 4 * MAP_SIDE * MAP_SIDE)).collect()
}

/// The scene on Tombac.
pub struct Scene {
    pub device: Device,
    pub queue: CommandQueue,
    pub library: Library,
    corners: Buffer,
    target: Texture,
    pass: RenderPassDescriptor,
    depth_format: PixelFormat,
}

impl Scene {
    /// `depth_format` may be `Invalid`.
    pub fn new(depth_format: PixelFormat) -> Result<Self> {
        let device = super::device()?;
        let attachment =
            |format| super::texture(&device, SIDE, format, TextureUsage::RENDER_TARGET);
        let target = attachment(COLOR_FORMAT)?;
        let mut pass = super::clearing(&target);
        if depth_format != PixelFormat::Invalid {
            pass.depth_attachment =
                RenderPassDepthAttachmentDescriptor::clear(&attachment(depth_format)?, 1.0);
            pass.depth_attachment.store_action = StoreAction::DontCare;
        }
        Ok(Self {
            queue: device.new_command_queue(),
            library: device.new_library_with_source(SHADER.msl, &Default::default())?,
            corners: device.new_buffer_with_data(&CORNERS, StorageMode::Shared)?,
            target,
            pass,
            depth_format,
            device,
        })
    }

    pub fn pipeline(&self, fragment: &str) -> Result<RenderPipelineState> {
        let (vertex, fragment) =
            (self.library.new_function("place")?, self.library.new_function(fragment)?);
        let mut descriptor = RenderPipelineDescriptor::new(&vertex, &fragment, COLOR_FORMAT);
        descriptor.depth_attachment_pixel_format = self.depth_format;
        let corners = descriptor.vertex_descriptor.insert(VertexDescriptor::default());
        corners.attributes[0] = VertexAttributeDescriptor::new(VertexFormat::Float2, 0, 0);
        corners.layouts[0] = VertexBufferLayoutDescriptor::per_vertex(size_of::<[f32; 2]>());
        Ok(self.device.new_render_pipeline_state(&descriptor)?)
    }

    pub fn textures(&self, maps: &[Vec<u8>]) -> Result<Vec<Texture>> {
        maps.iter().map(|pixels| super::picture(&self.device, MAP_SIDE, pixels)).collect()
    }

    /// An encoder with the corners bound.
    pub fn begin(&self, commands: &CommandBuffer) -> RenderCommandEncoder {
        let mut encoder = commands.new_render_command_encoder(&self.pass);
        encoder.set_vertex_buffer(0, &self.corners, 0);
        encoder
    }

    /// Times a frame: through `commit` on the caller's clock, and to its submission on any other.
    pub fn frame(
        &self,
        clock: Clock,
        draw: impl FnOnce(&mut RenderCommandEncoder),
    ) -> Result<Sample> {
        let (cost, commands) = clock.time(|| {
            let commands = super::commit(&self.queue, |commands| draw(&mut self.begin(commands)));
            if !matches!(clock, Clock::Caller) {
                commands.wait_until_scheduled()?;
            }
            Ok(commands)
        })?;
        commands.wait_until_completed()?;
        self.sample(cost)
    }

    pub fn sample(&self, cost: f64) -> Result<Sample> {
        Ok(Sample { cost, output: super::read_pixels(&self.target)? })
    }
}

/// The scene on wgpu.
pub struct PlainScene {
    pub gpu: Plain,
    corners: wgpu::Buffer,
    target: wgpu::TextureView,
    depth: Option<wgpu::TextureView>,
}

impl PlainScene {
    pub fn new(gpu: Plain, depth_format: Option<wgpu::TextureFormat>) -> Self {
        let usage = wgpu::TextureUsages::RENDER_ATTACHMENT;
        Self {
            corners: gpu.buffer_with(&CORNERS, wgpu::BufferUsages::VERTEX),
            target: gpu.texture(SIDE, plain::COLOR_FORMAT, usage | wgpu::TextureUsages::COPY_SRC),
            depth: depth_format.map(|format| gpu.texture(SIDE, format, usage)),
            gpu,
        }
    }

    /// Times encoding, finishing and submitting a frame.
    pub fn frame(&self, draw: impl FnOnce(&mut wgpu::RenderPass)) -> Result<Sample> {
        let (cost, _) = Clock::Caller.time(|| Ok(self.submit(draw)))?;
        self.gpu.wait()?;
        Ok(Sample { cost, output: self.pixels()? })
    }

    pub fn submit(
        &self,
        draw: impl FnOnce(&mut wgpu::RenderPass),
    ) -> Option<wgpu::SubmissionIndex> {
        self.gpu.submit(|encoder| {
            let mut pass = plain::render_pass(encoder, &[&self.target], self.depth.as_ref());
            pass.set_vertex_buffer(0, self.corners.slice(..));
            draw(&mut pass);
        })
    }

    pub fn pixels(&self) -> Result<Vec<f32>> {
        self.gpu.read_pixels(&self.target)
    }
}
