//! Framebuffer fetch that becomes write masks and blending: what it costs, and that it keeps Metal's
//! answer where blending has rules of its own.

use half::f16;
use tombac::*;

use super::scene::*;
use crate::fixture::{fresh_device, try_run_on};

const SOURCE: &str = "
    fragment float4 add(float4 d [[color(0)]], constant float4& c [[buffer(0)]]) { return d + c; }
    fragment half4 add_halves(half4 d [[color(0)]], constant float4& c [[buffer(0)]]) {
        return d + half4(c);
    }";

/// A device of the test's own, with functions on it.
struct Bench {
    device: Device,
    shaders: Shaders,
}

impl Bench {
    fn new(source: &str) -> Self {
        let device = fresh_device();
        Self { shaders: Shaders::on(&device, &format!("{SOURCE}{source}")), device }
    }

    fn target(&self, format: PixelFormat, width: usize) -> Texture {
        self.device.new_texture(&target_descriptor(format, width, 1)).unwrap()
    }

    /// A pipeline state that covers the attachments of `pass`.
    fn pipeline(&self, fragment: &str, pass: &RenderPassDescriptor) -> RenderPipelineState {
        self.shaders.pipeline_with("cover", fragment, |descriptor| fit(descriptor, pass))
    }

    /// Runs a pass, and gives how often it was split and how many copies it took.
    fn render(
        &self,
        pass: &RenderPassDescriptor,
        encode: impl FnOnce(&mut RenderCommandEncoder),
    ) -> [u64; 2] {
        let before = self.device.counters();
        try_run_on(&self.device, |commands| encode(&mut commands.new_render_command_encoder(pass)))
            .unwrap();
        let cost = self.device.counters() - before;
        [cost.pass_splits, cost.emulated_copies]
    }

    /// Gives each colour to `fragment`, for a draw that covers everything twice.
    fn apply(&self, fragment: &str, pass: &RenderPassDescriptor, colors: &[[f32; 4]]) -> [u64; 2] {
        let pipeline = self.pipeline(fragment, pass);
        self.render(pass, |encoder| {
            encoder.set_render_pipeline_state(&pipeline);
            colors.iter().for_each(|color| twice(encoder, color));
        })
    }
}

fn fit(descriptor: &mut RenderPipelineDescriptor, pass: &RenderPassDescriptor) {
    let format = |texture: &Option<Texture>| {
        texture.as_ref().map_or(PixelFormat::Invalid, Texture::pixel_format)
    };
    for (described, attachment) in
        descriptor.color_attachments.iter_mut().zip(&pass.color_attachments)
    {
        described.pixel_format = format(&attachment.texture);
    }
    descriptor.depth_attachment_pixel_format = format(&pass.depth_attachment.texture);
    descriptor.stencil_attachment_pixel_format = format(&pass.stencil_attachment.texture);
    descriptor.raster_sample_count =
        pass.color_attachments[0].texture.as_ref().unwrap().sample_count();
}

fn twice(encoder: &mut RenderCommandEncoder, color: &[f32; 4]) {
    encoder.set_fragment_bytes(0, color);
    encoder.draw_primitives(PrimitiveType::Triangle, 0, 6);
}

fn loading(texture: &Texture) -> RenderPassDescriptor {
    let mut pass = clearing(texture);
    pass.color_attachments[0].load_action = LoadAction::Load;
    pass
}

fn steps(bytes: [i16; 4]) -> [f32; 4] {
    bytes.map(|byte| f32::from(byte) / 255.0)
}

