//! Pass descriptors: attachments, their levels and slices, and load and store actions.

use tombac::*;

use super::scene::*;
use crate::fixture::{device, run, zeroed};

#[test]
fn a_pass_descriptor_has_metals_defaults() {
    let pass = RenderPassDescriptor::default();
    let (depth, stencil) = (&pass.depth_attachment, &pass.stencil_attachment);
    assert_eq!(pass.color_attachments.len(), 8);
    for color in &pass.color_attachments {
        assert_eq!(color.clear_color, ClearColor::new(0.0, 0.0, 0.0, 1.0));
        assert_eq!(
            (color.load_action, color.store_action),
            (LoadAction::DontCare, StoreAction::Store)
        );
    }
    assert_eq!((depth.clear_depth, stencil.clear_stencil), (1.0, 0));
    assert_eq!(depth.depth_resolve_filter, MultisampleDepthResolveFilter::Sample0);
    assert_eq!(stencil.stencil_resolve_filter, MultisampleStencilResolveFilter::Sample0);
    for it in [&**depth, &**stencil] {
        assert_eq!((it.load_action, it.store_action), (LoadAction::Clear, StoreAction::DontCare));
        assert!(it.texture.is_none() && it.resolve_texture.is_none());
        assert_eq!([it.level, it.slice, it.depth_plane], [0; 3]);
        assert_eq!([it.resolve_level, it.resolve_slice, it.resolve_depth_plane], [0; 3]);
    }
    assert!(pass.visibility_result_buffer.is_none());
}

#[test]
fn a_pass_without_draws_clears_with_the_default_values() {
    let color = target(PixelFormat::RGBA8Unorm, 1, 1);
    let (depth, stencil) =
        (target(PixelFormat::Depth32Float, 1, 1), target(PixelFormat::Stencil8, 1, 1));
    color.replace_region(Region::new_2d(0, 0, 1, 1), 0, &[9u8; 4], 0).unwrap();
    stencil.replace_region(Region::new_2d(0, 0, 1, 1), 0, &[9u8], 0).unwrap();
    let mut pass = RenderPassDescriptor::default();
    let attachments = [
        &mut *pass.color_attachments[0],
        &mut *pass.depth_attachment,
        &mut *pass.stencil_attachment,
    ];
    for (attachment, texture) in attachments.into_iter().zip([&color, &depth, &stencil]) {
        attachment.texture = Some(texture.clone());
        (attachment.load_action, attachment.store_action) = (LoadAction::Clear, StoreAction::Store);
    }
    render(&pass, |_| {});
    assert_eq!(read::<u8>(&color), [0, 0, 0, 255]);
    assert_eq!((read::<f32>(&depth), read::<u8>(&stencil)), (vec![1.0], vec![0]));
}

#[test]
fn a_clear_colour_is_rgba_whatever_the_format() {
    let cleared = |format, color: [f64; 4]| {
        let texture = target(format, 1, 1);
        render(&RenderPassDescriptor::clear(&texture, color.into()), |_| {});
        read::<u8>(&texture)
    };
    let color = [1.0, 0.2, 0.0, 0.6];
    assert_eq!(cleared(PixelFormat::BGRA8Unorm, color), [0, 51, 255, 153]);
    assert_eq!(cleared(PixelFormat::RGBA8Unorm_sRGB, color), [255, 124, 0, 153]);
    assert_eq!(cleared(PixelFormat::A8Unorm, color), [153]);
    assert_eq!(cleared(PixelFormat::R16Unorm, [7.0, 0.0, 0.0, 0.0]), [255, 255]);
    assert_eq!(cleared(PixelFormat::B5G6R5Unorm, [1.0, 0.0, 0.0, 0.0]), 0xf800u16.to_le_bytes());
    assert_eq!(cleared(PixelFormat::RG8Sint, [-3.0, 300.0, 0.0, 0.0]), [253, 127]);
    assert_eq!(cleared(PixelFormat::R32Uint, [4e9, 0.0, 0.0, 0.0]), 4_000_000_000u32.to_le_bytes());
}

