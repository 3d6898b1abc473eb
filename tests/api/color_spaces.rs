//! A layer's colour space, against conversions worked out from each standard's definition.

use tombac::ColorSpace::*;
use tombac::{ClearColor, ColorSpace, Layer, PixelFormat, RenderPassDescriptor};

use crate::fixture::*;

/// The chromaticities of red, green and blue. All have D65 as their white.
type Primaries = [[f64; 2]; 3];
const SRGB: Primaries = [[0.64, 0.33], [0.3, 0.6], [0.15, 0.06]];
const P3: Primaries = [[0.68, 0.32], [0.265, 0.69], [0.15, 0.06]];
const ITUR_2020: Primaries = [[0.708, 0.292], [0.17, 0.797], [0.131, 0.046]];

fn xyz([x, y]: [f64; 2]) -> [f64; 3] {
    [x / y, 1.0, (1.0 - x - y) / y]
}

/// The weights with which `columns` sum to `sum`, by Cramer's rule.
fn solve(columns: [[f64; 3]; 3], sum: [f64; 3]) -> [f64; 3] {
    let determinant = |[a, b, c]: [[f64; 3]; 3]| -> f64 {
        let minor = |i: usize| b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3];
        (0..3).map(|i| a[i] * minor(i)).sum()
    };
    [0, 1, 2].map(|index| {
        let mut replaced = columns;
        replaced[index] = sum;
        determinant(replaced) / determinant(columns)
    })
}

fn to_xyz(primaries: Primaries) -> [[f64; 3]; 3] {
    let weights = solve(primaries.map(xyz), xyz([0.3127, 0.329]));
    [0, 1, 2].map(|index| xyz(primaries[index]).map(|value| value * weights[index]))
}

fn decode(x: f64) -> f64 {
    let size = x.abs();
    x.signum() * if size <= 0.04045 { size / 12.92 } else { ((size + 0.055) / 1.055).powf(2.4) }
}

/// What an sRGB display shows for a linear colour.
fn on_display(primaries: Primaries, color: [f64; 3]) -> [f64; 3] {
    let columns = to_xyz(primaries);
    let light = [0, 1, 2].map(|row| (0..3).map(|at| columns[at][row] * color[at]).sum());
    solve(to_xyz(SRGB), light).map(|x| match x.clamp(0.0, 1.0) {
        x @ ..=0.0031308 => 255.0 * 12.92 * x,
        x => 255.0 * (1.055 * x.powf(1.0 / 2.4) - 0.055),
    })
}

fn layer(format: PixelFormat, space: Option<ColorSpace>) -> Layer {
    let layer = Layer::offscreen(&device(), 1, 1);
    layer.set_pixel_format(format).unwrap();
    layer.set_color_space(space);
    layer
}

#[track_caller]
fn assert_shows(layer: &Layer, [red, green, blue]: [f64; 3], alpha: f64, expected: [f64; 3]) {
    let drawable = layer.next_drawable().unwrap();
    let commands = device().new_command_queue().new_command_buffer();
    let clear = ClearColor::new(red, green, blue, alpha);
    let pass = RenderPassDescriptor::clear(drawable.texture(), clear);
    commands.new_render_command_encoder(&pass).end_encoding();
    commands.present_drawable(&drawable);
    commands.commit();
    commands.wait_until_completed().unwrap();
    let shown = layer.presented_texture().unwrap().to_vec::<u8>(0, 0).unwrap();
    let is_near = (0..3).all(|at| (f64::from(shown[at]) - expected[at]).abs() <= 1.5);
    assert!(is_near, "{layer:?} in {:?}: {shown:?}, not {expected:?}", layer.color_space());
}

#[test]
fn each_space_is_converted_to_srgb() {
    for (space, primaries, is_linear, is_extended) in [
        (LinearSrgb, SRGB, true, false),
        (ExtendedSrgb, SRGB, false, true),
        (ExtendedLinearSrgb, SRGB, true, true),
        (DisplayP3, P3, false, false),
        (LinearDisplayP3, P3, true, false),
        (ExtendedDisplayP3, P3, false, true),
        (ExtendedLinearDisplayP3, P3, true, true),
        (LinearItur2020, ITUR_2020, true, false),
        (ExtendedLinearItur2020, ITUR_2020, true, true),
    ] {
        let layer = layer(PixelFormat::RGBA16Float, Some(space));
        for color in [[0.625, 0.5, 0.25], [0.0, 0.0, 0.0], [2.0, 0.5, 0.5], [0.5, -0.25, 0.75]] {
            let kept = color.map(|x: f64| if is_extended { x } else { x.clamp(0.0, 1.0) });
            let linear = if is_linear { kept } else { kept.map(decode) };
            assert_shows(&layer, color, 1.0, on_display(primaries, linear));
        }
    }
}

/// ITU-R BT.2408 gives the signals of white, at 203 cd/m², and of a grey card, at 26.
#[test]
fn hdr_signals_have_their_reference_levels() {
    for (space, white, grey) in [(Itur2100Pq, 0.5807, 0.38), (Itur2100Hlg, 0.75, 0.3786)] {
        let layer = layer(PixelFormat::RGB10A2Unorm, Some(space));
        assert_shows(&layer, [white; 3], 1.0, [255.0; 3]);
        assert_shows(&layer, [grey; 3], 1.0, on_display(SRGB, [26.0 / 203.0; 3]));
        assert_shows(&layer, [0.0; 3], 1.0, [0.0; 3]);
    }
}

#[test]
fn the_space_describes_what_a_format_stores() {
    let color = [0.6, 0.4, 0.2];
    for framebuffer_only in [true, false] {
        for (format, space, primaries, linear) in [
            (PixelFormat::BGRA8Unorm, Some(DisplayP3), P3, color.map(decode)),
            (PixelFormat::BGRA8Unorm_sRGB, Some(DisplayP3), P3, color),
            (PixelFormat::BGRA10_XR, None, SRGB, color.map(decode)),
            (PixelFormat::BGR10_XR_sRGB, None, SRGB, color),
        ] {
            let layer = layer(format, space);
            layer.set_framebuffer_only(framebuffer_only);
            assert_shows(&layer, color, 1.0, on_display(primaries, linear));
        }
    }
}

#[test]
fn a_translucent_colour_is_converted_without_its_alpha() {
    let layer = layer(PixelFormat::RGBA16Float, Some(LinearSrgb));
    layer.set_opaque(false);
    assert_shows(&layer, [0.125; 3], 0.5, on_display(SRGB, [0.25; 3]).map(|x| x / 2.0));
}
