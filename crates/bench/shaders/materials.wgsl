// One small triangle a draw. The immediate data picks its object, and a bind group is its material.

struct Object { place: vec4f, color: vec4f }
struct Point { @builtin(position) position: vec4f, @location(0) color: vec4f }

@group(0) @binding(0) var<storage> objects: array<Object>;
@group(1) @binding(0) var map: texture_2d<f32>;
@group(1) @binding(1) var nearest: sampler;
@group(1) @binding(2) var<uniform> tint: vec4f;
var<immediate> index: u32;

@vertex
fn place(@location(0) offset: vec2f) -> Point {
    let object = objects[index];
    return Point(vec4f(object.place.xy + offset * object.place.w, object.place.z, 1), object.color);
}

@fragment
fn coat(in: Point) -> @location(0) vec4f {
    return in.color * tint * textureSample(map, nearest, in.color.xy);
}