#[test]
fn every_colour_format_takes_a_fragments_colour() {
    let shaders = Shaders::new(
        "fragment float4 f() { return float4(1, 0, 1, 1); }
        fragment uint4 u() { return uint4(1, 0, 1, 1); }
        fragment short4 i() { return short4(1, 0, 1, 1); }",
    );
    for &format in PixelFormat::ALL.iter().filter(|format| format.is_color_renderable()) {
        let function = match format.component_type() {
            Some(ComponentType::Uint) => "u",
            Some(ComponentType::Sint) => "i",
            _ => "f",
        };
        let cleared = target(format, 1, 1);
        render(&RenderPassDescriptor::clear(&cleared, [1.0, 0.0, 1.0, 1.0].into()), |_| {});
        let pipeline = shaders.pipeline_with("cover", function, into(format));
        let drawn: Vec<u8> = paint_into(format, [1, 1], &pipeline, triangle);
        assert!(drawn.iter().any(|&byte| byte != 0), "{format}");
        assert_eq!(drawn, read::<u8>(&cleared), "{format}");
    }
}

#[test]
fn load_keeps_what_is_not_drawn_over() {
    let texture = target(PixelFormat::R32Float, 2, 1);
    let pipeline = Shaders::new("").pipeline("given", "one");
    let mut pass = RenderPassDescriptor::default();
    pass.color_attachments[0] = RenderPassColorAttachmentDescriptor::load(&texture);
    for (action, right, expected) in
        [(LoadAction::Load, 1, [1.0, 8.0]), (LoadAction::DontCare, 2, [1.0; 2])]
    {
        texture.replace_region(Region::new_2d(0, 0, 2, 1), 0, &[7f32, 8.0], 0).unwrap();
        pass.color_attachments[0].load_action = action;
        render(&pass, |encoder| {
            encoder.set_render_pipeline_state(&pipeline);
            draw(encoder, PrimitiveType::Triangle, &columns(0, right, 2, 0.0));
        });
        assert_eq!(read::<f32>(&texture), expected);
    }
}

#[test]
fn any_level_slice_face_and_plane_can_be_drawn_into() {
    let pipeline = Shaders::new("").pipeline("cover", "one");
    for (texture_type, slice, depth_plane) in [
        (TextureType::D2Array, 2, 0),
        (TextureType::Cube, 4, 0),
        (TextureType::CubeArray, 9, 0),
        (TextureType::D3, 0, 1),
    ] {
        let mut descriptor = target_descriptor(PixelFormat::R32Float, 4, 4);
        (descriptor.texture_type, descriptor.mipmap_level_count) = (texture_type, 2);
        descriptor.array_length = if texture_type.is_array() { 3 } else { 1 };
        descriptor.depth = if texture_type == TextureType::D3 { 4 } else { 1 };
        let texture = device().new_texture(&descriptor).unwrap();
        let mut pass = clearing(&texture);
        let color = &mut pass.color_attachments[0];
        (color.level, color.slice, color.depth_plane) = (1, slice, depth_plane);
        render(&pass, |encoder| {
            encoder.set_render_pipeline_state(&pipeline);
            triangle(encoder);
        });
        let expected = [vec![0.0; 4 * depth_plane], vec![1.0; 4]].concat();
        assert_eq!(texture.to_vec::<f32>(1, slice).unwrap(), expected, "{texture_type}");
        assert!(texture.to_vec::<f32>(0, slice).unwrap().iter().all(|&value| value == 0.0));
    }
}

