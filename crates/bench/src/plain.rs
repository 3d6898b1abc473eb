//! A wgpu device with nothing of Tombac on it, and the set-up that the baselines share.

use bytemuck::Pod;
use wgpu::util::DeviceExt;
use wgpu::{BufferUsages, Features, TextureFormat, TextureUsages};

use crate::Result;

pub const COLOR_FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;
pub const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;

pub struct Plain {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
}

impl Plain {
    /// A new device on the adapter that `ours` is on.
    pub fn beside(ours: &tombac::Device) -> Result<Self> {
        Self::open(&ours.wgpu_adapter().get_info().name)
    }

    /// A new device on the adapter of that name, with no debugging or optional validation.
    pub fn open(name: &str) -> Result<Self> {
        let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
        descriptor.flags = wgpu::InstanceFlags::empty();
        let instance = wgpu::Instance::new(descriptor);
        let adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
        let adapter = adapters.iter().find(|adapter| adapter.get_info().name == name);
        let adapter = adapter.ok_or_else(|| format!("no adapter is named {name}"))?;
        let optional = Features::SUBGROUP
            | Features::MAPPABLE_PRIMARY_BUFFERS
            | Features::TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES;
        let (device, queue) =
            pollster::block_on(adapter.request_device(&wgpu::DeviceDescriptor {
                required_features: Features::IMMEDIATES | (adapter.features() & optional),
                required_limits: adapter.limits(),
                ..Default::default()
            }))?;
        Ok(Self { device, queue })
    }

    pub fn module(&self, wgsl: &str) -> wgpu::ShaderModule {
        let source = wgpu::ShaderSource::Wgsl(wgsl.into());
        self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source })
    }

    /// The pipeline of the one kernel in `wgsl`.
    pub fn kernel(&self, wgsl: &str) -> wgpu::ComputePipeline {
        self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: None,
            layout: None,
            module: &self.module(wgsl),
            entry_point: None,
            compilation_options: wgpu::PipelineCompilationOptions {
                zero_initialize_workgroup_memory: false,
                ..Default::default()
            },
            cache: None,
        })
    }

    /// A pipeline of the one vertex function in `module`, and the named fragment function.
    pub fn render_pipeline(
        &self,
        (module, fragment): (&wgpu::ShaderModule, &str),
        layout: Option<&wgpu::PipelineLayout>,
        buffers: &[Option<wgpu::VertexBufferLayout>],
        depth_stencil: Option<wgpu::DepthStencilState>,
    ) -> wgpu::RenderPipeline {
        let targets = [Some(COLOR_FORMAT.into())];
        let mut descriptor = drawing(module, fragment, &targets);
        descriptor.layout = layout;
        descriptor.vertex.buffers = buffers;
        descriptor.depth_stencil = depth_stencil;
        self.device.create_render_pipeline(&descriptor)
    }

    /// A pipeline of the named vertex and fragment functions, with no vertex buffers and no depth.
    pub fn pipeline_into(
        &self,
        module: &wgpu::ShaderModule,
        [vertex, fragment]: [&str; 2],
        primitive: wgpu::PrimitiveState,
        targets: &[Option<wgpu::ColorTargetState>],
    ) -> wgpu::RenderPipeline {
        let mut descriptor = drawing(module, fragment, targets);
        descriptor.vertex.entry_point = Some(vertex);
        descriptor.primitive = primitive;
        self.device.create_render_pipeline(&descriptor)
    }

    /// A bind group with `resources` at bindings 0, 1 and so on.
    pub fn group<'r>(
        &self,
        layout: &wgpu::BindGroupLayout,
        resources: impl IntoIterator<Item = wgpu::BindingResource<'r>>,
    ) -> wgpu::BindGroup {
        let entry = |(binding, resource)| wgpu::BindGroupEntry { binding, resource };
        let entries: Vec<_> = (0..).zip(resources).map(entry).collect();
        let descriptor = wgpu::BindGroupDescriptor { label: None, layout, entries: &entries };
        self.device.create_bind_group(&descriptor)
    }

    pub fn buffer(&self, size: u64, usage: BufferUsages) -> wgpu::Buffer {
        let mapped_at_creation = false;
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size,
            usage,
            mapped_at_creation,
        })
    }

    pub fn buffer_with<T: Pod>(&self, data: &[T], usage: BufferUsages) -> wgpu::Buffer {
        let contents = bytemuck::cast_slice(data);
        self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents,
            usage,
        })
    }

    /// A buffer that is copied to, and then read by the CPU.
    pub fn staging(&self, size: u64) -> wgpu::Buffer {
        self.buffer(size, BufferUsages::COPY_DST | BufferUsages::MAP_READ)
    }

    /// A view of a new square texture.
    pub fn texture(
        &self,
        side: u32,
        format: TextureFormat,
        usage: TextureUsages,
    ) -> wgpu::TextureView {
        self.device.create_texture(&square(side, format, usage)).create_view(&Default::default())
    }

    /// A view of a new square texture for shaders to read.
    pub fn picture(&self, side: u32, pixels: &[u8]) -> wgpu::TextureView {
        let descriptor = square(side, COLOR_FORMAT, TextureUsages::TEXTURE_BINDING);
        let order = wgpu::util::TextureDataOrder::LayerMajor;
        let texture = self.device.create_texture_with_data(&self.queue, &descriptor, order, pixels);
        texture.create_view(&Default::default())
    }

    pub fn submit(
        &self,
        encode: impl FnOnce(&mut wgpu::CommandEncoder),
    ) -> Option<wgpu::SubmissionIndex> {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        encode(&mut encoder);
        self.queue.submit([encoder.finish()])
    }

    pub fn wait(&self) -> Result {
        self.wait_for(None)
    }

    /// Waits for one submission, or for all.
    pub fn wait_for(&self, submission_index: Option<wgpu::SubmissionIndex>) -> Result {
        self.device.poll(wgpu::PollType::Wait { submission_index, timeout: None })?;
        Ok(())
    }

    /// Waits for the GPU, and lends the contents of a buffer that can be mapped.
    pub fn mapped<T: Pod, R>(
        &self,
        buffer: &wgpu::Buffer,
        read: impl FnOnce(&[T]) -> R,
    ) -> Result<R> {
        // A failure shows when the range is asked for.
        buffer.map_async(wgpu::MapMode::Read, .., drop);
        self.wait()?;
        let value = read(bytemuck::cast_slice(&buffer.get_mapped_range(..)?));
        buffer.unmap();
        Ok(value)
    }

    pub fn read_floats(&self, buffer: &wgpu::Buffer) -> Result<Vec<f32>> {
        let staging = self.staging(buffer.size());
        self.submit(|encoder| encoder.copy_buffer_to_buffer(buffer, 0, &staging, 0, None));
        self.mapped(&staging, <[f32]>::to_vec)
    }

    /// The components of all slices of a texture whose width is a multiple of 64.
    pub fn read_pixels(&self, view: &wgpu::TextureView) -> Result<Vec<f32>> {
        let texture = view.texture();
        let is_half = texture.format() == TextureFormat::Rgba16Float;
        let (pitch, rows) = (if is_half { 8 } else { 4 } * texture.width(), texture.height());
        let staging = self.staging((pitch * rows * texture.depth_or_array_layers()).into());
        let (bytes_per_row, rows_per_image) = (Some(pitch), Some(rows));
        let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row, rows_per_image };
        let destination = wgpu::TexelCopyBufferInfo { buffer: &staging, layout };
        self.submit(|encoder| {
            encoder.copy_texture_to_buffer(texture.as_image_copy(), destination, texture.size());
        });
        self.mapped(&staging, |bytes| components(bytes, is_half))
    }
}

