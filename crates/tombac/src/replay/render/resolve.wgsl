// Makes one value of each pixel's samples.

@group(0) @binding(1) var depths: texture_multisampled_2d<f32>;

// The value of the first sample whose depth, times `sign`, is least.
fn by_depth(pixel: vec2i, sign: f32) -> Texel {
    var best = 0u;
    for (var sample = 1u; sample < textureNumSamples(depths); sample++) {
        if sign * textureLoad(depths, pixel, sample).x < sign * textureLoad(depths, pixel, best).x {
            best = sample;
        }
    }
    return textureLoad(source, pixel, best);
}

@fragment
fn first(@builtin(position) position: vec4f) -> @location(0) Texel {
    return textureLoad(source, vec2i(position.xy), 0);
}

@fragment
fn nearest(@builtin(position) position: vec4f) -> @location(0) Texel {
    return by_depth(vec2i(position.xy), 1.0);
}

@fragment
fn farthest(@builtin(position) position: vec4f) -> @location(0) Texel {
    return by_depth(vec2i(position.xy), -1.0);
}

@fragment
fn mean(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let count = textureNumSamples(source);
    var sum = vec4f();
    for (var sample = 0u; sample < count; sample++) {
        sum += vec4f(textureLoad(source, vec2i(position.xy), sample)) / f32(count);
    }
    return sum;
}
