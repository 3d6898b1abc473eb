//! The ways of combining a fetched colour with another that become blending, and those that can't.
//!
//! Each is the body of `C combine(C d, C c, uint x)`, where `d` is the fetched colour, `c` the
//! instance's, and `x` the pixel's column. A kernel runs the same function for the expected colours.

use tombac::*;

use super::scene::*;
use crate::fixture::{fresh_device, scaled, try_run_on};

/// Where a spelling is drawn with no split of the pass.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Blends {
    Always,
    /// On attachments that hold fractions.
    Fractions,
    Floats,
    /// Where the adapter has a second source.
    SecondSource,
    FractionsWithSecondSource,
    Never,
}
use Blends::*;

const SPELLINGS: &[(Blends, &str)] = &[
    // Sums and differences.
    (Always, "return d + c;"),
    (Always, "d.rgb += c.rgb * c.a; return d;"),
    (Always, "return C(d.r + c.r, c.g + d.g, d.b - -c.b, 1);"),
    (Always, "for (int i = 0; i < 3; i++) d[i] += c[i]; return d;"),
    (Always, "for (uint i = 0; i < x; i++) d += c / 4; return d;"),
    (Always, "return add(Pair{d, c}).sum;"),
    (Always, "add_to(d, c); add_to(d, c.bgra / 2); return d;"),
    (Always, "if (x == 1) return d; if (x == 2) return d + c; return c * c + d;"),
    (
        Always,
        "switch (x) { case 0: d += c; case 1: d += c / 2; break; default: d.g += c.r; } return d;",
    ),
    (Always, "return d - c;"),
    (Always, "return c - d;"),
    (Always, "return C(1 - d.rgb, d.a);"),
    (Always, "return C(float4(d) + float4(c));"),
    (Always, "return fma(c, C(c.a), d);"),
    // Products, and colours laid over each other.
    (Always, "return d * c;"),
    (Always, "return d / (1 + c);"),
    (Always, "return d + c - d * c;"),
    (Always, "return 1 - (1 - d) * (1 - c);"),
    (Always, "return mix(d, c, c.a);"),
    (Always, "return c + d * (1 - c.a);"),
    (Always, "return C(c.rgb * c.a + (1 - c.a) * d.rgb, c.a);"),
    (Always, "d.rgb = mix(c.rgb, d.rgb, c.g); return d;"),
    (Always, "d.rgb = fma(d.rgb, vec<T, 3>(c.a), c.rgb); return d;"),
    (Always, "return d + (1 - d.a) * c;"),
    (SecondSource, "return C(mix(d.rgb, c.rgb, c.a), 1);"),
    (SecondSource, "return d * c.gbar + c;"),
    (SecondSource, "return d / 2 + c;"),
    (SecondSource, "for (uint i = 0; i <= x; i++) d = mix(d, c, c.gbar / T(i + 1)); return d;"),
    // The least and the greatest.
    (Always, "return max(d, c);"),
    (Always, "return C(min(c.rgb, min(d.rgb, c.gbr)), d.a + c.a);"),
    (Always, "return x < 2 ? d : max(c, d);"),
    (Always, "d.r = d.r < c.r ? d.r : c.r; return d;"),
    (Always, "return select(d, c, c > d);"),
    (Fractions, "return fmax(d, c);"),
    // A clamp that the attachment makes anyway, and a choice that may ignore an infinity.
    (Fractions, "return saturate(d + c);"),
    (Fractions, "return min(d + c, T(1));"),
    (Fractions, "return clamp(d - c, T(0), T(1));"),
    (Fractions, "if (x == 1) d.rgb = c.rgb; return d;"),
    (FractionsWithSecondSource, "return x == 1 ? c : d + c;"),
    // Blending would clamp these operands on an attachment of fractions.
    (Floats, "return d + c - T(0.2);"),
    (Floats, "return d * (1 + c);"),
    (Floats, "return 1 + c - d;"),
    (Floats, "return C(d.r + c.r, d.g - c.g, d.ba);"),
    (Fractions, "return saturate(d) + c;"),
    (Never, "return saturate(d + c - T(0.2));"),
    // Near misses.
    (Never, "return d * d + c;"),
    (Never, "return d.gbra + c;"),
    (Never, "return d + c * d.a;"),
    (Never, "return abs(d - c);"),
    (Never, "return c / (1 + d);"),
    (Never, "return min(d + c, T(0.75));"),
    (Never, "return saturate(d + c) / 2;"),
    (Never, "return max(d, c) + c;"),
    (Never, "return max(min(d, c + T(0.5)), c);"),
    (Never, "return x < 2 ? max(d, c) : d + c;"),
    (Never, "return d.r > T(0.5) ? d + c : d;"),
    (Never, "d.r = d.r < c.r ? d.r : c.g; return d;"),
    (Never, "d.r += dot(d.rgb, c.rgb); return d;"),
    (Never, "d[x % 3] = d[(x + 1) % 3] + c.r; return d;"),
    (Never, "for (uint i = 0; i < x; i++) { C last = d; d = c; c = last.gbar; } return d + c / 4;"),
    (
        Never,
        "T top = 1; for (uint i = 0; i <= x; i++) { d = min(d + c, top); top /= 2; } return d;",
    ),
];

