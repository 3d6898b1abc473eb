//! Lines and the edges of triangles, beside a rasteriser on the CPU that keeps the diamond-exit rule.

use fastrand::Rng;
use tombac::*;

use super::scene::*;
use crate::fixture::{buffer, scaled};

/// The side of a viewport, and how many of them there are along a side of the target.
const SIDE: usize = 24;
const TILES: usize = 6;
/// How far an adapter may misplace a line, in pixels. SwiftShader rounds positions to sixteenths.
const SLACK: f64 = 0.05;

/// Every varying is the vertex's number. Each instance has the next three vertices.
const SOURCE: &str = "
    struct Out { float4 position [[position]]; float first [[flat]]; float in_space; float on_screen [[center_no_perspective]]; };
    vertex Out v(uint id [[vertex_id]], uint instance [[instance_id]], constant float4* positions [[buffer(0)]]) {
        float number = id + 3 * instance;
        return { positions[uint(number)], number, number, number };
    }
    fragment float4 f(Out in [[stage_in]]) { return float4(in.first + 1, in.in_space, in.on_screen, in.position.z); }";

/// The numbers of a line's two ends, and of the vertex that its flat varyings come from.
type Line = [usize; 3];

/// A line between the near and far planes, in pixels of its viewport.
struct Projected {
    ends: [[f64; 2]; 2],
    /// The vertices in clip space, and the shares of the way between them at which it is cut.
    vertices: [[f64; 4]; 2],
    kept: [f64; 2],
}

fn between(a: f64, b: f64, share: f64) -> f64 {
    a + (b - a) * share
}

/// The part of 0 to 1 in which no distance is negative. Each is given at 0 and at 1.
fn inside(distances: &[[f64; 2]]) -> Option<[f64; 2]> {
    let narrow = |[start, end]: [f64; 2], &[a, b]: &[f64; 2]| match (a < 0.0, b < 0.0) {
        (true, true) => None,
        (true, false) => Some([start.max(a / (a - b)), end]),
        (false, true) => Some([start, end.min(a / (a - b))]),
        (false, false) => Some([start, end]),
    };
    distances.iter().try_fold([0.0, 1.0], narrow).filter(|[start, end]| start < end)
}

impl Projected {
    fn new(vertices: [[f32; 4]; 2]) -> Option<Self> {
        let vertices = vertices.map(|vertex| vertex.map(f64::from));
        let kept = inside(&[vertices.map(|it| it[2]), vertices.map(|it| it[3] - it[2])])?;
        let ends = kept.map(|share| {
            let [x, y, w] = [0, 1, 3].map(|i| between(vertices[0][i], vertices[1][i], share));
            [1.0 + x / w, 1.0 - y / w].map(|it| it * SIDE as f64 / 2.0)
        });
        Some(Self { ends, vertices, kept })
    }

    /// Whether it leaves the diamond around `centre`, with all doubt decided for or against.
    fn covers(&self, centre: [f64; 2], doubt: f64) -> bool {
        let offsets = self.ends.map(|[x, y]| [x - centre[0], y - centre[1]]);
        let sides = [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]];
        let distances = sides.map(|[s, t]| offsets.map(|[x, y]| 0.5 + doubt - s * x - t * y));
        inside(&distances).is_some() && offsets[1][0].abs() + offsets[1][1].abs() > 0.5 - doubt
    }

    /// The share of the way in space, that on screen, and the depth, at `ahead` pixels past the
    /// point that is nearest to `centre`. `None` if that is off the line, or if the line points so
    /// nearly at the eye that its vanishing point is within two pixels of it.
    fn values(&self, centre: [f64; 2], ahead: f64) -> Option<[f64; 3]> {
        let ([p, q], [a, b]) = (self.ends, self.vertices);
        let (way, to) = ([q[0] - p[0], q[1] - p[1]], [centre[0] - p[0], centre[1] - p[1]]);
        let length = way[0].hypot(way[1]);
        let along = ((way[0] * to[0] + way[1] * to[1]) / length + ahead) / length;
        let [near, far] = self.kept.map(|share| 1.0 / between(a[3], b[3], share));
        let share = between(self.kept[0], self.kept[1], along * far / between(near, far, along));
        let (z, w) = (between(a[2], b[2], share), between(a[3], b[3], share));
        let is_end_on = length * near.min(far) < 2.0 * (near - far).abs();
        ((0.0..=1.0).contains(&along) && !is_end_on).then_some([share, share * b[3] / w, z / w])
    }
}

