// out[row] = dot(weights[row], inputs), with a subgroup for four rows and a lane for a block.
// The file of the weights' format comes before this one.

@group(0) @binding(1) var<storage> inputs: array<vec4f>;
@group(0) @binding(2) var<storage, read_write> out: array<vec4f>;
// The rows and the columns of the weights.
var<immediate> size: vec2u;

fn block_dot(block: u32, x: array<vec4f, 8>) -> f32 {
    let w = weight_block(block);
    let sum = w[0] * x[0] + w[1] * x[1] + w[2] * x[2] + w[3] * x[3]
        + w[4] * x[4] + w[5] * x[5] + w[6] * x[6] + w[7] * x[7];
    return sum.x + sum.y + sum.z + sum.w;
}

@compute @workgroup_size(64)
fn product(
    @builtin(global_invocation_id) thread: vec3u,
    @builtin(subgroup_invocation_id) lane: u32,
    @builtin(subgroup_size) lanes: u32,
) {
    let quartet = thread.x / lanes;
    if quartet * 4 >= size.x { return; }
    let blocks = size.y / 32;
    var sums: vec4f;
    for (var block = lane; block < blocks; block += lanes) {
        let i = block * 8;
        let x = array(
            inputs[i], inputs[i + 1], inputs[i + 2], inputs[i + 3],
            inputs[i + 4], inputs[i + 5], inputs[i + 6], inputs[i + 7],
        );
        let first = quartet * 4 * blocks + block;
        sums += vec4f(
            block_dot(first, x), block_dot(first + blocks, x),
            block_dot(first + 2 * blocks, x), block_dot(first + 3 * blocks, x),
        );
    }
    sums = subgroupAdd(sums);
    if lane == 0 { out[quartet] = sums; }
}
