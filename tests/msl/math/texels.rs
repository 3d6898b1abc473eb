//! What draws and kernels store in the small float formats, against the rules that
//! steelbrain/metal2vulkan measured on Apple's GPUs.

use tombac::{
    Buffer, ClearColor, CompileOptions, Library, LoadAction, PixelFormat, PrimitiveType,
    RenderPassDescriptor, RenderPipelineDescriptor, Texture, TextureDescriptor, TextureUsage,
};

use crate::fixture::{buffer, device, run, zeroed};

const SOURCE: &str = "
    using namespace metal;
    kernel void write(device float4* texels, texture2d<float, access::write> t,
                      uint i [[thread_position_in_grid]]) {
        t.write(texels[i], uint2(i, 0));
    }
    kernel void write_and_read(device float4* texels, texture2d<float, access::read_write> t,
                               uint i [[thread_position_in_grid]]) {
        t.write(texels[i], uint2(i, 0));
        t.fence();
        texels[i] = t.read(uint2(i, 0));
    }
    kernel void read(device float4* texels, texture2d<float> t, uint i [[thread_position_in_grid]]) {
        texels[i] = t.read(uint2(i, 0));
    }
    kernel void sample_halves(device float4* texels, texture2d<half> t,
                              uint i [[thread_position_in_grid]]) {
        texels[i] = float4(t.sample(sampler(), float2((i + 0.5) / t.get_width(), 0.5)));
    }

    vertex float4 cover(uint id [[vertex_id]]) {
        return float4(id == 1 ? 3 : -1, id == 2 ? 3 : -1, 0, 1);
    }
    struct Colors { float4 first [[color(0)]]; float4 second [[color(1)]]; };
    fragment Colors paint(float4 at [[position]], device const float4* texels) {
        return {texels[uint(at.x)], texels[uint(at.x)]};
    }
    fragment Colors swap(Colors stored) { return {stored.second, stored.first}; }";

const FORMATS: [PixelFormat; 5] = [
    PixelFormat::R16Float,
    PixelFormat::RG16Float,
    PixelFormat::RGBA16Float,
    PixelFormat::RG11B10Float,
    PixelFormat::RGB9E5Float,
];

/// Rounds toward zero to a float with 5 bits of exponent.
fn truncate(value: f32, mantissa_bits: i32) -> f32 {
    if !value.is_finite() {
        return value;
    }
    let size = value.abs().min(65535.0);
    let step = libm::ldexpf(1.0, libm::ilogbf(size).max(-14) - mantissa_bits);
    ((size / step).floor() * step).copysign(value)
}

/// What is read from `format` after `texel` was written.
fn stored(format: PixelFormat, texel: [f32; 4]) -> [f32; 4] {
    let [red, green, blue, alpha] = texel.map(|value| truncate(value, 10));
    match format {
        PixelFormat::R16Float => [red, 0.0, 0.0, 1.0],
        PixelFormat::RG16Float => [red, green, 0.0, 1.0],
        PixelFormat::RGBA16Float => [red, green, blue, alpha],
        PixelFormat::RG11B10Float => {
            let [red, green, blue, _] = texel.map(|value| if value < 0.0 { 0.0 } else { value });
            [truncate(red, 6), truncate(green, 6), truncate(blue, 5), 1.0]
        }
        _ => {
            let color = texel.map(|value| if value > 0.0 { value.min(65408.0) } else { 0.0 });
            let largest = color[0].max(color[1]).max(color[2]);
            let step = libm::ldexpf(1.0, libm::ilogbf(largest).max(-16) - 8);
            let [red, green, blue, _] = color.map(|value| (value / step).floor() * step);
            [red, green, blue, 1.0]
        }
    }
}

/// Each edge case in each component beside ordinary numbers, then numbers of every size.
fn texels() -> Vec<[f32; 4]> {
    let sizes = [0.0, 1e-30, 5.9e-8, 1.1e-7, 6.1e-5, 0.99999, 65504.0, 65520.0, 1e10, f32::MAX];
    let special = [f32::INFINITY, f32::NAN, f32::from_bits(0x7f80_0001)];
    let mut texels = Vec::new();
    for edge in sizes.into_iter().chain(special).flat_map(|size| [size, -size]) {
        texels.extend((0..4).map(|at| std::array::from_fn(|i| if i == at { edge } else { 1.03 })));
    }
    let mut random = fastrand::Rng::with_seed(5);
    while texels.len() < 512 {
        let scale = libm::ldexpf(1.0, random.i32(-26..=18));
        texels.push([(); 4].map(|()| (random.f32() - 0.25) * scale));
    }
    texels
}