const WIDTH: usize = 4;
type Color = [f32; 4];
/// The bytes that the pixels start with.
const START: [[u8; 4]; WIDTH] =
    [[10, 200, 90, 255], [240, 20, 160, 30], [0, 70, 255, 110], [190, 150, 40, 0]];
/// The instances' colours. All three cover every pixel.
const COLORS: [Color; 3] =
    [[0.125, 0.5, 0.0625, 0.25], [0.375, 0.03125, 0.25, 0.75], [0.0, 0.1875, 0.4375, 0.5]];

fn source(scalar: &str, bodies: &[&str]) -> String {
    let mut source = format!(
        "typedef {scalar} T;
        typedef vec<T, 4> C;
        struct Pair {{ C sum, addend; }};
        static Pair add(Pair pair) {{
            for (int i = 0; i < 8; i++) pair.sum += sqrt(pair.addend * pair.addend) / 8;
            return pair;
        }}
        static void add_to(thread C& sum, C addend) {{ sum += addend; }}
        struct In {{ float4 position [[position]]; float4 color; }};
        vertex In v(uint id [[vertex_id]], uint instance [[instance_id]], constant float4* colors) {{
            return {{ float4(corner(id), 0.5, 1), colors[instance] }};
        }}"
    );
    let mut cases = String::new();
    for (index, body) in bodies.iter().enumerate() {
        source += &format!(
            "static C combine{index}(C d, C c, uint x) {{ {body} }}
            fragment C f{index}(In in [[stage_in]], C d [[color(0)]]) {{
                return combine{index}(d, C(in.color), uint(in.position.x));
            }}"
        );
        cases += &format!("case {index}: d = combine{index}(d, C(color), at.x); break;\n");
    }
    source
        + &format!(
            "kernel void k(device float4* pixels, constant float4& color, uint2 at [[thread_position_in_grid]]) {{
                C d = C(pixels[at.y * {WIDTH} + at.x]);
                switch (at.y) {{ {cases} }}
                pixels[at.y * {WIDTH} + at.x] = float4(d);
            }}"
        )
}

/// What a format holds of a value.
fn stored(format: PixelFormat, value: f32) -> f32 {
    match format {
        PixelFormat::RGBA8Unorm => (value.clamp(0.0, 1.0) * 255.0).round() / 255.0,
        // A float is truncated on its way into a half.
        _ => f32::from_bits(value.to_bits() & !0x1fff),
    }
}

/// Draws with each body, checks the pixels, and says for each whether the pass stayed whole.
fn draw_all(
    device: &Device,
    format: PixelFormat,
    scalar: &str,
    bodies: &[&str],
    tolerance: f32,
) -> Vec<bool> {
    let shaders = Shaders::on(device, &source(scalar, bodies));
    let start = START.as_flattened().iter().map(|&byte| stored(format, f32::from(byte) / 255.0));
    let start: Vec<_> = start.collect();

    let kernel = device.new_compute_pipeline_state(&shaders.function("k")).unwrap();
    let mut expected = start.repeat(bodies.len());
    for color in COLORS {
        let pixels = device.new_buffer_with_data(&expected, StorageMode::Shared).unwrap();
        let done = try_run_on(device, |commands| {
            let mut encoder = commands.new_compute_command_encoder();
            encoder.set_compute_pipeline_state(&kernel);
            encoder.set_buffer(0, &pixels, 0);
            encoder.set_bytes(1, &color);
            encoder.dispatch_threads([WIDTH, bodies.len(), 1], [WIDTH, 1, 1]);
        });
        done.unwrap();
        expected =
            pixels.to_vec().unwrap().into_iter().map(|value| stored(format, value)).collect();
    }

    let texture = device.new_texture(&target_descriptor(format, WIDTH, 1)).unwrap();
    let mut pass = RenderPassDescriptor::default();
    pass.color_attachments[0] = RenderPassColorAttachmentDescriptor::load(&texture);
    let is_bytes = format == PixelFormat::RGBA8Unorm;
    let halves: Vec<_> = start.iter().copied().map(half::f16::from_f32).collect();
    let start: &[u8] = if is_bytes { START.as_flattened() } else { bytemuck::cast_slice(&halves) };
    let draw_one = |(index, expected): (usize, &[f32])| {
        let pipeline = shaders.pipeline_with("v", &format!("f{index}"), into(format));
        texture.replace_region(Region::new_2d(0, 0, WIDTH, 1), 0, start, 0).unwrap();
        let before = device.counters();
        let done = try_run_on(device, |commands| {
            let mut encoder = commands.new_render_command_encoder(&pass);
            encoder.set_render_pipeline_state(&pipeline);
            encoder.set_vertex_bytes(0, &COLORS);
            encoder.draw_primitives_instanced(PrimitiveType::Triangle, 0, 3, COLORS.len());
        });
        done.unwrap();
        let splits = (device.counters() - before).pass_splits;
        let drawn = match is_bytes {
            true => read::<u8>(&texture).into_iter().map(|it| f32::from(it) / 255.0).collect(),
            false => read_halves(&texture),
        };
        let agrees = |(a, b): (&f32, &f32)| (a - b).abs() <= tolerance * b.abs().max(1.0);
        let body = bodies[index];
        assert!(drawn.iter().zip(expected).all(agrees), "{body}\n{drawn:?}\n{expected:?}");
        splits == 0
    };
    expected.chunks(4 * WIDTH).enumerate().map(draw_one).collect()
}

