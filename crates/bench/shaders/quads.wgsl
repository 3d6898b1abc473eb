// One quad a draw. The pipeline adds its colour to the target.

struct Quad { place: vec4f, color: vec4f }
struct Point { @builtin(position) position: vec4f, @location(0) color: vec4f }

var<immediate> quad: Quad;

@vertex
fn place(@builtin(vertex_index) id: u32) -> Point {
    let corner = vec2f(vec2u(id & 1, id >> 1));
    return Point(vec4f(quad.place.xy + corner * quad.place.zw, 0.5, 1), quad.color);
}

@fragment
fn paint(in: Point) -> @location(0) vec4f { return in.color; }
