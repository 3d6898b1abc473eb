//! Helper threads compute what live ones would. Each pixel here is a triangle of its own, so the
//! other three threads of its quad are helpers.

use tombac::{
    PixelFormat, PrimitiveType, Region, RenderCommandEncoder, Texture, TextureDescriptor,
};

use super::scene::{Shaders, paint};
use crate::fixture::{buffer, device};

const SIDE: u32 = 4;
/// The words of the buffer, more than 16 bits can count. Each is its own index, as a float.
const WORDS: u32 = 100_000;

const SOURCE: &str = "
    struct Pixel { float4 at [[position]]; uint five [[flat]]; };
    vertex Pixel each_pixel(uint id [[vertex_id]]) {
        float2 at = float2(id / 3 % 4, id / 12) + 0.2 + 0.8 * float2(id % 3 == 1, id % 3 == 2);
        return {float4(at.x / 2 - 1, 1 - at.y / 2, 0.5, 1), 5};
    }
    struct Material { float2 scale; float2x2 turn; };
    constant float squares[] = {SQUARES};
    static float sum_of_squares(uint count) {
        float sum = 0;
        for (uint i = 0; i < count; i++) sum += squares[i];
        return sum;
    }
    static float steps_to(float end, float step) {
        float count = 0;
        for (float at = 0; at < end; at += step) count += 1 + floor(at / 1000);
        return count;
    }
    constexpr sampler nearest(mip_filter::nearest, address::repeat);
    fragment float f(Pixel in [[stage_in]], device float* words [[buffer(0)]],
                     constant float* constants [[buffer(1)]], texture2d<float> t [[texture(0)]]) {
        uint x = in.at.x, y = in.at.y;
        BODY
    }";

/// Each texel of level 0 is `x + 8 y`, and each of level `n` is `100 n`.
fn numbered_texture() -> Texture {
    let descriptor = TextureDescriptor::texture_2d(PixelFormat::R16Float, 8, 8, true);
    let texture = device().new_texture(&descriptor).unwrap();
    for level in 0..4 {
        let side = 8 >> level;
        let value =
            |index| half::f16::from_f32(if level == 0 { index } else { 100 * level } as f32);
        let texels: Vec<_> = (0..side * side).map(value).collect();
        texture.replace_region(Region::new_2d(0, 0, side, side), level, &texels, 0).unwrap();
    }
    texture
}

/// Checks what a fragment function with this body returns at each pixel.
#[track_caller]
fn check(body: &str, expected: impl Fn(u32, u32) -> f32) {
    let squares: Vec<_> = (0..100).map(|i: u32| (i * i).to_string()).collect();
    let source = SOURCE.replace("SQUARES", &squares.join(", ")).replace("BODY", body);
    let words: Vec<_> = (0..WORDS).map(|index| index as f32).collect();
    let encode = |encoder: &mut RenderCommandEncoder| {
        encoder.set_fragment_buffer(0, &buffer(&words), 0);
        encoder.set_fragment_buffer(1, &buffer(&words), 0);
        encoder.set_fragment_texture(0, &numbered_texture());
        encoder.draw_primitives(PrimitiveType::Triangle, 0, (3 * SIDE * SIDE) as usize);
    };
    let pipeline = Shaders::new(&source).pipeline("each_pixel", "f");
    let expected: Vec<_> = (0..SIDE * SIDE).map(|i| expected(i % SIDE, i / SIDE)).collect();
    assert_eq!(paint([SIDE as usize; 2], &pipeline, encode), expected, "{body}");
}

/// Checks both derivatives of the `v` that `statements` declare, which is `value` at each pixel.
#[track_caller]
fn check_derivatives(statements: &str, value: fn(u32, u32) -> u32) {
    let at = |x, y| value(x, y) as f32;
    check(&format!("{statements} return dfdx(v) + 1024 * dfdy(v);"), |x, y| {
        at(x | 1, y) - at(x & !1, y) + 1024.0 * (at(x, y | 1) - at(x, y & !1))
    });
}

#[test]
fn helpers_load_from_buffers_and_tables() {
    check_derivatives("float v = x * words[3];", |x, _| 3 * x);
    check_derivatives("float v = y * constants[in.five];", |_, y| 5 * y);
    check_derivatives("float v = words[30000 * x + 7 * y];", |x, y| 30_000 * x + 7 * y);
    check_derivatives("float v = constants[int(words[x * x]) + y];", |x, y| x * x + y);
    check_derivatives("float v = squares[x + 4 * y];", |x, y| (x + 4 * y).pow(2));
    check_derivatives("float v = sum_of_squares(x + y);", |x, y| (0..x + y).map(|i| i * i).sum());
    check_derivatives("words[99] = 0; float v = words[x * y];", |x, y| x * y);
}

