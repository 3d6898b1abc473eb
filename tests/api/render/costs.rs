//! What frames create and split, as the device's counters tell it.

use tombac::*;

use super::scene::*;
use crate::fixture::{fresh_device, try_run_on};

/// What one command buffer costs.
fn cost(
    device: &Device,
    pass: &RenderPassDescriptor,
    encode: impl Fn(&mut RenderCommandEncoder),
) -> Counters {
    let before = device.counters();
    try_run_on(device, |commands| encode(&mut commands.new_render_command_encoder(pass))).unwrap();
    device.counters() - before
}

fn creations(cost: Counters) -> [u64; 4] {
    [cost.pipelines_created, cost.bind_groups_created, cost.buffers_created, cost.textures_created]
}

#[test]
fn a_steady_frame_creates_nothing_and_is_one_pass() {
    let device = fresh_device();
    let shaders = Shaders::on(
        &device,
        "fragment float f(texture2d<float> map [[texture(0)]], constant float& more [[buffer(0)]]) {
            return map.sample(sampler(), float2(0)).x + more;
        }",
    );
    let pipelines = ["f", "fill"].map(|it| shaders.pipeline("given", it));
    let new_texture = |format| device.new_texture(&target_descriptor(format, 2, 1)).unwrap();
    let (texture, maps) =
        (new_texture(PixelFormat::R32Float), [PixelFormat::R8Unorm; 2].map(new_texture));
    let positions = device
        .new_buffer_with_data(&[columns(0, 1, 2, 0.0), columns(1, 2, 2, 0.0)], StorageMode::Shared)
        .unwrap();
    let frame = || {
        cost(&device, &clearing(&texture), |encoder| {
            encoder.set_vertex_buffer(0, &positions, 0);
            for draw in 0..100 {
                encoder.set_render_pipeline_state(&pipelines[draw / 2 % 2]);
                encoder.set_cull_mode([CullMode::None, CullMode::Back][draw / 4 % 2]);
                encoder.set_vertex_buffer_offset(0, 96 * (draw % 2));
                encoder.set_fragment_texture(0, &maps[draw / 8 % 2]);
                encoder.set_fragment_bytes(0, &[draw as f32; 4]);
                encoder.draw_primitives(PrimitiveType::Triangle, 0, 6);
            }
        })
    };
    assert!(frame().pipelines_created > 0);
    let steady = frame();
    assert_eq!((creations(steady), steady.pass_splits, steady.emulated_copies), ([0; 4], 0, 0));
    assert_eq!(read::<f32>(&texture), [98.0, 99.0]);
}

#[test]
fn a_steady_frame_with_framebuffer_fetch_creates_nothing() {
    let device = fresh_device();
    let shaders =
        Shaders::on(&device, "fragment float f(float before [[color(0)]]) { return before + 1; }");
    let pipeline = shaders.pipeline("given", "f");
    let texture = device.new_texture(&target_descriptor(PixelFormat::R32Float, 64, 1)).unwrap();
    let mesh: Vec<_> = (0..32).flat_map(|column| columns(column, column + 1, 32, 0.0)).collect();
    let frame = || {
        cost(&device, &clearing(&texture), |encoder| {
            encoder.set_render_pipeline_state(&pipeline);
            draw(encoder, PrimitiveType::Triangle, &mesh);
        })
    };
    let [.., steady] = [(); 3].map(|()| frame());
    assert_eq!(creations(steady), [0; 4]);
    assert!(steady.pass_splits <= 3, "{steady:?}");
    assert_eq!(read::<f32>(&texture), [1.0; 64]);
}

/// Runs a frame until its pools have settled, and checks that the next one creates nothing.
#[track_caller]
fn assert_steady(device: &Device, encode: impl Fn(&CommandBuffer)) {
    let [first, _, steady] = [(); 3].map(|()| {
        let before = device.counters();
        try_run_on(device, &encode).unwrap();
        device.counters() - before
    });
    assert!(first.bind_groups_created > 0, "{first:?}");
    assert_eq!(creations(steady), [0; 4]);
}

