// The softmax of short rows. A subgroup takes a row.

@group(0) @binding(0) var<storage> values: array<vec4f>;
@group(0) @binding(1) var<storage, read_write> out: array<vec4f>;
// The rows and the columns.
var<immediate> size: vec2u;

@compute @workgroup_size(64)
fn softmax(
    @builtin(global_invocation_id) thread: vec3u,
    @builtin(subgroup_invocation_id) lane: u32,
    @builtin(subgroup_size) lanes: u32,
) {
    if thread.x / lanes >= size.x { return; }
    let width = size.y / 4;
    let start = thread.x / lanes * width;
    var peaks = vec4f(-3.4e38);
    for (var i = lane; i < width; i += lanes) { peaks = max(peaks, values[start + i]); }
    let peak = subgroupMax(max(max(peaks.x, peaks.y), max(peaks.z, peaks.w)));
    var sums: vec4f;
    for (var i = lane; i < width; i += lanes) { sums += exp(values[start + i] - peak); }
    let scale = 1 / subgroupAdd(sums.x + sums.y + sums.z + sums.w);
    for (var i = lane; i < width; i += lanes) { out[start + i] = exp(values[start + i] - peak) * scale; }
}
