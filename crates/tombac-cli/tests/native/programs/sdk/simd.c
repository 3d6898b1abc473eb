// <simd/simd.h>'s C interface. It is also compiled as C++ and as Objective-C.
#include <simd/simd.h>
#include "check.h"

#define LAYOUT(type, size, alignment) _Static_assert(sizeof(type) == size && __alignof__(type) == alignment, #type)
LAYOUT(simd_char2, 2, 2); LAYOUT(simd_uchar3, 4, 4); LAYOUT(simd_short3, 8, 8); LAYOUT(simd_half3, 8, 8);
LAYOUT(simd_uint2, 8, 8); LAYOUT(simd_float3, 16, 16); LAYOUT(vector_float4, 16, 16); LAYOUT(simd_long3, 32, 16);
LAYOUT(simd_float16, 64, 16); LAYOUT(simd_uchar64, 64, 16); LAYOUT(simd_double4, 32, 16);
LAYOUT(simd_packed_float4, 16, 4); LAYOUT(packed_float2, 8, 4); LAYOUT(simd_packed_ushort4, 8, 2);
LAYOUT(simd_float2x2, 16, 8); LAYOUT(simd_float3x2, 24, 8); LAYOUT(simd_float2x3, 32, 16);
LAYOUT(matrix_float3x3, 48, 16); LAYOUT(simd_float4x3, 64, 16); LAYOUT(simd_half4x4, 32, 8); LAYOUT(simd_quatf, 16, 16);

#define F2 simd_make_float2
#define F3 simd_make_float3
#define F4 simd_make_float4
#define SAME(...) CHECK(simd_equal(__VA_ARGS__))
#define CLOSE(found, expected) CHECK_NEAR(simd_distance(found, expected), 0, 2e-6)
const float PI = 3.14159265f;

// Programs use these names for things of their own.
static int I, complex;
typedef struct { float x, y, z; } packed_float3;

static void making_and_converting(void) {
  simd_float4 v = {1, 2, 3, 4};
  SAME(F4(v.xyz, 4), v); SAME(F4(1, v.yzw), v); SAME(F4(v.lo, v.hi), v);
  SAME(F4(1, v.yz, 4), v); SAME(F4(1, 2, v.zw), v); SAME(F4(v.xy, 3, 4), v);
  SAME(F3(v), F3(1, v.yz)); SAME(F4(v.xy), F4(1, 2, 0, 0)); SAME(F3(7), F3(7, 0, 0));
  SAME(simd_make_float8(v, -v).hi, -v);
  SAME(simd_int(F3(1.9f, -1.9f, 0)), simd_make_int3(1, -1, 0));
  SAME(simd_int_rte(F3(0.5f, 1.5f, -2.6f)), simd_make_int3(0, 2, -3));
  SAME(simd_uchar_sat(F4(-5, 300, 7.5f, NAN)), simd_make_uchar4(0, 255, 7, 0));
  SAME(simd_long_sat(simd_make_ulong2(~0ul, (1ul << 62) + 1)), simd_make_long2(INT64_MAX, (1l << 62) + 1));
  SAME(simd_float(simd_make_char2(-1, 2)), F2(-1, 2));
  SAME(simd_float(simd_half(F2(2049, 0.5f))), F2(2048, 0.5f));
}