#[test]
fn two_planes_of_one_volume_are_two_attachments() {
    let shaders = Shaders::new(
        "struct Two { float a [[color(0)]]; float b [[color(1)]]; };
         fragment Two two() { return { 2, 3 }; }",
    );
    let pipeline = shaders.pipeline_with("cover", "two", |descriptor| {
        descriptor.color_attachments[1].pixel_format = PixelFormat::R32Float;
    });
    let mut descriptor = target_descriptor(PixelFormat::R32Float, 1, 1);
    (descriptor.texture_type, descriptor.depth) = (TextureType::D3, 3);
    let texture = device().new_texture(&descriptor).unwrap();
    let mut pass = clearing(&texture);
    pass.color_attachments[1] = pass.color_attachments[0].clone();
    pass.color_attachments[0].depth_plane = 2;
    render(&pass, |encoder| {
        encoder.set_render_pipeline_state(&pipeline);
        triangle(encoder);
    });
    assert_eq!(texture.to_vec::<f32>(0, 0).unwrap(), [3.0, 0.0, 2.0]);
}

/// The attachments take 128 bytes a pixel, four times what WebGPU promises.
#[test]
fn eight_attachments_share_one_depth_test() {
    let members: String = (0..8).map(|n| format!("float4 c{n} [[color({n})]];")).collect();
    let shaders = Shaders::new(&format!(
        "struct Out {{ {members} }};
        fragment Out f(float4 at [[position]]) {{
            float4 z = at.z;
            return Out{{ z, z + 1, z + 2, z + 3, z + 4, z + 5, z + 6, z + 7 }};
        }}"
    ));
    let pipeline = shaders.pipeline_with("given", "f", |descriptor| {
        descriptor
            .color_attachments
            .iter_mut()
            .for_each(|it| it.pixel_format = PixelFormat::RGBA32Float);
        descriptor.depth_attachment_pixel_format = PixelFormat::Depth32Float;
    });
    let textures = [(); 8].map(|()| target(PixelFormat::RGBA32Float, 3, 1));
    let depth = target(PixelFormat::Depth32Float, 3, 1);
    let mut pass = RenderPassDescriptor::default();
    pass.color_attachments = textures
        .each_ref()
        .map(|it| RenderPassColorAttachmentDescriptor::clear(it, [-1.0; 4].into()));
    pass.depth_attachment = stored_depth(&depth, 1.0);
    render(&pass, |encoder| {
        encoder.set_render_pipeline_state(&pipeline);
        encoder.set_depth_stencil_state(&depth_test(CompareFunction::Less, true));
        draw(
            encoder,
            PrimitiveType::Triangle,
            &[columns(0, 1, 3, 0.25), columns(0, 2, 3, 0.5)].concat(),
        );
        draw(encoder, PrimitiveType::Triangle, &columns(0, 2, 3, 0.75));
    });
    for (n, texture) in textures.iter().enumerate() {
        let expected = [[n as f32 + 0.25; 4], [n as f32 + 0.5; 4], [-1.0; 4]];
        assert_eq!(read::<[f32; 4]>(texture), expected, "attachment {n}");
    }
    assert_eq!(read::<f32>(&depth), [0.25, 0.5, 1.0]);
}

#[test]
fn attachments_may_leave_gaps_and_outputs_may_have_no_attachment() {
    let shaders = Shaders::new(
        "struct Out { float a [[color(0)]]; uint b [[color(2)]]; };
        fragment Out f() { return Out{ 1, 2 }; }",
    );
    let pipeline = shaders.pipeline_with("cover", "f", |descriptor| {
        descriptor.color_attachments[0].pixel_format = PixelFormat::Invalid;
        descriptor.color_attachments[2].pixel_format = PixelFormat::R16Uint;
        descriptor.color_attachments[5].pixel_format = PixelFormat::R32Float;
    });
    let (written, unwritten) =
        (target(PixelFormat::R16Uint, 1, 1), target(PixelFormat::R32Float, 1, 1));
    let mut pass = RenderPassDescriptor::default();
    pass.color_attachments[2] =
        RenderPassColorAttachmentDescriptor::clear(&written, [0.0; 4].into());
    pass.color_attachments[5] =
        RenderPassColorAttachmentDescriptor::clear(&unwritten, [5.0; 4].into());
    render(&pass, |encoder| {
        encoder.set_render_pipeline_state(&pipeline);
        triangle(encoder);
    });
    assert_eq!((read::<u16>(&written), read::<f32>(&unwritten)), (vec![2], vec![5.0]));
}

