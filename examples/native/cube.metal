// The shaders of window.m, which finds them as its default library.
#include <metal_stdlib>
using namespace metal;

struct View {
  float2 angles;
  float aspect;
};

struct Corner {
  float4 position [[position]];
  half3 color [[flat]];
};

// Each instance is one face: a strip of four corners, across the axis that gives it its colour.
vertex Corner cube_vertex(constant View &view [[buffer(0)]], uint corner [[vertex_id]], uint face [[instance_id]]) {
  uint axis = face % 3;
  float3 point;
  point[axis] = face < 3 ? 1 : -1;
  point[(axis + 1) % 3] = corner & 1 ? 1 : -1;
  point[(axis + 2) % 3] = corner & 2 ? 1 : -1;

  float2 c = cos(view.angles), s = sin(view.angles);
  point.xz = float2(c.x * point.x + s.x * point.z, c.x * point.z - s.x * point.x);
  point.yz = float2(c.y * point.y - s.y * point.z, c.y * point.z + s.y * point.y);
  float distance = 5 - point.z;
  return {float4(2 * point.x / view.aspect, 2 * point.y, distance - 1, distance), half3(axis == uint3(0, 1, 2))};
}

fragment half4 cube_fragment(Corner in [[stage_in]]) { return half4(in.color, 1); }
