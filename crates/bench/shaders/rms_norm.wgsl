// Scales each row to a root mean square of one, and weights its columns. A subgroup takes a row.

@group(0) @binding(0) var<storage> values: array<vec4f>;
@group(0) @binding(1) var<storage> weights: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> out: array<vec4f>;
// The rows and the columns.
var<immediate> size: vec2u;

@compute @workgroup_size(64)
fn rms_norm(
    @builtin(global_invocation_id) thread: vec3u,
    @builtin(subgroup_invocation_id) lane: u32,
    @builtin(subgroup_size) lanes: u32,
) {
    if thread.x / lanes >= size.x { return; }
    let width = size.y / 4;
    let start = thread.x / lanes * width;
    var sum = 0.0;
    for (var i = lane; i < width; i += lanes) { sum += dot(values[start + i], values[start + i]); }
    let scale = inverseSqrt(subgroupAdd(sum) / f32(size.y) + 1e-5);
    for (var i = lane; i < width; i += lanes) { out[start + i] = values[start + i] * scale * weights[i]; }
}