fn check_spellings(format: PixelFormat, scalar: &str, tolerance: f32) {
    let device = fresh_device();
    let bodies: Vec<_> = SPELLINGS.iter().map(|(_, body)| *body).collect();
    let are_whole = draw_all(&device, format, scalar, &bodies, tolerance);

    let is_fraction = format == PixelFormat::RGBA8Unorm;
    let has_second_source =
        device.wgpu_device().features().contains(wgpu::Features::DUAL_SOURCE_BLENDING);
    // A sum that overflows a half becomes NaN in its blending.
    let is_refused = !is_fraction && device.wgpu_adapter().get_info().name.contains("SwiftShader");
    let blends = |blends| match blends {
        Always => true,
        Fractions => is_fraction,
        Floats => !is_fraction,
        SecondSource => has_second_source,
        FractionsWithSecondSource => is_fraction && has_second_source,
        Never => false,
    };
    let wrong = SPELLINGS
        .iter()
        .zip(are_whole)
        .filter(|((it, _), is_whole)| (blends(*it) && !is_refused) != *is_whole);
    let wrong: Vec<_> = wrong.collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn every_spelling_is_right_on_bytes() {
    check_spellings(PixelFormat::RGBA8Unorm, "half", 2.1 / 255.0);
}

#[test]
fn every_spelling_is_right_on_half_floats() {
    check_spellings(PixelFormat::RGBA16Float, "float", 0.004);
}

/// A random colour in terms of `d`, `c`, `t` and `x`. None magnifies an error in `d` by much.
fn expression(random: &mut fastrand::Rng, depth: u32, may_fetch: bool) -> String {
    let mut part = |may_fetch| expression(random, depth.saturating_sub(1), may_fetch);
    if depth == 0 {
        let free = ["c", "C(c.a)", "c.gbar", "C(0.5)", "C(1)", "C(0)", "(1 - c)", "C(1 - c.a)"];
        let fetched = ["d", "d", "d", "d", "d", "t", "t", "C(d.a)"];
        return if may_fetch { fetched } else { free }[random.usize(..8)].to_owned();
    }
    let (a, b, free) = (part(may_fetch), part(may_fetch), part(false));
    match random.u32(..16) {
        0..3 => format!("({a} + {free})"),
        3 => format!("({a} - {free})"),
        4 => format!("({free} - {a})"),
        5 | 6 => format!("({a} * saturate({free}))"),
        7 | 8 => format!("mix({a}, {free}, c.a)"),
        9 => format!("saturate({a})"),
        10 => format!("{}({free}, {a})", ["min", "max"][random.usize(..2)]),
        11 => format!("(x > 1 ? {a} : {b})"),
        12 => format!("(x == 1 ? {free} : {a})"),
        13 => format!("C(({a}).rgb, ({free}).a)"),
        14 => format!("C(({a}).rgb, ({b}).a)"),
        _ => format!("(({a} + {b}) / 2)"),
    }
}

#[test]
fn random_functions_are_right_whether_or_not_they_blend() {
    let (device, mut random) = (fresh_device(), fastrand::Rng::with_seed(14));
    for _ in 0..scaled(1, 20) {
        for (format, tolerance) in
            [(PixelFormat::RGBA8Unorm, 3.1 / 255.0), (PixelFormat::RGBA16Float, 0.01)]
        {
            let mut body = |_| {
                let [first, last] = [1, 2].map(|depth| expression(&mut random, depth, true));
                let when = ["if (x < 3)", "for (uint i = 0; i < x; i += 2)", "if (false)"]
                    [random.usize(..3)];
                format!("C t = d; {when} t = {first}; return {last};")
            };
            let bodies: Vec<_> = (0..12).map(&mut body).collect();
            let bodies: Vec<_> = bodies.iter().map(String::as_str).collect();
            draw_all(&device, format, "float", &bodies, tolerance);
        }
    }
}