static void lanes(void) {
  simd_float3 v = {-1.5f, 0, 2.25f};
  SAME(simd_abs(v), F3(1.5f, 0, 2.25f)); SAME(simd_sign(v), F3(-1, 0, 1));
  SAME(simd_clamp(v, -1, 1), F3(-1, 0, 1)); SAME(simd_fract(v), F3(0.5f, 0, 0.25f));
  SAME(simd_step(0, v), F3(0, 1, 1)); SAME(simd_mix(v, -v, 0.25f), v / 2);
  SAME(simd_min(F2(NAN, 1), F2(2, NAN)), F2(2, 1));
  SAME(simd_abs(simd_make_int2(-3, 4)), simd_make_int2(3, 4));
  CHECK(simd_fract(-1e-10f) < 1 && simd_fract(F2(-1e-10f, 0)).x < 1);
  CHECK_EQ(simd_smoothstep(0.f, 4.f, 1.f), 0.15625); CHECK_EQ(simd_clamp(1.5f, 0, 1), 1);
  CHECK_EQ(simd_rsqrt(4.0), 0.5); CHECK_EQ(simd_recip(F2(4, 1)).x, 0.25);
  CHECK_EQ(simd_reduce_add(v), 0.75); CHECK_EQ(simd_reduce_min(v), -1.5); CHECK_EQ(simd_reduce_max(v), 2.25);
  CHECK_EQ(simd_reduce_add(simd_make_int8(simd_make_int4(1, 2, 4, 8), simd_make_int4(16, 32, 64, 128))), 255);
  // The fourth lane of a vector of three is no part of it.
  CHECK(simd_all(v < 3) && !simd_all(v < 2) && simd_any(v < -1) && !simd_any(v > 3));
  CHECK(simd_any(simd_make_uint2(0, 1u << 31)) && !simd_any(simd_make_int2(1, 1)));
  SAME(simd_select(v, F3(7, 8, 9), v < 0), F3(7, 0, 2.25f));
  SAME(simd_bitselect(v, -v, simd_make_int3(INT32_MIN, 0, 1)), F3(1.5f, 0, 2.25f));
#ifndef __cplusplus
  SAME(floor(v), F3(-2, 0, 2)); SAME(pow(v, 2), v * v); SAME(fma(v, v, v), v * v + v);
  CLOSE(sin(F2(PI / 6, 0)), F2(0.5f, 0));
  CHECK(sqrt(4) == 2 && sizeof(sqrt(4)) == 8 && sizeof(sqrt(4.f)) == 4);
#endif
}

static void geometry(void) {
  simd_float3 v = {2, 3, -6};
  CHECK_EQ(simd_length(v), 7); CHECK_EQ(simd_fast_distance(v, -v), 14); CHECK_EQ(vector_dot(v, v), 49);
  CHECK_EQ(simd_norm_one(v), 11); CHECK_EQ(simd_norm_inf(v), 6); CHECK_EQ(simd_distance_squared(v, 2 * v), 49);
  CLOSE(simd_normalize(v) * 7, v); SAME(simd_project(v, F3(0, 2, 0)), F3(0, 3, 0));
  SAME(simd_cross(F3(1, 2, 3), F3(4, 5, 6)), F3(-3, 6, -3)); SAME(simd_cross(F2(1, 2), F2(3, 4)), F3(0, 0, -2));
  SAME(simd_reflect(v, F3(0, 1, 0)), F3(2, -3, -6));
  CLOSE(simd_refract(F2(0.8f, -0.6f), F2(0, 1), 0.75f), F2(0.6f, -0.8f));
  SAME(simd_refract(F2(0.8f, -0.6f), F2(0, 1), 1.5f), F2(0, 0));
}

