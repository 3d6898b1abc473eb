// Weights in blocks of 18 bytes: a half for the scale, then 32 nibbles that count from -8. The low
// nibbles are the first 16 weights.

@group(0) @binding(0) var<storage> weights: array<u32>;

fn nibbles(word: u32) -> vec4f {
    return vec4f((vec4u(word) >> vec4u(0, 8, 16, 24)) & vec4u(15)) - 8;
}

fn weight_block(block: u32) -> array<vec4f, 8> {
    let i = block * 9 / 2;
    let is_odd = block % 2 == 1;
    let head = weights[i];
    let rest = vec4u(weights[i + 1], weights[i + 2], weights[i + 3], weights[i + 4]);
    let scale = unpack2x16float(select(head, head >> 16, is_odd)).x;
    let q = select((vec4u(head, rest.xyz) >> vec4u(16)) | (rest << vec4u(16)), rest, is_odd);
    return array(
        scale * nibbles(q.x), scale * nibbles(q.y), scale * nibbles(q.z), scale * nibbles(q.w),
        scale * nibbles(q.x >> 4), scale * nibbles(q.y >> 4),
        scale * nibbles(q.z >> 4), scale * nibbles(q.w >> 4),
    );
}