#[test]
fn lights_read_one_copy_of_the_g_buffer_until_it_is_written_again() {
    let bench = Bench::new(
        "struct Pixel { float4 light [[color(0)]]; half4 albedo [[color(1)]]; uint id [[color(2)]]; };
        fragment Pixel surface(constant float4& c [[buffer(0)]]) { return { 0, half4(c), 2 }; }
        struct Albedo { half4 color [[color(1)]]; };
        fragment Albedo repaint(constant float4& c [[buffer(0)]]) { return { half4(c) }; }
        static Pixel lit(Pixel pixel, float3 color) {
            pixel.light.rgb += saturate(float3(pixel.albedo.rgb) * color * pixel.id);
            return pixel;
        }
        fragment Pixel light(Pixel pixel, constant float4& c [[buffer(0)]]) { return lit(pixel, c.rgb); }",
    );
    let textures = [PixelFormat::RGBA8Unorm, PixelFormat::RGBA8Unorm, PixelFormat::R8Uint]
        .map(|it| bench.target(it, 2));
    let mut pass = RenderPassDescriptor::default();
    for (attachment, texture) in pass.color_attachments.iter_mut().zip(&textures) {
        *attachment = RenderPassColorAttachmentDescriptor::clear(texture, [0.0; 4].into());
    }
    let [surface, repaint, light] =
        ["surface", "repaint", "light"].map(|name| bench.pipeline(name, &pass));
    let cost = bench.render(&pass, |encoder| {
        for (pipeline, albedo) in
            [(&surface, [1.0, 0.0, 1.0, 1.0]), (&repaint, [0.0, 1.0, 1.0, 0.0])]
        {
            encoder.set_render_pipeline_state(pipeline);
            twice(encoder, &albedo);
            encoder.set_render_pipeline_state(&light);
            (0..10).for_each(|_| twice(encoder, &steps([1, 2, 3, 4])));
        }
    });
    assert_eq!(
        textures.each_ref().map(read::<u8>),
        [[40, 80, 240, 0].repeat(2), [0, 255, 255, 0].repeat(2), vec![2; 2]]
    );
    // Both attachments are copied the first time, and only the albedo the second.
    assert_eq!(cost, [2, 3]);
}

#[test]
fn a_component_that_is_only_read_needs_no_order_wherever_the_scissor_goes() {
    let bench = Bench::new(
        "fragment float4 f(float4 d [[color(0)]], constant float4& c [[buffer(0)]]) {
            return float4(c.rgb * d.a * d.a, d.a);
        }",
    );
    let texture = bench.target(PixelFormat::RGBA32Float, 4);
    let start = [1f32, 2.0, 3.0, 4.0].map(|alpha| [0.0, 0.0, 0.0, alpha]);
    texture.replace_region(Region::new_2d(0, 0, 4, 1), 0, &start, 0).unwrap();
    let pass = loading(&texture);
    let pipeline = bench.pipeline("f", &pass);
    let cost = bench.render(&pass, |encoder| {
        encoder.set_render_pipeline_state(&pipeline);
        for x in [1, 1, 0, 3, 2] {
            encoder.set_scissor_rect(ScissorRect { x, y: 0, width: 1, height: 1 });
            twice(encoder, &[1.0, 2.0, 3.0, 9.0]);
        }
    });
    let expected = start.map(|[.., a]| [a * a, 2.0 * a * a, 3.0 * a * a, a]);
    assert_eq!((read(&texture), cost), (expected.to_vec(), [1, 2]));
}

#[test]
fn a_colour_that_passes_through_a_narrower_type_is_not_left_alone() {
    let bench = Bench::new(
        "fragment half same(half d [[color(0)]]) { return d; }
        fragment uint cut(uint d [[color(0)]]) { return ushort(d); }",
    );
    let floats = bench.target(PixelFormat::R32Float, 1);
    bench.apply("same", &RenderPassDescriptor::clear(&floats, [1.0001; 4].into()), &[[0.0; 4]]);
    assert_eq!(read::<f32>(&floats), [1.0]);
    let words = bench.target(PixelFormat::R32Uint, 1);
    bench.apply("cut", &RenderPassDescriptor::clear(&words, [65543.0; 4].into()), &[[0.0; 4]]);
    assert_eq!(read::<u32>(&words), [7]);
    // It holds all that these have.
    let shorts = bench.target(PixelFormat::R16Uint, 1);
    let cost =
        bench.apply("cut", &RenderPassDescriptor::clear(&shorts, [9.0; 4].into()), &[[0.0; 4]]);
    assert_eq!((read::<u16>(&shorts), cost), (vec![9], [0, 0]));
}

