// Each object of a scene is drawn into the layer that the immediate data names.

struct View { layer: u32, layers: u32 }
struct Point { @builtin(position) position: vec4f, @location(0) color: vec4f }

@group(0) @binding(0) var<storage> mesh: array<vec2f>;
var<immediate> view: View;

@vertex
fn place(@builtin(vertex_index) id: u32, @builtin(instance_index) object: u32) -> Point {
    let corner = mesh[id];
    let shift = vec2f(vec2u(object, view.layer % 8)) / 8 - 1;
    return Point(vec4f(corner + shift, 0.5, 1), vec4f(corner, f32(view.layer) / f32(view.layers), 1));
}

@fragment
fn paint(in: Point) -> @location(0) vec4f { return in.color; }