#[test]
fn a_steady_frame_of_emulated_draws_and_resolves_creates_nothing() {
    use PixelFormat::{Depth32Float, R16Float, Stencil8};

    let device = fresh_device();
    let shaders = Shaders::on(
        &device,
        "fragment float masked(uint mask [[sample_mask]]) { return mask; }
        [[early_fragment_tests]] fragment float early(float4 at [[position]]) {
            if (at.x < 1) discard_fragment();
            return 1;
        }",
    );
    let pipelines = ["one", "masked", "early"].map(|fragment| {
        shaders.pipeline_with("cover", fragment, |it| {
            (it.color_attachments[0].pixel_format, it.raster_sample_count) = (R16Float, 4);
            it.depth_attachment_pixel_format = Depth32Float;
            it.stencil_attachment_pixel_format = Stencil8;
        })
    });
    let mut pass = RenderPassDescriptor::default();
    pass.visibility_result_buffer = Some(device.new_buffer(16, StorageMode::Shared).unwrap());
    for (attachment, format) in [
        (&mut *pass.color_attachments[0], R16Float),
        (&mut *pass.depth_attachment, Depth32Float),
        (&mut *pass.stencil_attachment, Stencil8),
    ] {
        let mut descriptor = target_descriptor(format, 2, 2);
        (descriptor.texture_type, descriptor.sample_count) = (TextureType::D2Multisample, 4);
        descriptor.storage_mode = StorageMode::Private;
        attachment.texture = Some(device.new_texture(&descriptor).unwrap());
        attachment.resolve_texture =
            Some(device.new_texture(&target_descriptor(format, 3, 3)).unwrap());
        attachment.load_action = LoadAction::Load;
        attachment.store_action = StoreAction::StoreAndMultisampleResolve;
    }
    let mut stamps = DepthStencilDescriptor::new(CompareFunction::Greater, true);
    stamps.front_face_stencil.depth_stencil_pass_operation = StencilOperation::Invert;
    let stamps = device.new_depth_stencil_state(&stamps);
    assert_steady(&device, |commands| {
        let mut encoder = commands.new_render_command_encoder(&pass);
        let modes = [(VisibilityResultMode::Counting, 0), (VisibilityResultMode::Boolean, 8)];
        for (index, pipeline) in pipelines.iter().enumerate() {
            encoder.set_render_pipeline_state(pipeline);
            encoder.set_depth_stencil_state((index == 0).then_some(&stamps));
            encoder.set_visibility_result_mode(modes[index / 2].0, modes[index / 2].1);
            triangle(&mut encoder);
        }
    });
}

#[test]
fn a_steady_frame_of_layers_creates_nothing() {
    let device = fresh_device();
    let shaders = Shaders::on(
        &device,
        "struct Out { float4 position [[position]]; uint layer [[render_target_array_index]]; };
        vertex Out v(uint id [[vertex_id]], constant uint& layer [[buffer(0)]]) {
            return { float4(corner(id), 0, 1), layer };
        }",
    );
    let pipeline = shaders.pipeline("v", "one");
    let mut descriptor = target_descriptor(PixelFormat::R32Float, 2, 2);
    descriptor.texture_type = TextureType::Cube;
    let cube = device.new_texture(&descriptor).unwrap();
    let mut pass = RenderPassDescriptor::clear(&cube, [0.0; 4].into());
    pass.render_target_array_length = 6;
    let layer = device.new_buffer_with_data(&[3u32], StorageMode::Shared).unwrap();
    assert_steady(&device, |commands| {
        let mut encoder = commands.new_render_command_encoder(&pass);
        encoder.set_render_pipeline_state(&pipeline);
        encoder.set_vertex_buffer(0, &layer, 0);
        triangle(&mut encoder);
    });
}

