//! Memory that one dispatch or pass writes in two ways: through a texture over a buffer or a view
//! in another format, and through what that shares its bytes with.

use tombac::{
    Buffer, LoadAction, PixelFormat, PrimitiveType, RenderPassDescriptor, RenderPipelineDescriptor,
    StorageMode, Texture, TextureDescriptor, TextureType, TextureUsage,
};

use super::{READ_WRITE, describe, dispatch, filled, kernel};
use crate::fixture::{buffer, device, run, zeroed};

const EVERY_USE: TextureUsage =
    READ_WRITE.union(TextureUsage::RENDER_TARGET).union(TextureUsage::PIXEL_FORMAT_VIEW);

/// `place` is the offset and the bytes of a row.
fn over(
    memory: &Buffer,
    format: PixelFormat,
    [width, height]: [usize; 2],
    place: [usize; 2],
) -> Texture {
    let mut descriptor = describe(TextureType::D2, format, [width, height, 1]);
    (descriptor.usage, descriptor.storage_mode) = (EVERY_USE, StorageMode::Shared);
    memory.new_texture(&descriptor, place[0], place[1]).unwrap()
}

#[test]
fn a_kernel_writes_a_buffer_and_a_texture_over_it() {
    // The rows start inside words, and the bytes around them stay.
    let memory = buffer(&[9u8; 16]);
    let texture = over(&memory, PixelFormat::R8Uint, [5, 2], [1, 6]);
    let pipeline = kernel(
        "device uchar* bytes [[buffer(1)]], texture2d<uint, access::write> t [[texture(0)]]",
        "bytes[6 * i + 2] = 1; bytes[6] = 2; t.write(3 + i, uint2(0, i)); t.write(0, uint2(3 + i, i));",
    );
    dispatch(&pipeline, &[&texture], [2, 0], |it| it.set_buffer(1, &memory, 0));
    assert_eq!(memory.to_vec::<u8>().unwrap(), [9, 3, 1, 9, 0, 9, 2, 4, 1, 9, 9, 0, 9, 9, 9, 9]);
}

#[test]
fn a_kernel_writes_a_buffer_and_a_long_texture_buffer_over_it() {
    const WIDTH: usize = 600_000;
    let memory = zeroed::<u32>(WIDTH);
    let descriptor = TextureDescriptor::texture_buffer(PixelFormat::R32Uint, WIDTH, READ_WRITE);
    let texture = memory.new_texture(&descriptor, 0, 4 * WIDTH).unwrap();
    let pipeline = kernel(
        "device uint* words [[buffer(1)]], texture_buffer<uint, access::write> t [[texture(0)]]",
        "words[2 * i] = 2 * i; t.write(2 * i + 1, 2 * i + 1);",
    );
    dispatch(&pipeline, &[&texture], [WIDTH / 2, 0], |it| it.set_buffer(1, &memory, 0));
    assert!(memory.to_vec::<u32>().unwrap().into_iter().eq(0..WIDTH as u32));
}

#[test]
fn a_kernel_writes_two_textures_with_the_same_bytes() {
    let pipeline = kernel(
        "texture2d<uint, access::write> words [[texture(0)]],
         texture2d<float, access::read_write> colors [[texture(1)]]",
        "words.write(7, uint2(0)); colors.write(colors.read(uint2(2, 0)).abgr, uint2(1, 0));",
    );
    let before = [0u32, 0, 0x0102_0304];
    let memory = buffer(&before);
    let in_buffer = |format| over(&memory, format, [3, 1], [0, 12]);
    let [parent, other] = [(); 2].map(|()| filled(PixelFormat::R32Uint, 3, EVERY_USE, &before));
    let third = filled(PixelFormat::RG16Uint, 3, EVERY_USE, &before);
    let view = |texture: &Texture, format| texture.new_texture_view(format).unwrap();
    for [words, colors] in [
        [in_buffer(PixelFormat::R32Uint), in_buffer(PixelFormat::RGBA8Unorm)],
        [parent.clone(), view(&parent, PixelFormat::RGBA8Unorm)],
        [other.clone(), view(&other, PixelFormat::BGRA8Unorm)],
        [view(&third, PixelFormat::R32Uint), view(&third, PixelFormat::RGBA8Unorm)],
    ] {
        dispatch(&pipeline, &[&words, &colors], [1, 0], |_| {});
        let is_bgra = colors.pixel_format() == PixelFormat::BGRA8Unorm;
        let reversed = if is_bgra { 0x0201_0403 } else { 0x0403_0201 };
        assert_eq!(words.to_vec::<u32>(0, 0).unwrap(), [7, reversed, before[2]]);
    }
}

#[test]
fn a_pass_writes_a_buffer_and_draws_into_a_texture_over_it() {
    let source = "using namespace metal;
        struct Point { float4 at [[position]]; float size [[point_size]]; };
        vertex Point v() { return {float4(-0.75, 0, 0, 1), 1}; }
        fragment uint f(device uint* words, texture2d<uint, access::write> t) {
            words[1] = 2;
            t.write(3, uint2(2, 0));
            return 1;
        }";
    let library = device().new_library_with_source(source, &Default::default()).unwrap();
    let [vertex, fragment] = ["v", "f"].map(|name| library.new_function(name).unwrap());
    let descriptor = RenderPipelineDescriptor::new(&vertex, &fragment, PixelFormat::R32Uint);
    let pipeline = device().new_render_pipeline_state(&descriptor).unwrap();
    let memory = buffer(&[9u32; 4]);
    let [target, written] = [(); 2].map(|()| over(&memory, PixelFormat::R32Uint, [4, 1], [0, 16]));
    let mut pass = RenderPassDescriptor::clear(&target, Default::default());
    pass.color_attachments[0].load_action = LoadAction::Load;
    run(|commands| {
        let mut encoder = commands.new_render_command_encoder(&pass);
        encoder.set_render_pipeline_state(&pipeline);
        encoder.set_fragment_buffer(0, &memory, 0);
        encoder.set_fragment_texture(0, &written);
        encoder.draw_primitives(PrimitiveType::Point, 0, 1);
    });
    assert_eq!(memory.to_vec::<u32>().unwrap(), [1, 2, 3, 9]);
}