/// Most are in view. Some are outside the viewport, past the far plane or behind the eye.
fn random_vertex(random: &mut Rng) -> [f32; 4] {
    let mut within = |low: f32, high: f32| low + (high - low) * random.f32();
    let w = within(-0.4, 4.0);
    let reach = 1.3 * w.abs().max(0.5);
    [within(-reach, reach), within(-reach, reach), (w - 0.5) * 1.18, w]
}

/// Draws six random vertices in each viewport, and checks every pixel. `lines` are what `draw`
/// makes of them, in order.
#[track_caller]
fn check(lines: &[Line], draw: impl Fn(&mut RenderCommandEncoder)) {
    let pipeline = Shaders::new(SOURCE).pipeline_with("v", "f", |descriptor| {
        descriptor.color_attachments[0].pixel_format = PixelFormat::RGBA32Float;
        descriptor.depth_attachment_pixel_format = PixelFormat::Depth32Float;
    });
    let (width, random) = (SIDE * TILES, &mut Rng::with_seed(lines.len() as u64));
    let [colors, depths] =
        [PixelFormat::RGBA32Float, PixelFormat::Depth32Float].map(|it| target(it, width, width));
    let mut pass = clearing(&colors);
    pass.depth_attachment = stored_depth(&depths, 1.0);
    let origin = |tile: usize| [tile % TILES * SIDE, tile / TILES * SIDE];
    let mut lit = 0;
    for _ in 0..scaled(1, 8) {
        let tiles = [(); TILES * TILES].map(|()| [(); 6].map(|()| random_vertex(random)));
        render(&pass, |encoder| {
            encoder.set_render_pipeline_state(&pipeline);
            encoder.set_depth_stencil_state(&depth_test(CompareFunction::Always, true));
            for (tile, vertices) in tiles.iter().enumerate() {
                let ([x, y], side) = (origin(tile).map(|it| it as f64), SIDE as f64);
                encoder.set_viewport(Viewport::new(x, y, side, side));
                encoder.set_vertex_bytes(0, vertices);
                draw(encoder);
            }
        });
        let (colors, depths) = (read::<[f32; 4]>(&colors), read::<f32>(&depths));
        lit += colors.iter().filter(|color| color[0] > 0.0).count();
        for (tile, vertices) in tiles.iter().enumerate() {
            let project = |&line: &Line| {
                Some((line, Projected::new([vertices[line[0]], vertices[line[1]]])?))
            };
            let projected: Vec<_> = lines.iter().filter_map(project).collect();
            for [x, y] in (0..SIDE * SIDE).map(|place| [place % SIDE, place / SIDE]) {
                let at = (origin(tile)[1] + y) * width + origin(tile)[0] + x;
                let centre = [x, y].map(|it| it as f64 + 0.5);
                assert!(
                    is_right(&projected, centre, colors[at], depths[at]),
                    "{:?} and depth {} at {x}, {y} of {vertices:?}",
                    colors[at],
                    depths[at]
                );
            }
        }
    }
    // Random lines may miss their viewports, and then nothing above has been put to the test.
    assert!(lit > 500, "only {lit} pixels are lit");
}