struct Scene {
    library: Library,
    texels: Vec<[f32; 4]>,
}

impl Scene {
    fn new() -> Self {
        let library = device().new_library_with_source(SOURCE, &CompileOptions::default());
        Self { library: library.unwrap(), texels: texels() }
    }

    fn texture(&self, format: PixelFormat, usage: TextureUsage) -> Texture {
        let mut descriptor = TextureDescriptor::texture_2d(format, self.texels.len(), 1, false);
        descriptor.usage = usage | TextureUsage::SHADER_READ;
        device().new_texture(&descriptor).unwrap()
    }

    fn dispatch(&self, kernel: &str, texels: &Buffer, texture: &Texture) {
        let function = self.library.new_function(kernel).unwrap();
        let state = device().new_compute_pipeline_state(&function).unwrap();
        run(|commands| {
            let mut encoder = commands.new_compute_command_encoder();
            encoder.set_compute_pipeline_state(&state);
            encoder.set_buffer(0, texels, 0);
            encoder.set_texture(0, texture);
            encoder.dispatch_threads([self.texels.len(), 1, 1], [64, 1, 1]);
        });
    }

    fn draw(&self, fragment: &str, targets: &[Texture; 2]) {
        let [vertex, fragment] =
            ["cover", fragment].map(|name| self.library.new_function(name).unwrap());
        let mut pipeline =
            RenderPipelineDescriptor::new(&vertex, &fragment, targets[0].pixel_format());
        pipeline.color_attachments[1].pixel_format = targets[1].pixel_format();
        let state = device().new_render_pipeline_state(&pipeline).unwrap();
        let mut pass = RenderPassDescriptor::clear(&targets[0], ClearColor::default());
        pass.color_attachments[0].load_action = LoadAction::Load;
        pass.color_attachments[1] = pass.color_attachments[0].clone();
        pass.color_attachments[1].texture = Some(targets[1].clone());
        let texels = buffer(&self.texels);
        run(|commands| {
            let mut encoder = commands.new_render_command_encoder(&pass);
            encoder.set_render_pipeline_state(&state);
            encoder.set_fragment_buffer(0, &texels, 0);
            encoder.draw_primitives(PrimitiveType::Triangle, 0, 3);
        });
    }

    /// Checks that a kernel reads from `texture` what is left after passing through `formats`.
    #[track_caller]
    fn check_texture(&self, kernel: &str, texture: &Texture, formats: &[PixelFormat]) {
        let found = zeroed::<[f32; 4]>(self.texels.len());
        self.dispatch(kernel, &found, texture);
        self.check_buffer(&found, formats);
    }

    #[track_caller]
    fn check_buffer(&self, found: &Buffer, formats: &[PixelFormat]) {
        for (&texel, found) in self.texels.iter().zip(found.to_vec::<[f32; 4]>().unwrap()) {
            let expected = formats.iter().fold(texel, |texel, &format| stored(format, texel));
            let agree = |(a, b): (f32, f32)| a == b || a.is_nan() && b.is_nan();
            assert!(
                found.into_iter().zip(expected).all(agree),
                "{texel:?} in {formats:?} is {found:?}, not {expected:?}"
            );
        }
    }
}

#[test]
fn writes_round_toward_zero() {
    let scene = Scene::new();
    for format in FORMATS {
        let texture = scene.texture(format, TextureUsage::SHADER_WRITE);
        scene.dispatch("write", &buffer(&scene.texels), &texture);
        scene.check_texture("read", &texture, &[format]);
        scene.check_texture("sample_halves", &texture, &[format]);
    }
}

#[test]
fn a_kernel_reads_back_what_it_wrote_rounded() {
    let scene = Scene::new();
    for format in FORMATS {
        let texture = scene.texture(format, TextureUsage::SHADER_WRITE);
        let texels = buffer(&scene.texels);
        scene.dispatch("write_and_read", &texels, &texture);
        scene.check_buffer(&texels, &[format]);
        scene.check_texture("read", &texture, &[format]);
    }
}

#[test]
fn draws_round_toward_zero_for_each_target() {
    let scene = Scene::new();
    for (first, second) in FORMATS.into_iter().zip(FORMATS.into_iter().cycle().skip(1)) {
        let targets = [first, second].map(|it| scene.texture(it, TextureUsage::RENDER_TARGET));
        scene.draw("paint", &targets);
        scene.check_texture("read", &targets[0], &[first]);
        scene.check_texture("read", &targets[1], &[second]);
        scene.draw("swap", &targets);
        scene.check_texture("read", &targets[0], &[second, first]);
        scene.check_texture("read", &targets[1], &[first, second]);
    }
}
