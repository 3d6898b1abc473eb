//! Programs that use wgpu and nothing of Tombac's. Each passes on a right driver, and shows a fault
//! of Wine's DirectX 12. `cargo xtask windows` excuses a failure only if one of these fails with it.

use wgpu::util::DeviceExt as _;
use wgpu::{BufferUsages, TextureAspect, TextureFormat};

#[test]
fn a_depth_buffer_can_have_four_samples() {
    let flags = adapter().get_texture_format_features(TextureFormat::Depth32Float).flags;
    assert!(flags.sample_count_supported(4), "no multisampling");
}

#[test]
fn the_adapter_describes_the_shared_exponent_format() {
    let usages = adapter().get_texture_format_features(TextureFormat::Rgb9e5Ufloat).allowed_usages;
    assert!(usages.contains(wgpu::TextureUsages::TEXTURE_BINDING));
}

#[test]
fn a_copy_of_the_stencil_has_the_stencil() {
    let gpu = Gpu::open();
    let texture = gpu.texture(TextureFormat::Depth24PlusStencil8, [1, 1, 1]);
    let mut encoder = gpu.encoder();
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
            view: &layer(&texture, 0),
            depth_ops: Some(clear(0.0)),
            stencil_ops: Some(clear(7)),
        }),
        ..Default::default()
    });
    assert_eq!(gpu.texel(encoder, &texture, 0, TextureAspect::StencilOnly), 7, "a wrong stencil");
}

#[test]
fn clearing_the_first_layer_leaves_the_second() {
    let gpu = Gpu::open();
    let texture = gpu.texture(TextureFormat::R8Uint, [1, 1, 2]);
    let mut encoder = gpu.encoder();
    clearing(&mut encoder, &layer(&texture, 1), wgpu::Color::RED);
    clearing(&mut encoder, &layer(&texture, 0), wgpu::Color::BLACK);
    assert_eq!(gpu.texel(encoder, &texture, 1, TextureAspect::All), 1, "a wrong layer");
}

#[test]
fn an_indirect_dispatch_knows_its_size() {
    const SOURCE: &str = "
        @group(0) @binding(0) var<storage, read_write> out: u32;
        @compute @workgroup_size(1)
        fn main(@builtin(num_workgroups) size: vec3u) { out = size.x; }";

    let gpu = Gpu::open();
    let pipeline = gpu.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: None,
        layout: None,
        module: &gpu.module(SOURCE),
        entry_point: None,
        compilation_options: Default::default(),
        cache: None,
    });
    let (out, group) = gpu.output(&pipeline.get_bind_group_layout(0));
    let mut encoder = gpu.encoder();
    let mut pass = encoder.begin_compute_pass(&Default::default());
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(0, &group, &[]);
    pass.dispatch_workgroups_indirect(&gpu.buffer(&[3, 1, 1], BufferUsages::INDIRECT), 0);
    drop(pass);
    let size = gpu.read(encoder, |encoder, to| encoder.copy_buffer_to_buffer(&out, 0, to, 0, 4));
    assert_eq!(size, 3, "a wrong size");
}

#[test]
fn a_shallow_line_has_one_pixel_in_each_column() {
    const SOURCE: &str = "
        @group(0) @binding(0) var<storage, read_write> pixels: atomic<u32>;
        @vertex fn end(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
            return select(vec4f(-1, -0.87, 0, 1), vec4f(1, 0.83, 0, 1), index == 1);
        }
        @fragment fn count() -> @location(0) u32 { return atomicAdd(&pixels, 1); }";

    let gpu = Gpu::open();
    let (module, texture) = (&gpu.module(SOURCE), gpu.texture(TextureFormat::R8Uint, [32, 32, 1]));
    let pipeline = gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[],
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(texture.format().into())],
        }),
        primitive: wgpu::PrimitiveState {
            topology: wgpu::PrimitiveTopology::LineList,
            ..Default::default()
        },
        depth_stencil: None,
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    });
    let (out, group) = gpu.output(&pipeline.get_bind_group_layout(0));
    let mut encoder = gpu.encoder();
    let mut pass = clearing(&mut encoder, &layer(&texture, 0), wgpu::Color::BLACK);
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(0, &group, &[]);
    pass.draw(0..2, 0..1);
    drop(pass);
    let pixels = gpu.read(encoder, |encoder, to| encoder.copy_buffer_to_buffer(&out, 0, to, 0, 4));
    // Direct3D and Metal prescribe the diamond-exit rule. Vulkan also allows a rectangle that is one
    // pixel wide, whose area is 42 pixels here.
    let most = if adapter().get_info().backend == wgpu::Backend::Vulkan { 44 } else { 32 };
    assert!((31..=most).contains(&pixels), "a wrong line, of {pixels} pixels");
}

