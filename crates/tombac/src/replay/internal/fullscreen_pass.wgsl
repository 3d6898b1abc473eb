// What the fragment shaders of full-screen passes share. The pipeline supplies `Source` and
// `Texel`, and for one image or volume, `fetch` and `extent`.

@group(0) @binding(0) var source: Source;

struct Fragment {
    @builtin(position) position: vec4f,
    // From 0 to 1 over the target.
    @location(0) place: vec2f,
    // The argument of the pass, and the index of the draw.
    @location(1) @interpolate(flat) arguments: vec2u,
}

@vertex
fn fullscreen(
    @builtin(vertex_index) vertex: u32,
    @builtin(instance_index) instance: u32,
) -> Fragment {
    let place = select(vec2(0.0), vec2(2.0), vec2(vertex % 3u) == vec2(1u, 2u));
    let position = vec4(2.0 * place.x - 1.0, 1.0 - 2.0 * place.y, 0.0, 1.0);
    return Fragment(position, place, vec2(instance, vertex / 3u));
}
