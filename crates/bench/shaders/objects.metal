// One small triangle a draw, placed and coloured by that draw's object.
#include <metal_stdlib>
using namespace metal;

struct Object { float4 place; float4 color; };
struct Corner { float2 offset [[attribute(0)]]; };
struct Point { float4 position [[position]]; float4 color; };

vertex Point place(Corner in [[stage_in]], constant Object &object [[buffer(1)]]) {
    return {float4(object.place.xy + in.offset * object.place.w, object.place.z, 1), object.color};
}

fragment float4 paint(Point in [[stage_in]]) { return in.color; }

fragment float4 darken(Point in [[stage_in]], texture2d<float> map, sampler nearest) {
    return in.color * map.sample(nearest, in.color.xy);
}

fragment float4 lighten(Point in [[stage_in]], texture2d<float> map, sampler nearest) {
    return max(in.color, map.sample(nearest, in.color.xy));
}

struct Material { texture2d<float> map; sampler nearest; float4 tint; };

fragment float4 coat(Point in [[stage_in]], constant Material &material [[buffer(0)]]) {
    return in.color * material.tint * material.map.sample(material.nearest, in.color.xy);
}