#[test]
fn an_operand_that_blending_would_clamp_is_added_as_it_is() {
    let bench = Bench::new("");
    let texture = bench.target(PixelFormat::RGBA8Unorm, 1);
    let brighter = steps([100, 20, 10, 0]);
    assert_eq!(bench.apply("add", &clearing(&texture), &[brighter; 2]), [0, 0]);
    assert_eq!(read::<u8>(&texture), [255, 80, 40, 0]);

    // Red is clamped before it is darkened, and a NaN is stored as zero.
    let darker = steps([-50, -30, 0, 5]);
    bench.apply("add", &clearing(&texture), &[brighter, brighter, darker]);
    assert_eq!(read::<u8>(&texture), [155, 20, 40, 10]);
    bench.apply("add", &loading(&texture), &[brighter, [0.0, f32::NAN, 0.0, 0.0]]);
    assert_eq!(read::<u8>(&texture), [255, 0, 60, 10]);
}

#[test]
fn a_pass_that_is_drawn_again_starts_from_the_same_depth_and_stencil() {
    let bench = Bench::new("");
    let (color, both) = (
        bench.target(PixelFormat::RGBA8Unorm, 1),
        bench.target(PixelFormat::Depth32Float_Stencil8, 1),
    );
    let mut pass = RenderPassDescriptor::clear(&color, [0.4; 4].into());
    (pass.depth_attachment, pass.stencil_attachment) =
        (stored_depth(&both, 1.0), stored_stencil(&both, 0));
    let pipeline = bench.pipeline("add", &pass);
    // Only the first fragment passes either test.
    let mut tests = DepthStencilDescriptor::new(CompareFunction::Less, true);
    tests.front_face_stencil.stencil_compare_function = CompareFunction::Equal;
    tests.front_face_stencil.depth_stencil_pass_operation = StencilOperation::IncrementClamp;
    tests.back_face_stencil = tests.front_face_stencil;
    let tests = bench.device.new_depth_stencil_state(&tests);

    for loads in [[false, false], [true, true], [true, false], [false, true]] {
        bench.render(&pass, |_| {});
        let mut pass = pass.clone();
        let [depth, stencil] =
            loads.map(|loads| if loads { LoadAction::Load } else { LoadAction::Clear });
        (pass.depth_attachment.load_action, pass.stencil_attachment.load_action) = (depth, stencil);
        bench.render(&pass, |encoder| {
            encoder.set_render_pipeline_state(&pipeline);
            encoder.set_depth_stencil_state(&tests);
            twice(encoder, &steps([-2, 3, 0, 0]));
        });
        assert_eq!(read::<u8>(&color), [100, 105, 102, 102], "{loads:?}");
    }
}

#[test]
fn one_pass_out_of_range_costs_the_next_nothing() {
    let bench = Bench::new("");
    let texture = bench.target(PixelFormat::RGBA8Unorm, 1);
    let pass = RenderPassDescriptor::clear(&texture, [0.4; 4].into());
    let pipeline = bench.pipeline("add", &pass);
    let [alone, followed] = [1, 4].map(|passes| {
        let before = bench.device.counters();
        let done = try_run_on(&bench.device, |commands| {
            for amount in [-1, 2, 3, 4].into_iter().take(passes) {
                let mut encoder = commands.new_render_command_encoder(&pass);
                encoder.set_render_pipeline_state(&pipeline);
                twice(&mut encoder, &steps([amount; 4]));
            }
        });
        done.unwrap();
        (bench.device.counters() - before).pass_splits
    });
    assert_eq!((read::<u8>(&texture), followed), (vec![110; 4], alone));
}

#[test]
fn a_pass_whose_functions_write_runs_them_once() {
    let bench = Bench::new(
        "fragment float4 count(float4 d [[color(0)]], constant float4& c [[buffer(0)]], device atomic_uint& runs [[buffer(1)]]) {
            atomic_fetch_add_explicit(&runs, 1, memory_order_relaxed);
            return d + c;
        }",
    );
    let texture = bench.target(PixelFormat::RGBA8Unorm, 1);
    let pass = RenderPassDescriptor::clear(&texture, [0.4; 4].into());
    let (pipeline, runs) =
        (bench.pipeline("count", &pass), bench.device.new_buffer(4, StorageMode::Shared).unwrap());
    bench.render(&pass, |encoder| {
        encoder.set_render_pipeline_state(&pipeline);
        encoder.set_fragment_buffer(1, &runs, 0);
        twice(encoder, &steps([-1; 4]));
    });
    assert_eq!((read::<u8>(&texture), runs.to_vec::<u32>().unwrap()), (vec![100; 4], vec![2]));
}

