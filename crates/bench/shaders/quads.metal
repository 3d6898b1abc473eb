// One quad a draw, whose colour is added to the target through framebuffer fetch.
#include <metal_stdlib>
using namespace metal;

struct Quad { float4 place; float4 color; };
struct Point { float4 position [[position]]; float4 color; };

vertex Point place(uint id [[vertex_id]], constant Quad &quad [[buffer(0)]]) {
    return {float4(quad.place.xy + float2(id & 1, id >> 1) * quad.place.zw, 0.5, 1), quad.color};
}

fragment float4 add(Point in [[stage_in]], float4 below [[color(0)]]) { return below + in.color; }

// This gives the same picture, but it is not linear in the fetched colour, so no blend can stand in.
fragment float4 add_in_order(Point in [[stage_in]], float4 below [[color(0)]]) {
    return abs(below) + in.color;
}
