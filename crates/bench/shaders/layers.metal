// Each object of a scene is drawn into every layer, as for the faces of a cube map.
#include <metal_stdlib>
using namespace metal;

struct Point {
    float4 position [[position]];
    float4 color;
    uint layer [[render_target_array_index]];
};

vertex Point place(uint id [[vertex_id]], uint instance [[instance_id]],
                   const device float2 *mesh [[buffer(0)]], constant uint &layers [[buffer(1)]]) {
    uint layer = instance % layers, object = instance / layers;
    float2 corner = mesh[id], shift = float2(object, layer % 8) / 8 - 1;
    return {float4(corner + shift, 0.5, 1), float4(corner, float(layer) / layers, 1), layer};
}

fragment float4 paint(Point in [[stage_in]]) { return in.color; }