#[test]
fn a_steady_frame_of_emulated_copies_and_dispatches_creates_nothing() {
    let device = fresh_device();
    let source =
        "kernel void k(texturecube<float> sky, texture2d<float, access::read_write> image) {
        image.write(image.read(uint2(0)) + sky.sample(sampler(), float3(1)), uint2(0));
    }";
    let library = device
        .new_library_with_source(&format!("using namespace metal; {source}"), &Default::default());
    let kernel =
        device.new_compute_pipeline_state(&library.unwrap().new_function("k").unwrap()).unwrap();
    let new_texture = |mut descriptor: TextureDescriptor| {
        descriptor.usage = TextureUsage::UNKNOWN;
        device.new_texture(&descriptor).unwrap()
    };
    let [packed, srgb, depth] =
        [PixelFormat::B5G6R5Unorm, PixelFormat::RGBA8Unorm_sRGB, PixelFormat::Depth32Float]
            .map(|format| new_texture(TextureDescriptor::texture_2d(format, 9, 9, true)));
    let sky = new_texture(TextureDescriptor::texture_cube(PixelFormat::RGBA8Unorm, 4, true));
    let bytes = device.new_buffer_with_data(&[1u32; 128], StorageMode::Shared).unwrap();
    assert_steady(&device, |commands| {
        let (mut blit, size) = (commands.new_blit_command_encoder(), Size::new(3, 3, 1));
        blit.copy_from_buffer(&bytes, 1, &bytes, 403, 7);
        let rows = BufferImage { offset: 16, ..(&bytes).into() };
        for texture in [&packed, &srgb, &depth] {
            blit.copy_from_buffer_to_texture(rows, texture, size, BlitOption::None);
            blit.copy_from_texture(
                texture,
                TextureImage { origin: Origin::new(1, 1, 0), ..texture.into() },
                size,
            );
            blit.copy_from_texture_to_buffer(texture, rows, size, BlitOption::None);
        }
        [&packed, &srgb, &sky].into_iter().for_each(|texture| blit.generate_mipmaps(texture));
        blit.end_encoding();

        let mut encoder = commands.new_compute_command_encoder();
        encoder.set_compute_pipeline_state(&kernel);
        // A view that is made for the frame shares what was made for the last frame's.
        encoder.set_texture(0, &sky.new_texture_view(sky.pixel_format()).unwrap());
        encoder.set_texture(1, &srgb);
        encoder.dispatch_threadgroups_indirect(&bytes, 0, [1, 1, 1]);
    });
}

#[test]
fn a_warmed_variant_is_not_made_at_its_draw() {
    let device = fresh_device();
    let pipeline = Shaders::on(&device, "").pipeline_with("cover", "one", |descriptor| {
        descriptor.depth_attachment_pixel_format = PixelFormat::Depth32Float;
    });
    let new_texture = |format| device.new_texture(&target_descriptor(format, 1, 1)).unwrap();
    let mut pass = clearing(&new_texture(PixelFormat::R32Float));
    pass.depth_attachment = stored_depth(&new_texture(PixelFormat::Depth32Float), 1.0);
    let tests =
        device.new_depth_stencil_state(&DepthStencilDescriptor::new(CompareFunction::Less, true));
    let mut variant = RenderPipelineVariant::default();
    variant.primitive_type = PrimitiveType::TriangleStrip;
    variant.depth_stencil_state = Some(tests.clone());
    (variant.cull_mode, variant.triangle_fill_mode) = (CullMode::Back, TriangleFillMode::Lines);
    pipeline.warm(&variant).unwrap();

    let made = |primitive| {
        let cost = cost(&device, &pass, |encoder| {
            encoder.set_render_pipeline_state(&pipeline);
            triangle(encoder);
            encoder.set_depth_stencil_state(&tests);
            encoder.set_cull_mode(CullMode::Back);
            encoder.set_triangle_fill_mode(TriangleFillMode::Lines);
            encoder.draw_primitives(primitive, 0, 3);
        });
        cost.pipelines_created
    };
    assert_eq!(made(PrimitiveType::TriangleStrip), 0);
    assert_eq!(made(PrimitiveType::Point), 1);
}