#[test]
fn helpers_load_every_type() {
    fn bits(word: u32) -> u32 {
        (word as f32).to_bits()
    }
    check_derivatives("float v = ((device uchar*)words)[4 * x + 6];", |x, _| {
        bits(x + 1) >> 16 & 0xff
    });
    check_derivatives("float v = ((device ushort*)words)[2 * y + 3];", |_, y| bits(y + 1) >> 16);
    check_derivatives("float v = ((device ulong*)words)[x] >> 52;", |x, _| bits(2 * x + 1) >> 20);
    check_derivatives("float v = dot(((device float4*)words)[x], 1);", |x, _| 16 * x + 6);
    check_derivatives(
        "float v = (((constant Material*)constants)[y].turn * float2(x, 1)).y;",
        |x, y| (6 * y + 3) * x + 6 * y + 5,
    );
    check_derivatives(
        "float v = as_type<float>(atomic_load_explicit((device atomic_uint*)words + x * y, memory_order_relaxed));",
        |x, y| x * y,
    );
}

#[test]
fn helpers_go_their_own_way() {
    check_derivatives(
        "float v; if (x & 1) v = words[x + 8]; else v = 2 * constants[y];",
        |x, y| {
            if x & 1 == 1 { x + 8 } else { 2 * y }
        },
    );
    check_derivatives(
        "float v = 0;
         switch (x + y) { case 1: v = words[9]; case 2: v += words[x]; break; case 4: v = 1; }",
        |x, y| [0, 9 + x, x, 0, 1, 0, 0][(x + y) as usize],
    );
    check_derivatives("float v = 1; while (v < 5 * in.at.x) v *= 2;", |x, _| {
        (5 * x + 3).next_power_of_two()
    });
    check_derivatives(
        "float v = 0;
         for (uint i = 0; words[i] < 3 * x + y; i++) { if (i == y) continue; v += words[i]; }",
        |x, y| (0..3 * x + y).filter(|&i| i != y).sum(),
    );
    check_derivatives(
        "float v = 0; if (x & 1) v = t.read(uint2(x, y)).r + t.sample(nearest, 0.3, level(1)).r;",
        |x, y| (x & 1) * (x + 8 * y + 100),
    );
    check_derivatives("if (words[1] == 0) return 0; float v = x * y;", |x, y| x * y);
}

#[test]
fn a_loop_that_loads_steer_ends_in_helpers_too() {
    let steps = |x: u32, y: u32| (x + y).div_ceil(2);
    check("uint i = 0; while (words[2 * i] < x + y) i++; return i;", |x, y| steps(x, y) as f32);
    check("return steps_to(x + y, words[2]) * dfdx(in.at.x);", |x, y| steps(x, y) as f32);
    check_derivatives("float v = steps_to(x + y, words[2]);", steps);
}

#[test]
fn a_discarded_thread_goes_on_as_a_helper() {
    let body = "if (words[x] == 1) discard_fragment(); return dfdx(words[x * x]);";
    check(body, |x, _| [1.0, 0.0, 5.0, 5.0][x as usize]);
}

#[test]
fn levels_of_detail_see_what_helpers_load() {
    let scaled = |body: &str| format!("float2 uv = in.at.xy * constants[in.five - 3] / 8; {body}");
    check(&scaled("return t.sample(nearest, uv).r;"), |_, _| 100.0);
    check(&scaled("return t.sample(nearest, uv, bias(1)).r;"), |_, _| 200.0);
    check(&scaled("return rint(t.calculate_unclamped_lod(nearest, 2 * uv));"), |_, _| 2.0);
    check(&scaled("return fwidth(uv.x + uv.y);"), |_, _| 0.5);
    check("return t.sample(nearest, float2(t.read(uint2(x, 0)).r / 2, 0)).r;", |_, _| 200.0);
}

#[test]
fn quad_functions_see_what_helpers_load() {
    // `quads` checks that they are refused without subgroups.
    if device().wgpu_device().features().contains(wgpu::Features::SUBGROUP) {
        check("return quad_shuffle_xor(words[x + 4 * y], 3);", |x, y| {
            ((x ^ 1) + 4 * (y ^ 1)) as f32
        });
        check("return quad_sum(words[x]);", |x, _| (4 * (x & !1) + 2) as f32);
    }
}
