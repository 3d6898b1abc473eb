// out[token][row] = dot(weights[row], inputs[token]), in tiles of 32 x 32 with 4 x 4 results a thread.
// The file of the weights' format comes before this one.

@group(0) @binding(1) var<storage> inputs: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> out: array<vec4f>;
// The rows and the columns of the weights.
var<immediate> size: vec2u;
var<workgroup> weight_tile: array<vec4f, 256>;
var<workgroup> input_tile: array<vec4f, 256>;

@compute @workgroup_size(8, 8)
fn product(
    @builtin(workgroup_id) tile: vec3u,
    @builtin(local_invocation_id) at: vec3u,
    @builtin(local_invocation_index) local: u32,
) {
    let blocks = size.y / 32;
    var sums: mat4x4f;
    for (var block = 0u; block < blocks; block++) {
        let line = local % 32;
        if local < 32 {
            let values = weight_block((tile.x * 32 + line) * blocks + block);
            for (var i = 0u; i < 8; i++) { weight_tile[i * 32 + line] = values[i]; }
        } else {
            let start = ((tile.y * 32 + line) * blocks + block) * 8;
            for (var i = 0u; i < 8; i++) { input_tile[i * 32 + line] = inputs[start + i]; }
        }
        workgroupBarrier();
        for (var i = 0u; i < 256; i += 32) {
            let w = i + at.x * 4;
            let x = i + at.y * 4;
            sums += transpose(mat4x4f(weight_tile[w], weight_tile[w + 1], weight_tile[w + 2], weight_tile[w + 3]))
                * mat4x4f(input_tile[x], input_tile[x + 1], input_tile[x + 2], input_tile[x + 3]);
        }
        workgroupBarrier();
    }
    let stride = size.x / 4;
    let first = (tile.y * 32 + at.y * 4) * stride + tile.x * 8 + at.x;
    out[first] = sums[0];
    out[first + stride] = sums[1];
    out[first + 2 * stride] = sums[2];
    out[first + 3 * stride] = sums[3];
}
