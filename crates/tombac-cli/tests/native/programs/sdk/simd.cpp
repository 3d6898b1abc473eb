// The namespace `simd`, also beside `std`, whose functions have many of the same names.
#include <simd/simd.h>
#include <type_traits>
#include <vector>
#include "check.h"

static_assert(sizeof(simd::float3) == 16 && sizeof(simd::float3x3) == 48 && sizeof(simd::quatf) == 16, "");
static_assert(alignof(simd::packed::float4) == 4 && std::is_trivially_copyable<simd::float4x4>::value, "");
static_assert(std::is_same<simd::Vector_t<float, 3>, simd_float3>::value, "");
static_assert(std::is_same<simd::Matrix_t<float, 4, 3>, simd::float4x3>::value, "");

simd::float4x4 translation(simd::float3 by) {
  return simd_matrix_from_rows((simd::float4){1, 0, 0, by.x}, (simd::float4){0, 1, 0, by.y},
                               (simd::float4){0, 0, 1, by.z}, (simd::float4){0, 0, 0, 1});
}

void qualified() {
  simd::float3 v = {2, 3, -6};
  CHECK(simd::length(v) == 7 && simd::fast::length(v) == 7 && simd::dot(v, simd::float3{1, 1, 1}) == -1);
  CHECK(simd::equal(simd::cross(v, simd::float3{0, 1, 0}), simd::make_float3(6, 0, 2)));
  CHECK(simd::all(simd::clamp(v, 0.f, 2.f) == simd::float3{2, 2, 0}) && simd::max(1.f, 2.f) == 2);
  CHECK(simd::equal(simd::sqrt(v * v), simd::abs(v)) && simd::sqrt(4.f) == 2);
  CHECK(simd::equal(simd::convert<int>(v / 2), simd::int3{1, 1, -3}));
  CHECK(simd::equal(simd::isnan(simd::float2{NAN, 1}), simd::int2{-1, 0}));

  simd::float4x4 zero, scale(simd::float4{2, 2, 2, 1}), both = translation(v) * scale;
  CHECK(zero == scale - scale && simd::float4x4(1) == matrix_identity_float4x4 && both != scale);
  CHECK(simd::equal(both * simd::float4{1, 1, 1, 1}, simd::float4{4, 5, -4, 1}));
  CHECK(simd::equal(simd::float4{1, 1, 1, 1} * simd::transpose(both), simd::float4{4, 5, -4, 1}));
  CHECK(simd::determinant(both) == 8 && simd::trace(2.f * both + both * 0.5f) == 17.5f);
  both *= simd::inverse(scale);
  CHECK(simd::almost_equal_elements(both, translation(v), 0.f));
  using simd::float2;
  simd::float3x2 wide(float2{1, 4}, float2{2, 5}, float2{3, 6});
  CHECK(wide * simd::transpose(wide) == simd::float2x2(float2{14, 32}, float2{32, 77}));
  CHECK(simd::float3x2(2.f) == simd::float3x2(float2{2, 0}, float2{0, 2}, float2{0, 0}));

  simd::float3 x = {1, 0, 0}, y = {0, 1, 0};
  simd::quatf none, quarter(x, y), half = quarter * quarter;
  CHECK(none.real() == 1 && simd::distance(half(x), -x) < 1e-6f);
  CHECK(simd::distance(simd::float3x3(quarter) * x, y) < 1e-6f);
  CHECK_NEAR((half / quarter).angle(), M_PI / 2, 1e-6);
  CHECK_NEAR(simd::slerp(none, quarter, 0.5f).angle(), M_PI / 4, 1e-6);
  CHECK_NEAR(simd::dot(simd::exp(simd::log(quarter)), quarter), 1, 1e-6);
}

void unqualified() {
  using namespace simd;
  using namespace std;
  CHECK(min(1, 2) == 1 && max(1.f, 2.f) == 2 && abs(-3) == 3 && abs(-1.5f) == 1.5f && sqrt(4) == 2);
  CHECK(pow(2, 3.f) == 8 && !isnan(1.0) && all(floor(float2{1.5f, -1.5f}) == float2{1, -2}));
  // C's matrices have the operators too.
  matrix_float4x4 m = translation(float3{1, 2, 3});
  vector<float4> points{m * m * float4{0, 0, 0, 1}};
  CHECK(length_squared(points[0].xyz) == 56 && inverse(m) == translation(float3{-1, -2, -3}));
}

int main() {
  qualified();
  unqualified();
}
