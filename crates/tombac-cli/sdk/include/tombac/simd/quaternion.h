/* Part of <simd/simd.h>: quaternions. The lanes x, y and z are the imaginary part, and w the real. */

#define _SIMD_QUATERNION(Q, S, V3, V4, M3, M4, F) \
  typedef struct { V4 vector; } Q; \
  _SIMD_FN Q simd_quaternion(V4 xyzw) { Q q = {xyzw}; return q; } \
  _SIMD_FN Q simd_quaternion(S x, S y, S z, S w) { return simd_quaternion((V4){x, y, z, w}); } \
  _SIMD_FN Q simd_quaternion(const S xyzw[4]) { return simd_quaternion(xyzw[0], xyzw[1], xyzw[2], xyzw[3]); } \
  _SIMD_FN Q _simd_from_parts(V3 imaginary, S real) { return simd_quaternion(imaginary.x, imaginary.y, imaginary.z, real); } \
  _SIMD_FN S simd_real(Q q) { return q.vector.w; } \
  _SIMD_FN V3 simd_imag(Q q) { return q.vector.xyz; } \
  _SIMD_FN S simd_angle(Q q) { return 2 * __builtin_atan2##F(simd_length(simd_imag(q)), simd_real(q)); } \
  _SIMD_FN V3 simd_axis(Q q) { return simd_normalize(simd_imag(q)); } \
  _SIMD_FN S simd_dot(Q p, Q q) { return simd_dot(p.vector, q.vector); } \
  _SIMD_FN S simd_length(Q q) { return simd_length(q.vector); } \
  _SIMD_FN Q simd_add(Q p, Q q) { return simd_quaternion(p.vector + q.vector); } \
  _SIMD_FN Q simd_sub(Q p, Q q) { return simd_quaternion(p.vector - q.vector); } \
  _SIMD_FN Q simd_negate(Q q) { return simd_quaternion(-q.vector); } \
  _SIMD_FN Q simd_conjugate(Q q) { return _simd_from_parts(-simd_imag(q), simd_real(q)); } \
  _SIMD_FN Q simd_mul(Q q, S a) { return simd_quaternion(a * q.vector); } \
  _SIMD_FN Q simd_mul(S a, Q q) { return simd_quaternion(a * q.vector); } \
  _SIMD_FN Q simd_mul(Q p, Q q) { \
    V3 u = simd_imag(p), v = simd_imag(q); \
    return _simd_from_parts(p.vector.w * v + q.vector.w * u + simd_cross(u, v), p.vector.w * q.vector.w - simd_dot(u, v)); \
  } \
  _SIMD_FN Q simd_inverse(Q q) { return simd_quaternion(simd_conjugate(q).vector / simd_dot(q, q)); } \
  /* Zero becomes the identity. */ \
  _SIMD_FN Q simd_normalize(Q q) { \
    return simd_quaternion(simd_dot(q, q) == 0 ? (V4){0, 0, 0, 1} : simd_normalize(q.vector)); \
  } \
  /* Rotates `v` by a quaternion of length 1. */ \
  _SIMD_FN V3 simd_act(Q q, V3 v) { \
    V3 twice = 2 * simd_cross(simd_imag(q), v); \
    return v + simd_real(q) * twice + simd_cross(simd_imag(q), twice); \
  } \
  _SIMD_ROTATIONS(Q, S, V3, V4, M3, M4, F) \
  _SIMD_INTERPOLATION(Q, S, V3, F)

/* Rotations from and to other forms. Axes and directions must have length 1. */
#define _SIMD_ROTATIONS(Q, S, V3, V4, M3, M4, F) \
  _SIMD_FN Q simd_quaternion(S angle, V3 axis) { \
    return _simd_from_parts(__builtin_sin##F(angle / 2) * axis, __builtin_cos##F(angle / 2)); \
  } \
  _SIMD_FN Q simd_quaternion(V3 from, V3 to) { \
    /* Unlike `to`, the sum is far from parallel to `from` when the two are nearly opposite. */ \
    V3 sum = from + to, axis = simd_cross(from, sum); \
    if (simd_dot(from, to) >= 0) return simd_normalize(_simd_from_parts(axis, simd_dot(from, sum))); \
    /* Between opposites, any axis at right angles will do. */ \
    if (simd_length_squared(axis) == 0) \
      axis = simd_cross(from, simd_abs(from.x) < (S)0.5 ? (V3){1, 0, 0} : (V3){0, 1, 0}); \
    return simd_quaternion(2 * __builtin_atan2##F(simd_length(from - to), simd_length(sum)), simd_normalize(axis)); \
  } \
  /* It starts from the real part if the trace allows, or else from the largest imaginary one. */ \
  _SIMD_FN Q simd_quaternion(M3 m) { \
    const V3 *c = m.columns; \
    V3 skew = {c[1].z - c[2].y, c[2].x - c[0].z, c[0].y - c[1].x}; \
    V4 q = {skew.x, skew.y, skew.z, 1 + simd_trace(m)}; \
    int i = 3; \
    if (simd_trace(m) < 0) { \
      i = c[0].x >= c[1].y && c[0].x >= c[2].z ? 0 : c[1].y >= c[2].z ? 1 : 2; \
      _SIMD_EACH(j, 3) q[j] = j == i ? 1 + 2 * c[i][i] - simd_trace(m) : c[i][j] + c[j][i]; \
      q.w = skew[i]; \
    } \
    return simd_quaternion(q / (2 * __builtin_sqrt##F(q[i]))); \
  } \
  _SIMD_FN Q simd_quaternion(M4 m) { \
    return simd_quaternion(simd_matrix(m.columns[0].xyz, m.columns[1].xyz, m.columns[2].xyz)); \
  } \
  _SIMD_FN M3 simd_matrix3x3(Q q) { \
    return simd_matrix(simd_act(q, (V3){1, 0, 0}), simd_act(q, (V3){0, 1, 0}), simd_act(q, (V3){0, 0, 1})); \
  } \
  _SIMD_FN M4 simd_matrix4x4(Q q) { \
    M4 m = simd_diagonal_matrix((V4){0, 0, 0, 1}); \
    _SIMD_EACH(c, 3) m.columns[c].xyz = simd_matrix3x3(q).columns[c]; \
    return m; \
  }

#define _SIMD_INTERPOLATION(Q, S, V3, F) \
  _SIMD_FN S _simd_sinc(S x) { return x == 0 ? 1 : __builtin_sin##F(x) / x; } \
  _SIMD_FN Q __tg_exp(Q q) { \
    S angle = simd_length(simd_imag(q)); \
    return simd_mul(__builtin_exp##F(simd_real(q)), _simd_from_parts(_simd_sinc(angle) * simd_imag(q), __builtin_cos##F(angle))); \
  } \
  _SIMD_FN Q __tg_log(Q q) { \
    V3 imaginary = simd_length(simd_imag(q)) == 0 ? simd_imag(q) : simd_angle(q) / 2 * simd_axis(q); \
    return _simd_from_parts(imaginary, __builtin_log##F(simd_length(q))); \
  } \
  /* Along the great circle from `p` to `q`, whichever way round that turns. */ \
  _SIMD_FN Q _simd_arc(Q p, Q q, S t) { \
    S angle = 2 * __builtin_atan2##F(simd_length(simd_sub(p, q)), simd_length(simd_add(p, q))); \
    S a = (1 - t) * _simd_sinc((1 - t) * angle), b = t * _simd_sinc(t * angle); \
    return simd_normalize(simd_quaternion((a * p.vector + b * q.vector) / _simd_sinc(angle))); \
  } \
  _SIMD_FN Q simd_slerp(Q p, Q q, S t) { return _simd_arc(p, simd_dot(p, q) >= 0 ? q : simd_negate(q), t); } \
  _SIMD_FN Q simd_slerp_longest(Q p, Q q, S t) { return _simd_arc(p, simd_dot(p, q) >= 0 ? simd_negate(q) : q, t); } \
  _SIMD_FN Q simd_bezier(Q q0, Q q1, Q q2, Q q3, S t) { \
    Q a = _simd_arc(q0, q1, t), b = _simd_arc(q1, q2, t), c = _simd_arc(q2, q3, t); \
    return _simd_arc(_simd_arc(a, b, t), _simd_arc(b, c, t), t); \
  } \
  /* The control point at `q` that makes a spline smooth there. */ \
  _SIMD_FN Q _simd_control_point(Q before, Q q, Q after) { \
    Q sum = simd_add(__tg_log(simd_mul(simd_inverse(q), before)), __tg_log(simd_mul(simd_inverse(q), after))); \
    return simd_normalize(simd_mul(q, __tg_exp(simd_mul((S)-0.25, sum)))); \
  } \
  /* From `q1` to `q2`, by spherical quadrangle interpolation. */ \
  _SIMD_FN Q simd_spline(Q q0, Q q1, Q q2, Q q3, S t) { \
    Q inner = _simd_arc(_simd_control_point(q0, q1, q2), _simd_control_point(q1, q2, q3), t); \
    return _simd_arc(_simd_arc(q1, q2, t), inner, 2 * t * (1 - t)); \
  }

_SIMD_QUATERNION(simd_quatf, float, simd_float3, simd_float4, simd_float3x3, simd_float4x4, f)
_SIMD_QUATERNION(simd_quatd, double, simd_double3, simd_double4, simd_double3x3, simd_double4x4, )

#ifndef __cplusplus
simd_quatf SIMD_CFUNC __tg_promote(simd_quatf);
simd_quatd SIMD_CFUNC __tg_promote(simd_quatd);
#endif
