// Deferred shading in one pass: a G-buffer, then a box around each light.
#include <metal_stdlib>
using namespace metal;

struct Light { float4 place; float4 color; };
struct Point { float4 position [[position]]; };
struct Pixel {
    float4 light [[color(0)]];
    float4 albedo [[color(1)]];
    float4 normal [[color(2)]];
};

vertex Point cover(uint id [[vertex_id]]) {
    return {float4(id == 1 ? 3 : -1, id == 2 ? 3 : -1, 0.5, 1)};
}

fragment Pixel surface(Point in [[stage_in]]) {
    float2 wave = abs(fract(in.position.xy / 32) - 0.5);
    float3 normal = normalize(float3(wave - 0.25, 1));
    return {float4(0, 0, 0, 1), float4(wave + 0.25, 0.5, 1), float4(normal, 0)};
}

vertex Point volume(uint id [[vertex_id]], constant Light &light [[buffer(0)]]) {
    float3 corner = float3(id & 1, (id >> 1) & 1, id >> 2) * 2 - 1;
    return {float4(light.place.xy + (corner.xy + corner.z / 4) * light.place.w, 0.5, 1)};
}

static float3 shine(float2 pixel, float4 albedo, float4 normal, constant Light &light) {
    float3 toward = light.place.xyz - float3(pixel.x * light.color.w - 1, 1 - pixel.y * light.color.w, 0);
    float falloff = saturate(1 - length(toward) / light.place.w);
    float facing = max(dot(normal.xyz, normalize(toward)), 0.0);
    return albedo.rgb * light.color.rgb * falloff * facing;
}

// Adds to the light through framebuffer fetch, and hands the G-buffer on.
fragment Pixel accumulate(Point in [[stage_in]], Pixel pixel, constant Light &light [[buffer(0)]]) {
    pixel.light.rgb += shine(in.position.xy, pixel.albedo, pixel.normal, light);
    return pixel;
}

// Only reads the G-buffer. The pipeline state blends.
fragment float4 contribute(Point in [[stage_in]], float4 albedo [[color(1)]],
                           float4 normal [[color(2)]], constant Light &light [[buffer(0)]]) {
    return float4(shine(in.position.xy, albedo, normal, light), 0);
}