static void matrices(void) {
  simd_float3x2 wide = simd_matrix_from_rows(F3(1, 2, 3), F3(4, 5, 6));
  SAME(wide, simd_matrix(F2(1, 4), F2(2, 5), F2(3, 6)));
  SAME(simd_mul(wide, F3(1, 10, 100)), F2(321, 654)); SAME(matrix_multiply(F2(1, 10), wide), F3(41, 52, 63));
  SAME(simd_mul(wide, simd_transpose(wide)), simd_matrix(F2(14, 32), F2(32, 77)));
  SAME(simd_linear_combination(3, wide, -1, wide), simd_add(wide, wide));
  SAME(simd_sub(wide, matrix_scale(2, wide)), simd_mul(-1.f, wide));
  CHECK(!simd_equal(wide, simd_mul(2.f, wide)) && !simd_almost_equal_elements(wide, simd_mul(1.1f, wide), 0.5f));
  CHECK(simd_almost_equal_elements_relative(wide, simd_mul(1.1f, wide), 0.11f));

  simd_float2x2 two = simd_matrix_from_rows(F2(1, 2), F2(3, 4));
  SAME(simd_inverse(two), simd_matrix_from_rows(F2(-2, 1), F2(1.5f, -0.5f)));
  simd_float3x3 three = simd_matrix_from_rows(F3(1, 2, 3), F3(0, 1, 4), F3(5, 6, 0));
  SAME(matrix_invert(three), simd_matrix_from_rows(F3(-24, 18, 5), F3(20, -15, -4), F3(-5, 4, 1)));
  simd_float4x4 four = simd_matrix_from_rows(F4(1, 0, 2, -1), F4(3, 0, 0, 5), F4(2, 1, 4, -3), F4(1, 0, 5, 0));
  CHECK_EQ(simd_determinant(four), 30); CHECK_EQ(simd_trace(four), 5);
  CHECK(simd_almost_equal_elements(simd_mul(four, simd_inverse(four)), matrix_identity_float4x4, 1e-6f));
  SAME(simd_diagonal_matrix(simd_make_double3(1, 1, 1)), matrix_identity_double3x3);
}

static void quaternions(void) {
  simd_float3 x = {1, 0, 0}, y = {0, 1, 0}, z = {0, 0, 1};
  simd_quatf none = simd_quaternion(0.f, 0.f, 0.f, 1.f), quarter = simd_quaternion(PI / 2, z);
  CLOSE(simd_act(quarter, x), y); CLOSE(simd_axis(quarter), z); CHECK_NEAR(simd_angle(quarter), PI / 2, 1e-6);
  // The right-hand factor turns first.
  CLOSE(simd_act(simd_mul(simd_quaternion(PI / 2, x), quarter), x), z);
  simd_quatf any = simd_quaternion(F4(1, 2, 3, 4));
  CLOSE(simd_mul(any, simd_inverse(any)).vector, none.vector);
  CLOSE(simd_mul(simd_matrix4x4(quarter), F4(x, 1)), F4(y, 1));

  // Large angles about each axis take each way from a matrix, and from two directions.
  simd_float3 axes[] = {x, y, z, F3(2, 3, 6) / 7, F3(6, -2, 3) / 7, F3(3, 6, -2) / 7};
  for (int i = 0; i < 6; i++) {
    for (float angle = 0; angle < 3.2f; angle += PI / 8) {
      simd_quatf q = simd_quaternion(angle, axes[i]);
      CHECK_NEAR(simd_abs(simd_dot(simd_quaternion(simd_matrix4x4(q)), q)), 1, 1e-6);
      simd_float3 from = axes[(i + 1) % 6], to = simd_act(q, from);
      CLOSE(simd_act(simd_quaternion(from, to), from), to);
    }
    CLOSE(simd_act(simd_quaternion(axes[i], -axes[i]), axes[i]), -axes[i]);
  }

  CLOSE(simd_slerp(none, simd_negate(quarter), 1 / 3.f).vector, simd_quaternion(PI / 6, z).vector);
  CLOSE(simd_slerp_longest(none, quarter, 1 / 3.f).vector, simd_quaternion(-PI / 2, z).vector);
  CLOSE(simd_slerp(quarter, quarter, 0.5f).vector, quarter.vector);
  // About one axis, the curves are those of the angles.
  simd_quatf a = simd_quaternion(0.2f, z), b = simd_quaternion(1.f, z), c = simd_quaternion(1.2f, z);
  CHECK_NEAR(simd_angle(simd_bezier(none, a, b, c, 0.25f)), (27 * 0.2 + 9 * 1 + 1.2) / 64, 1e-6);
  CHECK_NEAR(simd_angle(simd_spline(none, a, b, c, 0.25f)), 0.371875, 1e-6);
}

int main(void) {
  making_and_converting();
  lanes();
  geometry();
  matrices();
  quaternions();
  return I + complex;
}