/// The adapter that `WGPU_BACKEND` chooses.
fn adapter() -> wgpu::Adapter {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    descriptor.flags = wgpu::InstanceFlags::VALIDATION_INDIRECT_CALL;
    let instance = wgpu::Instance::new(descriptor.with_env());
    pollster::block_on(instance.request_adapter(&Default::default())).unwrap()
}

fn clear<T>(value: T) -> wgpu::Operations<T> {
    wgpu::Operations { load: wgpu::LoadOp::Clear(value), store: wgpu::StoreOp::Store }
}

fn clearing<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    view: &wgpu::TextureView,
    color: wgpu::Color,
) -> wgpu::RenderPass<'a> {
    let attachment = wgpu::RenderPassColorAttachment {
        view,
        depth_slice: None,
        resolve_target: None,
        ops: clear(color),
    };
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(attachment)],
        ..Default::default()
    })
}

fn layer(texture: &wgpu::Texture, index: u32) -> wgpu::TextureView {
    texture.create_view(&wgpu::TextureViewDescriptor {
        dimension: Some(wgpu::TextureViewDimension::D2),
        base_array_layer: index,
        array_layer_count: Some(1),
        ..Default::default()
    })
}

struct Gpu {
    device: wgpu::Device,
    queue: wgpu::Queue,
}

impl Gpu {
    fn open() -> Self {
        let (device, queue) =
            pollster::block_on(adapter().request_device(&Default::default())).unwrap();
        Self { device, queue }
    }

    fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&Default::default())
    }

    fn buffer(&self, words: &[u32], usage: BufferUsages) -> wgpu::Buffer {
        let contents = bytemuck::cast_slice(words);
        self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
            label: None,
            contents,
            usage,
        })
    }

    fn module(&self, source: &str) -> wgpu::ShaderModule {
        let source = wgpu::ShaderSource::Wgsl(source.into());
        self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source })
    }

    /// A buffer of one zero for a shader to write, and the group that binds it.
    fn output(&self, layout: &wgpu::BindGroupLayout) -> (wgpu::Buffer, wgpu::BindGroup) {
        let buffer = self.buffer(&[0], BufferUsages::STORAGE | BufferUsages::COPY_SRC);
        let entries = &[wgpu::BindGroupEntry { binding: 0, resource: buffer.as_entire_binding() }];
        let group = self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout,
            entries,
        });
        (buffer, group)
    }

    /// A render target.
    fn texture(&self, format: TextureFormat, [width, height, layers]: [u32; 3]) -> wgpu::Texture {
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width, height, depth_or_array_layers: layers },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
            view_formats: &[],
            texture_binding_view_dimension: None,
        })
    }

    /// Runs `encoder`, and gives the first byte of a layer of `texture`.
    fn texel(
        &self,
        encoder: wgpu::CommandEncoder,
        texture: &wgpu::Texture,
        layer: u32,
        aspect: TextureAspect,
    ) -> u8 {
        let origin = wgpu::Origin3d { x: 0, y: 0, z: layer };
        let from = wgpu::TexelCopyTextureInfo { texture, mip_level: 0, origin, aspect };
        self.read(encoder, |encoder, buffer| {
            let to = wgpu::TexelCopyBufferInfo { buffer, layout: Default::default() };
            encoder.copy_texture_to_buffer(from, to, wgpu::Extent3d::default());
        })
    }

    /// Runs `encoder` and then `copy`, and gives the first byte of the buffer that `copy` fills.
    fn read(
        &self,
        mut encoder: wgpu::CommandEncoder,
        copy: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Buffer),
    ) -> u8 {
        let buffer = self.buffer(&[0], BufferUsages::MAP_READ | BufferUsages::COPY_DST);
        copy(&mut encoder, &buffer);
        self.queue.submit([encoder.finish()]);
        buffer.map_async(wgpu::MapMode::Read, .., Result::unwrap);
        self.device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
        buffer.get_mapped_range(..).unwrap()[0]
    }
}
