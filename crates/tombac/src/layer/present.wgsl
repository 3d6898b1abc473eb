// Stretches a drawable over the window's texture.

@group(0) @binding(1) var smooth_sampler: sampler;

@fragment
fn stretch(in: Fragment) -> @location(0) vec4f {
    return textureSampleLevel(source, smooth_sampler, in.place, 0.0);
}
