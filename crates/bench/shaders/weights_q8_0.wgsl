// Weights in blocks of 34 bytes: a half for the scale, then 32 signed bytes.

@group(0) @binding(0) var<storage> weights: array<u32>;

fn bytes(word: u32) -> vec4f {
    return vec4f(unpack4xI8(word));
}

fn weight_block(block: u32) -> array<vec4f, 8> {
    let i = block * 17 / 2;
    let is_odd = block % 2 == 1;
    let head = weights[i];
    let a = vec4u(weights[i + 1], weights[i + 2], weights[i + 3], weights[i + 4]);
    let b = vec4u(weights[i + 5], weights[i + 6], weights[i + 7], weights[i + 8]);
    let scale = unpack2x16float(select(head, head >> 16, is_odd)).x;
    let p = select((vec4u(head, a.xyz) >> vec4u(16)) | (a << vec4u(16)), a, is_odd);
    let q = select((vec4u(a.w, b.xyz) >> vec4u(16)) | (b << vec4u(16)), b, is_odd);
    return array(
        scale * bytes(p.x), scale * bytes(p.y), scale * bytes(p.z), scale * bytes(p.w),
        scale * bytes(q.x), scale * bytes(q.y), scale * bytes(q.z), scale * bytes(q.w),
    );
}