/// The components of pixels, which are halves or else bytes.
pub fn components(bytes: &[u8], is_half: bool) -> Vec<f32> {
    if is_half {
        bytes.chunks(2).map(|it| half::f16::from_le_bytes([it[0], it[1]]).to_f32()).collect()
    } else {
        bytes.iter().copied().map(f32::from).collect()
    }
}

/// A pipeline of the one vertex function in `module`, with every state at its default.
fn drawing<'a>(
    module: &'a wgpu::ShaderModule,
    fragment: &'a str,
    targets: &'a [Option<wgpu::ColorTargetState>],
) -> wgpu::RenderPipelineDescriptor<'a> {
    wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[],
        },
        primitive: Default::default(),
        depth_stencil: None,
        multisample: Default::default(),
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: Some(fragment),
            compilation_options: Default::default(),
            targets,
        }),
        multiview_mask: None,
        cache: None,
    }
}

/// Begins a pass that clears its attachments.
pub fn render_pass<'e>(
    encoder: &'e mut wgpu::CommandEncoder,
    colors: &[&wgpu::TextureView],
    depth: Option<&wgpu::TextureView>,
) -> wgpu::RenderPass<'e> {
    let load = wgpu::LoadOp::Clear(wgpu::Color::BLACK);
    let ops = wgpu::Operations { load, store: wgpu::StoreOp::Store };
    let attachment = |&view| {
        Some(wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops })
    };
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &colors.iter().map(attachment).collect::<Vec<_>>(),
        depth_stencil_attachment: depth.map(|view| wgpu::RenderPassDepthStencilAttachment {
            view,
            depth_ops: Some(wgpu::Operations {
                load: wgpu::LoadOp::Clear(1.0),
                store: wgpu::StoreOp::Discard,
            }),
            stencil_ops: None,
        }),
        ..Default::default()
    })
}

pub fn square(
    side: u32,
    format: TextureFormat,
    usage: TextureUsages,
) -> wgpu::TextureDescriptor<'static> {
    wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: side, height: side, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
        texture_binding_view_dimension: None,
    }
}