/// Whether a pixel shows the last line that covers it.
fn is_right(lines: &[(Line, Projected)], centre: [f64; 2], color: [f32; 4], depth: f32) -> bool {
    let Some((line, last)) = lines.iter().rfind(|(_, it)| it.covers(centre, SLACK)) else {
        return color == [0.0; 4] && depth == 1.0;
    };
    if !last.covers(centre, -SLACK) {
        return true;
    }
    let [start, end, first] = line.map(|number| number as f64);
    let [Some(before), Some(after)] = [-SLACK, SLACK].map(|ahead| last.values(centre, ahead))
    else {
        return f64::from(color[0]) == first + 1.0;
    };
    let [before, after] = [before, after].map(|[in_space, on_screen, z]| {
        [first + 1.0, between(start, end, in_space), between(start, end, on_screen), z, z]
    });
    let actual = color.into_iter().chain([depth]).map(f64::from);
    actual.zip(before).zip(after).all(|((it, a), b)| a.min(b) - 1e-3 < it && it < a.max(b) + 1e-3)
}

#[test]
fn random_lists_of_lines() {
    check(&[[0, 1, 0], [2, 3, 2], [4, 5, 4]], |it| it.draw_primitives(PrimitiveType::Line, 0, 6));
    let arguments = buffer(&[3u32, 2, 0, 0]);
    check(&[[0, 1, 0], [3, 4, 3]], |it| {
        it.draw_primitives_indirect(PrimitiveType::Line, &arguments, 0)
    });
}

#[test]
fn random_strips_of_lines() {
    let strip = PrimitiveType::LineStrip;
    check(&[[0, 1, 0], [1, 2, 1], [3, 4, 3], [4, 5, 4]], |it| {
        it.draw_primitives_instanced(strip, 0, 3, 2)
    });
    let indices = buffer(&[5, 0, 2, u16::MAX, 1, u16::MAX, 4, 3]);
    check(&[[5, 0, 5], [0, 2, 0], [4, 3, 4]], |it| {
        it.draw_indexed_primitives(strip, 8, Indices::u16(&indices))
    });
}

#[test]
fn random_outlines_of_triangles() {
    let edges = |triangles: [[usize; 3]; 2]| {
        triangles.map(|[a, b, c]| [[a, b, a], [b, c, a], [c, a, a]]).concat()
    };
    let indices = buffer(&[5u32, 0, 2, 1, 4, 3]);
    check(&edges([[5, 0, 2], [1, 4, 3]]), |encoder| {
        encoder.set_triangle_fill_mode(TriangleFillMode::Lines);
        encoder.draw_indexed_primitives(PrimitiveType::Triangle, 6, Indices::u32(&indices));
    });
    check(&edges([[1, 2, 3], [2, 4, 3]]), |encoder| {
        encoder.set_triangle_fill_mode(TriangleFillMode::Lines);
        encoder.draw_primitives(PrimitiveType::TriangleStrip, 1, 4);
    });
}

#[test]
fn a_shallow_line_has_one_pixel_in_each_column() {
    // Long lines meet many near ties. Each has a band of rows, and leaves the target on both sides.
    let ([width, height], band) = ([500, 600], 20);
    let random = &mut Rng::with_seed(1);
    let mut end = |x: f32, line: usize| {
        let row = (line * band + 1) as f32 + random.f32() * (band - 2) as f32;
        [x, 1.0 - 2.0 * row / height as f32, 0.5, 1.0].map(|it| it * (1.0 + line as f32 / 7.0))
    };
    let lines: Vec<_> = (0..height / band).flat_map(|it| [end(-1.3, it), end(1.1, it)]).collect();
    let pixels = paint([width, height], &Shaders::new("").pipeline("given", "one"), |encoder| {
        draw(encoder, PrimitiveType::Line, &lines);
    });
    for (line, rows) in pixels.chunks(width * band).enumerate() {
        for column in 0..width {
            let lit: f32 = rows[column..].iter().step_by(width).sum();
            assert_eq!(lit, 1.0, "column {column} of line {line}");
        }
    }
}

