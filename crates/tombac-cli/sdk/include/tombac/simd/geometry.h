/* Part of <simd/simd.h>: lengths, directions and reflections. */

/* These have a fast and a precise form, which are the same here. P is the prefix of the names. */
#define _SIMD_METRIC(P, V, S, F) \
  _SIMD_FN S P##length(V x) { return (S)__builtin_sqrt##F(simd_dot(x, x)); } \
  _SIMD_FN S P##distance(V x, V y) { return simd_length(x - y); } \
  _SIMD_FN V P##normalize(V x) { return x / simd_length(x); } \
  _SIMD_FN V P##project(V x, V onto) { return simd_dot(x, onto) / simd_dot(onto, onto) * onto; }

#define _SIMD_GEOMETRY_OF(V, S, F) \
  _SIMD_FN S simd_dot(V x, V y) { return simd_reduce_add(x * y); } \
  _SIMD_METRIC(simd_, V, S, F) _SIMD_METRIC(simd_fast_, V, S, F) _SIMD_METRIC(simd_precise_, V, S, F) \
  _SIMD_FN S simd_length_squared(V x) { return simd_dot(x, x); } \
  _SIMD_FN S simd_distance_squared(V x, V y) { return simd_length_squared(x - y); } \
  _SIMD_FN S simd_norm_one(V x) { return simd_reduce_add(simd_abs(x)); } \
  _SIMD_FN S simd_norm_inf(V x) { return simd_reduce_max(simd_abs(x)); } \
  _SIMD_FN V simd_reflect(V x, V normal) { return x - 2 * simd_dot(x, normal) * normal; } \
  /* It is zero where the light is wholly reflected. */ \
  _SIMD_FN V simd_refract(V x, V normal, S eta) { \
    S along = simd_dot(x, normal), k = 1 - eta * eta * (1 - along * along); \
    return k < 0 ? (V)(S)0 : eta * x - (eta * along + (S)__builtin_sqrt##F(k)) * normal; \
  }

#define _SIMD_CROSS(V) \
  _SIMD_FN V##3 simd_cross(V##2 x, V##2 y) { return (V##3){0, 0, x.x * y.y - x.y * y.x}; } \
  _SIMD_FN V##3 simd_cross(V##3 x, V##3 y) { return x.yzx * y.zxy - x.zxy * y.yzx; }

#define _SIMD_GEOMETRY(T, n, M, F) _SIMD_GEOMETRY_OF(simd_##T##n, simd_##T##1, F)
_SIMD_FLOATS(_SIMD_GEOMETRY)
_SIMD_IF_HALF(_SIMD_CROSS(simd_half)) _SIMD_CROSS(simd_float) _SIMD_CROSS(simd_double)

/* The older names. */
#define vector_dot simd_dot
#define vector_length simd_length
#define vector_fast_length simd_fast_length
#define vector_precise_length simd_precise_length
#define vector_length_squared simd_length_squared
#define vector_distance simd_distance
#define vector_fast_distance simd_fast_distance
#define vector_precise_distance simd_precise_distance
#define vector_distance_squared simd_distance_squared
#define vector_normalize simd_normalize
#define vector_fast_normalize simd_fast_normalize
#define vector_precise_normalize simd_precise_normalize
#define vector_project simd_project
#define vector_norm_one simd_norm_one
#define vector_norm_inf simd_norm_inf
#define vector_cross simd_cross
#define vector_reflect simd_reflect
#define vector_refract simd_refract

#ifdef __cplusplus
namespace simd {
#define _SIMD_FORWARD_METRIC _SIMD_FORWARD(length) _SIMD_FORWARD(distance) _SIMD_FORWARD(normalize) _SIMD_FORWARD(project)
_SIMD_FORWARD_METRIC
namespace fast { _SIMD_FORWARD_METRIC }
namespace precise { _SIMD_FORWARD_METRIC }
_SIMD_FORWARD(dot) _SIMD_FORWARD(length_squared) _SIMD_FORWARD(distance_squared) _SIMD_FORWARD(norm_one)
_SIMD_FORWARD(norm_inf) _SIMD_FORWARD(cross) _SIMD_FORWARD(reflect) _SIMD_FORWARD(refract)
}
#endif
