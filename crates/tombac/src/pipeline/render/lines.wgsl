
// Lines, and the edges of triangles, as quads.
//
// Metal's rule: with one sample, a line covers a pixel if it leaves the diamond that touches the
// middles of the pixel's sides. That is one pixel in each column of a shallow line, and in each row
// of a steep one. So the quad is a parallelogram one pixel high, over those columns. With several
// samples, a line is a rectangle one pixel wide.

// How many pixels outside the viewport a line is cut, so that its new end can't be seen.
const GUARD = 2.0;
// The positions that a rasteriser tells apart along the side of a pixel.
const SUBPIXELS = 256.0;
// How far inside its first and last columns a parallelogram ends. It needs only their centres, and
// the less it reaches past the line, the less its varyings are extrapolated.
const INSET = 0.375;

fn line_vertex(primitive: vec4u, place: u32, draw: Draw) -> Vertex {
    let edge = place / 6u;
    var v = Vertex(primitive, vec2(edge, (edge + 1u) % 3u), Share(), NOWHERE);
    let a = true_position(primitive[v.corners.x]);
    let b = true_position(primitive[v.corners.y]);
    let kept = visible_part(a, b, draw);
    let start = between(a, b, kept.x);
    let end = between(a, b, kept.y);
    if !(kept.x < kept.y && start.w > 0.0 && end.w > 0.0) {
        return v;
    }

    // The quad of an edge turns as its triangle does, so the adapter knows which way it faces.
    var turn = 1.0;
    var bias = 0.0;
    if EDGES {
        let plane = triangle_plane(primitive);
        turn = select(-1.0, 1.0, plane.z < 0.0);
        bias = edge_bias(plane, draw);
    }

    let corner = quad_corner(place % 6u);
    let is_end = (corner & 1u) != 0u;
    let side = (f32(corner >> 1u) - 0.5) * turn;
    let p = to_window(start, draw.viewport);
    let q = to_window(end, draw.viewport);
    if all(p == q) {
        return v;
    }
    let way = q - p;
    var at: vec2f;
    if MULTISAMPLE {
        at = select(p, q, is_end) + normalize(vec2(-way.y, way.x)) * side;
    } else if abs(way.x) >= abs(way.y) {
        at = shallow_corner(p, q, is_end, side);
    } else {
        at = shallow_corner(p.yx, q.yx, is_end, -side).yx;
    }

    // A fragment has the values of the point on the line that is nearest to it.
    let along = dot(at - p, way) / dot(way, way);
    let z = start.z / start.w + (end.z / end.w - start.z / start.w) * along + bias;
    let weights = perspective_weights(1.0 / vec2(start.w, end.w), along);
    let w = 1.0 / weights.x;
    v.share.in_space = kept.x + (kept.y - kept.x) * weights.y * w;
    v.share.on_screen = v.share.in_space * b.w / w;
    let ndc = (at - draw.adapter_viewport.xy) / draw.adapter_viewport.zw * 2.0 - 1.0;
    v.position = vec4(ndc.x, -ndc.y, z, 1.0) * w;
    return v;
}

fn true_position(record: u32) -> vec4f {
    let position = floats(record, 0u);
    return vec4(position.xy, floats(record, Z_ROW)[Z_LANE], position.w);
}

// The shares of a line at which it enters and leaves the clip volume. If it misses that, the first
// is not below the second.
fn visible_part(a: vec4f, b: vec4f, draw: Draw) -> vec2f {
    let reach = 1.0 + 2.0 * GUARD / draw.viewport.zw;
    var kept = vec2(0.0, 1.0);
    kept = cut(kept, reach.x * a.w + a.x, reach.x * b.w + b.x);
    kept = cut(kept, reach.x * a.w - a.x, reach.x * b.w - b.x);
    kept = cut(kept, reach.y * a.w + a.y, reach.y * b.w + b.y);
    kept = cut(kept, reach.y * a.w - a.y, reach.y * b.w - b.y);
    if draw.clips_depth != 0u {
        kept = cut(kept, a.z, b.z);
        kept = cut(kept, a.w - a.z, b.w - b.z);
    }
    return kept;
}