#[test]
fn a_line_has_its_first_pixel_but_not_its_last() {
    let shaders =
        Shaders::new("fragment float f(float before [[color(0)]]) { return before + 1; }");
    let joints = [[0, 0], [4, 0], [4, 3], [1, 3], [3, 1]].map(|at| centre(at, [5, 4]));
    for fragment in ["one", "f"] {
        let picture = picture([5, 4], &shaders.pipeline("given", fragment), |encoder| {
            draw(encoder, PrimitiveType::LineStrip, &joints);
        });
        assert_eq!(picture, "11111 ....1 ..1.1 .1111");
    }
}

#[test]
fn a_line_keeps_to_a_mirrored_viewport_and_the_scissor_rectangle() {
    let picture = picture([6, 5], &Shaders::new("").pipeline("given", "one"), |encoder| {
        encoder.set_viewport(Viewport::new(1.0, 4.0, 4.0, -4.0));
        encoder.set_scissor_rect(ScissorRect { x: 0, y: 1, width: 6, height: 4 });
        draw(encoder, PrimitiveType::Line, &[[-9.0, 9.0, 0.0, 1.0], [9.0, -9.0, 0.0, 1.0]]);
        // The next draw has the encoder's own viewport again.
        draw(encoder, PrimitiveType::Point, &[[0.75, 0.75, 0.0, 1.0]]);
    });
    assert_eq!(picture, "...... ...1.. ..1... .1..1. ......");
}

#[test]
fn a_line_is_clipped_or_clamped_by_depth() {
    let shaders = Shaders::new("fragment float f(float4 at [[position]]) { return 1 + at.z; }");
    for (mode, expected) in [
        (DepthClipMode::Clip, [0.0, 1.25, 1.75, 0.0]),
        (DepthClipMode::Clamp, [1.0, 1.25, 1.75, 2.0]),
    ] {
        let pipeline = shaders.pipeline("given", "f");
        let pixels = paint([4, 1], &pipeline, |encoder| {
            encoder.set_depth_clip_mode(mode);
            draw(encoder, PrimitiveType::Line, &[[-1.0, 0.0, -0.5, 1.0], [1.0, 0.0, 1.5, 1.0]]);
        });
        // Only the depth test is sure to see the clamp.
        let clamped = pixels.iter().map(|&it| if it == 0.0 { it } else { it.clamp(1.0, 2.0) });
        assert_near(&clamped.collect::<Vec<_>>(), &expected, 1e-3);
    }
}

#[test]
fn lines_have_ids_that_restarts_do_not_advance() {
    let shaders = Shaders::new("fragment float f(uint id [[primitive_id]]) { return id + 1; }");
    let indices = buffer(&[0, 1, u16::MAX, 2, 3, 4]);
    let picture = picture([6, 1], &shaders.pipeline("given", "f"), |encoder| {
        encoder.set_vertex_bytes(0, &[0, 1, 2, 4, 5].map(|x| centre([x, 0], [6, 1])));
        encoder.draw_indexed_primitives(PrimitiveType::LineStrip, 6, Indices::u16(&indices));
    });
    assert_eq!(picture, "1.223.");
}

#[test]
fn a_strip_may_be_longer_than_one_batch_of_captured_vertices() {
    // Wide records fill a batch soon: these take 224 bytes, and 150,000 of them 32 MiB.
    let members: String = (0..12).map(|index| format!("float4 m{index};")).collect();
    let sum: String = (0..12).map(|index| format!(" + in.m{index}.x")).collect();
    let shaders = Shaders::new(&format!(
        "struct Out {{ float4 position [[position]]; {members} }};
        vertex Out v(uint id [[vertex_id]]) {{
            float x = clamp(int(id) - 149790, 0, 12);
            return {{ float4((x + 0.5) / 8 - 1, 0, 0, 1) }};
        }}
        fragment float f(Out in [[stage_in]], uint id [[primitive_id]]) {{ return id - 149789 {sum}; }}"
    ));
    let picture = picture([16, 1], &shaders.pipeline("v", "f"), |encoder| {
        encoder.draw_primitives(PrimitiveType::LineStrip, 0, 150_000);
    });
    assert_eq!(picture, "123456789abc....");
}