#[test]
fn many_small_sums_of_halves_round_to_the_nearest() {
    let bench = Bench::new("");
    let texture = bench.target(PixelFormat::RGBA16Float, 1);
    // Just under one step of a half near 1, well under half a step, none, and a negative one.
    let color = [0.0009, 0.0002, 0.0, -0.00012];
    bench.apply(
        "add_halves",
        &RenderPassDescriptor::clear(&texture, [1.0; 4].into()),
        &[color; 10],
    );
    let add = |sum: f16, addend: f32| f16::from_f32(sum.to_f32() + f16::from_f32(addend).to_f32());
    let expected = color.map(|addend| [addend; 20].into_iter().fold(f16::ONE, add));
    assert_eq!(read::<f16>(&texture), expected);
}

#[test]
fn a_sum_of_floats_stays_finite_in_a_half_and_an_infinity_is_replaced() {
    let bench = Bench::new(
        "fragment float4 choose(float4 d [[color(0)]], constant float4& c [[buffer(0)]]) {
            return c.a > 0 ? c : d + c;
        }",
    );
    let texture = bench.target(PixelFormat::RGBA16Float, 1);
    bench.apply("add", &clearing(&texture), &[[60000.0, -60000.0, -1.5, 0.0]]);
    assert_eq!(read_halves(&texture), [65504.0, -65504.0, -3.0, 0.0]);
    texture.replace_region(Region::new_2d(0, 0, 1, 1), 0, &[f16::INFINITY; 4], 0).unwrap();
    bench.apply("choose", &loading(&texture), &[[1.0, 2.0, 3.0, 4.0]]);
    assert_eq!(read_halves(&texture), [1.0, 2.0, 3.0, 4.0]);
}

/// Without fast math a function always fetches, which gives the bytes to expect.
#[test]
fn a_sum_has_the_same_bits_in_every_format_as_without_fast_math() {
    use PixelFormat::*;

    let bench = Bench::new("");
    let mut options = CompileOptions::default();
    options.fast_math = false;
    let strict = bench.device.new_library_with_source(SOURCE, &options).unwrap();
    let formats = [
        A8Unorm,
        R8Unorm,
        BGRA8Unorm,
        RGBA8Unorm_sRGB,
        RG8Snorm,
        RGBA16Unorm,
        B5G6R5Unorm,
        RGB10A2Unorm,
        RG11B10Float,
        RGB9E5Float,
        RG16Float,
        R32Float,
    ];
    for format in formats {
        let texture = bench.target(format, 1);
        let pass = RenderPassDescriptor::clear(&texture, [0.25, 0.5, 0.0, 0.125].into());
        let colors = [[0.0625, 0.03125, 0.125, 0.1875]];
        bench.apply("add", &pass, &colors);
        let fast = read::<u8>(&texture);
        let pipeline = bench.shaders.pipeline_with("cover", "add", |descriptor| {
            fit(descriptor, &pass);
            descriptor.fragment_function = strict.new_function("add").ok();
        });
        let [splits, _] = bench.render(&pass, |encoder| {
            encoder.set_render_pipeline_state(&pipeline);
            twice(encoder, &colors[0]);
        });
        assert_eq!((fast, splits > 0), (read(&texture), true), "{format}");
    }
}

#[test]
fn a_pipeline_that_blends_does_so_after_the_function() {
    let bench = Bench::new("fragment float4 same(float4 d [[color(0)]]) { return d; }");
    let texture = bench.target(PixelFormat::RGBA16Float, 1);
    let pass = RenderPassDescriptor::clear(&texture, [1.0; 4].into());
    for (fragment, expected) in [("same", 4.0), ("add", 7.0)] {
        let pipeline = bench.shaders.pipeline_with("cover", fragment, |descriptor| {
            fit(descriptor, &pass);
            descriptor.color_attachments[0].enable_blending(BlendFactor::One, BlendFactor::One);
        });
        bench.render(&pass, |encoder| {
            encoder.set_render_pipeline_state(&pipeline);
            twice(encoder, &[1.0; 4]);
        });
        assert_eq!(read_halves(&texture), [expected; 4], "{fragment}");
    }
}