// Narrows the part of a line that is kept to one side of a plane, given the distances of its ends.
fn cut(kept: vec2f, a: f32, b: f32) -> vec2f {
    if a < 0.0 && b < 0.0 {
        return vec2(1.0, 0.0);
    }
    let crossing = a / (a - b);
    return select(kept, vec2(max(kept.x, crossing), min(kept.y, crossing)), vec2(a, b) < vec2(0.0));
}

fn to_window(position: vec4f, viewport: vec4f) -> vec2f {
    let ndc = position.xy / position.w * vec2(1.0, -1.0);
    return round((viewport.xy + (ndc + 1.0) * 0.5 * viewport.zw) * SUBPIXELS) / SUBPIXELS;
}

// A corner of the parallelogram of a line that runs further in x than in y.
fn shallow_corner(p: vec2f, q: vec2f, is_end: bool, side: f32) -> vec2f {
    let direction = sign(q.x - p.x);
    let start = next_column(p, direction);
    let end = next_column(q, direction);
    let inset = select(INSET * direction, 0.0, start == end);
    let x = select(start + inset, end - inset, is_end);
    let y = p.y + (x - p.x) * (q.y - p.y) / (q.x - p.x);
    // The two long sides must stay exactly a pixel apart, so the rasteriser must round them alike.
    // No grid has a tie at a quarter of a step.
    return vec2(x, (round(y * SUBPIXELS) + 0.25) / SUBPIXELS + side * direction);
}

// The side on which a line enters the first column whose diamond it has not left at the point `p`.
fn next_column(p: vec2f, direction: f32) -> f32 {
    let from_centre = abs(fract(p) - 0.5);
    let is_in_diamond = from_centre.x + from_centre.y < 0.5;
    let ahead = p.x * direction;
    let has_left = fract(ahead) > 0.5 && !is_in_diamond;
    return (floor(ahead) + f32(has_left)) * direction;
}

// 1 over w at a share of the way along a line on screen, and the part of that which is its end's.
// A corner lies a little past the line, but must stop short of where w would become infinite.
fn perspective_weights(inverse_w: vec2f, along: f32) -> vec2f {
    let change = inverse_w.y - inverse_w.x;
    let least = min(inverse_w.x, inverse_w.y) / 16.0;
    let whole = inverse_w.x + change * along;
    if whole < least {
        return vec2(least, inverse_w.y * (least - inverse_w.x) / change);
    }
    return vec2(whole, inverse_w.y * along);
}

// A triangle's plane in clip space, by Cramer's rule: z over w changes by `x / z` along x and by
// `y / z` along y. The `z` is negative if the triangle is clockwise, even if it passes the eye.
fn triangle_plane(primitive: vec4u) -> vec3f {
    let a = true_position(primitive.x);
    // Differences keep their precision in a small triangle that is far away.
    let b = true_position(primitive.y) - a;
    let c = true_position(primitive.z) - a;
    return vec3(dot(a.zyw, cross(b.zyw, c.zyw)), dot(a.xzw, cross(b.xzw, c.xzw)), dot(a.xyw, cross(b.xyw, c.xyw)));
}

// Metal's rule: an edge is biased by the slope of its triangle.
fn edge_bias(plane: vec3f, draw: Draw) -> f32 {
    let slopes = abs(plane.xy / plane.z) * 2.0 / draw.viewport.zw;
    let has_slope = plane.z != 0.0 && draw.bias.y != 0.0;
    let by_slope = select(0.0, draw.bias.y * max(slopes.x, slopes.y), has_slope);
    return clamp(draw.bias.x + by_slope, draw.bias.z, draw.bias.w);
}
