// Deferred shading in two passes: a G-buffer, then a box around each light, which is blended.

struct Light { place: vec4f, color: vec4f }
struct Surface { @location(0) albedo: vec4f, @location(1) normal: vec4f }

@group(0) @binding(0) var albedos: texture_2d<f32>;
@group(0) @binding(1) var normals: texture_2d<f32>;
var<immediate> light: Light;

@vertex
fn cover(@builtin(vertex_index) id: u32) -> @builtin(position) vec4f {
    return vec4f(select(-1.0, 3.0, id == 1), select(-1.0, 3.0, id == 2), 0.5, 1);
}

@fragment
fn surface(@builtin(position) position: vec4f) -> Surface {
    let wave = abs(fract(position.xy / 32) - 0.5);
    return Surface(vec4f(wave + 0.25, 0.5, 1), vec4f(normalize(vec3f(wave - 0.25, 1)), 0));
}

@vertex
fn volume(@builtin(vertex_index) id: u32) -> @builtin(position) vec4f {
    let corner = vec3f(vec3u(id & 1, (id >> 1) & 1, id >> 2)) * 2 - 1;
    return vec4f(light.place.xy + (corner.xy + corner.z / 4) * light.place.w, 0.5, 1);
}

@fragment
fn contribute(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let albedo = textureLoad(albedos, vec2u(pixel.xy), 0);
    let normal = textureLoad(normals, vec2u(pixel.xy), 0);
    let toward = light.place.xyz - vec3f(pixel.x * light.color.w - 1, 1 - pixel.y * light.color.w, 0);
    let falloff = saturate(1 - length(toward) / light.place.w);
    let facing = max(dot(normal.xyz, normalize(toward)), 0.0);
    return vec4f(albedo.rgb * light.color.rgb * falloff * facing, 0);
}