#[test]
fn attachments_of_different_sizes_are_drawn_where_they_all_are() {
    let pipeline = Shaders::new("").pipeline_with("cover", "one", |descriptor| {
        descriptor.depth_attachment_pixel_format = PixelFormat::Depth32Float;
    });
    let (color, depth) =
        (target(PixelFormat::R32Float, 2, 2), target(PixelFormat::Depth32Float, 3, 1));
    color.replace_region(Region::new_2d(0, 0, 2, 2), 0, &[5f32, 6.0, 7.0, 8.0], 0).unwrap();
    depth.replace_region(Region::new_2d(0, 0, 3, 1), 0, &[0.25f32, 0.75, 0.75], 0).unwrap();
    let mut pass = RenderPassDescriptor::default();
    pass.color_attachments[0] = RenderPassColorAttachmentDescriptor::load(&color);
    pass.depth_attachment = stored_depth(&depth, 0.0);
    pass.depth_attachment.load_action = LoadAction::Load;
    render(&pass, |encoder| {
        encoder.set_render_pipeline_state(&pipeline);
        encoder.set_depth_stencil_state(&depth_test(CompareFunction::Less, true));
        triangle(encoder);
    });
    assert_eq!(read::<f32>(&color), [5.0, 1.0, 7.0, 8.0]);
    assert_eq!(read::<f32>(&depth), [0.25, 0.5, 0.75]);
}

#[test]
fn a_render_target_size_needs_no_attachment() {
    let shaders = Shaders::new(
        "fragment void f(device atomic_uint* count [[buffer(0)]]) {
            atomic_fetch_add_explicit(count, 1, memory_order_relaxed);
        }",
    );
    let pipeline = shaders.pipeline_with("cover", "f", into(PixelFormat::Invalid));
    let (mut pass, count) = (RenderPassDescriptor::default(), zeroed::<u32>(1));
    (pass.render_target_width, pass.render_target_height) = (5, 3);
    render(&pass, |encoder| {
        encoder.set_render_pipeline_state(&pipeline);
        encoder.set_fragment_buffer(0, &count, 0);
        triangle(encoder);
    });
    assert_eq!(count.to_vec::<u32>().unwrap(), [15]);
}

#[test]
fn a_texture_over_a_buffer_is_drawn_into_its_buffer() {
    let memory = crate::fixture::buffer(&[9f32; 8]);
    let texture =
        memory.new_texture(&target_descriptor(PixelFormat::R32Float, 2, 2), 0, 16).unwrap();
    let pipeline = Shaders::new("").pipeline("given", "one");
    let mut pass = RenderPassDescriptor::default();
    pass.color_attachments[0] = RenderPassColorAttachmentDescriptor::load(&texture);
    render(&pass, |encoder| {
        encoder.set_render_pipeline_state(&pipeline);
        draw(encoder, PrimitiveType::Triangle, &columns(1, 2, 2, 0.0));
    });
    assert_eq!(memory.to_vec::<f32>().unwrap(), [9.0, 1.0, 9.0, 9.0, 9.0, 1.0, 9.0, 9.0]);
}

#[test]
fn labels_and_debug_groups_outlast_splits() {
    let pipeline = Shaders::new("").pipeline("cover", "one");
    let texture = target(PixelFormat::R32Float, 1, 1);
    run(|commands| {
        let mut encoder = commands.new_render_command_encoder(&clearing(&texture));
        encoder.set_label("scene");
        assert_eq!(encoder.label().as_deref(), Some("scene"));
        encoder.insert_debug_signpost("start");
        encoder.push_debug_group("outer");
        encoder.set_render_pipeline_state(&pipeline);
        triangle(&mut encoder);
        encoder.push_debug_group("inner");
        encoder.memory_barrier(BarrierScope::RENDER_TARGETS);
        triangle(&mut encoder);
        encoder.insert_debug_signpost("end");
        encoder.pop_debug_group();
        encoder.end_encoding();
    });
    assert_eq!(read::<f32>(&texture), [1.0]);
}
