// Draws one texture into another.

// The argument holds the distance to the source's texel, in 16 biased bits an axis.
fn shifted(in: Fragment, sample: u32) -> Texel {
    let shift = vec2(in.arguments.x & 0xffffu, in.arguments.x >> 16u);
    return fetch(vec3(vec2u(in.position.xy) + shift - 0x7fffu, 0u), sample);
}

@fragment
fn color(in: Fragment, @builtin(sample_index) sample: u32) -> @location(0) Texel {
    return shifted(in, sample);
}

@fragment
fn depth(in: Fragment, @builtin(sample_index) sample: u32) -> @builtin(frag_depth) f32 {
    return f32(shifted(in, sample).x);
}

// Draw 0 clears the stencil, and draw n keeps the samples that have bit n - 1 set.
@fragment
fn stencil(in: Fragment, @builtin(sample_index) sample: u32) {
    if (((u32(shifted(in, sample).x) * 2u + 1u) >> in.arguments.y) & 1u) == 0u {
        discard;
    }
}

// One linear sample of the source at the centre of a texel of the next level, with weights in
// 256ths, as on Apple's GPUs. Along a side of odd length, some texels therefore count for nothing.
// The argument is the depth plane.
@fragment
fn halve(in: Fragment) -> @location(0) vec4f {
    let size = extent();
    let next = max(size / 2u, vec3(1u));
    // From the centre of the source's first texel, in units that make it an integer.
    let units = 2u * next;
    let centre = (2u * vec3(vec2u(in.position.xy), in.arguments.x) + 1u) * size - next;
    let first = centre / units;
    let share = vec3f((centre % units * 256u + next) / units) / 256.0;
    var sum = vec4f();
    for (var corner = 0u; corner < select(4u, 8u, size.z > 1u); corner++) {
        let step = (vec3(corner) >> vec3(0u, 1u, 2u)) & vec3(1u);
        let shares = select(1.0 - share, share, step == vec3(1u));
        let weight = shares.x * shares.y * shares.z;
        // A texel without weight may be infinite, or lie outside the source.
        if weight > 0.0 {
            sum += weight * vec4f(fetch(first + step, 0u));
        }
    }
    return sum;
}