#[test]
fn a_fetched_colour_that_goes_anywhere_else_is_really_fetched() {
    let bench = Bench::new(
        "struct Two { float4 sum [[color(0)]]; float4 other [[color(1)]]; };
        fragment Two shown(float4 d [[color(0)]], constant float4& c [[buffer(0)]]) { return { d + c, d }; }
        fragment Two tested(float4 d [[color(0)]], constant float4& c [[buffer(0)]]) {
            if (d.r > 0.1) discard_fragment();
            return { d + c, c };
        }
        fragment Two both(Two d, constant float4& c [[buffer(0)]]) { return { d.sum + c, d.other * c.a }; }",
    );
    let textures = [(); 2].map(|()| bench.target(PixelFormat::RGBA8Unorm, 1));
    let mut pass = clearing(&textures[0]);
    pass.color_attachments[1] =
        RenderPassColorAttachmentDescriptor::clear(&textures[1], [1.0; 4].into());
    for (fragment, expected, blends) in
        [("shown", [102, 51], false), ("tested", [51, 51], false), ("both", [102, 10], true)]
    {
        let [splits, _] = bench.apply(fragment, &pass, &[[0.2; 4]]);
        let reds = textures.each_ref().map(|texture| read::<u8>(texture)[0]);
        assert_eq!((reds, splits == 0), (expected, blends), "{fragment}");
    }
}

#[test]
fn each_sample_is_blended_by_itself() {
    let bench = Bench::new(
        "struct Masked { float4 color [[color(0)]]; uint mask [[sample_mask]]; };
        fragment Masked two_samples() { return { 0.8, 0b0101 }; }",
    );
    let mut descriptor = target_descriptor(PixelFormat::RGBA8Unorm, 1, 1);
    (descriptor.texture_type, descriptor.sample_count, descriptor.storage_mode) =
        (TextureType::D2Multisample, 4, StorageMode::Private);
    let (samples, resolved) =
        (bench.device.new_texture(&descriptor).unwrap(), bench.target(PixelFormat::RGBA8Unorm, 1));
    let mut pass = clearing(&samples);
    pass.color_attachments[0].resolve_texture = Some(resolved.clone());
    pass.color_attachments[0].store_action = StoreAction::StoreAndMultisampleResolve;
    bench.apply("two_samples", &pass, &[[0.0; 4]]);

    // Two samples go from 204 to 255 and then to 215, and the others from 0 to 60 and then to 20.
    pass.color_attachments[0].load_action = LoadAction::Load;
    assert_eq!(bench.apply("add", &pass, &[steps([30; 4])])[0], 0);
    assert_near(&[read::<u8>(&resolved)[0].into()], &[157.5], 0.5);
    bench.apply("add", &pass, &[steps([-20; 4])]);
    assert_near(&[read::<u8>(&resolved)[0].into()], &[117.5], 0.5);
}

#[test]
fn rearranging_loses_nothing_to_the_range_or_the_rounding_of_halves() {
    let small = f16::from_f32(1e-5).to_f32();
    for (ty, body, fetched, color, expected) in [
        ("half4", "(d - s) * s.a", 1000.0, [1000.0, 0.0, 0.0, 100.0], 0.0),
        ("half4", "(d - s) * s.a", 0.700_195_3, [0.700_195_3, 0.0, 0.0, 50.0], 0.0),
        ("half4", "(d + s) / s.a", 0.0, [small; 4], 1.0),
        ("float4", "d + (s - float4(half4(s)))", 0.0, [1000.2; 4], 0.2),
    ] {
        let bench = Bench::new(&format!(
            "fragment {ty} f({ty} d [[color(0)]], constant float4& c [[buffer(0)]]) {{
                {ty} s = {ty}(c);
                return {body};
            }}"
        ));
        let target = bench.target(PixelFormat::RGBA16Float, 1);
        let clear = ClearColor::new(fetched, 0.0, 0.0, 0.0);
        let pass = RenderPassDescriptor::clear(&target, clear);
        let pipeline = bench.pipeline("f", &pass);
        bench.render(&pass, |encoder| {
            encoder.set_render_pipeline_state(&pipeline);
            encoder.set_fragment_bytes::<f32>(0, &color);
            triangle(encoder);
        });
        assert_near(&read_halves(&target)[..1], &[expected], 1e-3);
    }
}
