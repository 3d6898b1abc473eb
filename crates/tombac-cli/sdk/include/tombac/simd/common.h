/* Part of <simd/simd.h>: ranges, interpolation, reductions and masks. */

#define _SIMD_REDUCE(V, S, n, name, step) \
  _SIMD_FN S simd_reduce_##name(V x) { S r = x[0]; for (int i = 1; i < n; i++) r = (S)(step); return r; }

/* For every vector. A mask has its top bit set in the lanes where a comparison holds. */
#define _SIMD_COMMON(V, S, Mask, n, lesser, greater) \
  _SIMD_FN V simd_min(V x, V y) _SIMD_LANES(V, n, (S)lesser(x[i], y[i])) \
  _SIMD_FN V simd_max(V x, V y) _SIMD_LANES(V, n, (S)greater(x[i], y[i])) \
  _SIMD_FN V simd_clamp(V x, V least, V most) { return simd_min(simd_max(x, least), most); } \
  _SIMD_REDUCE(V, S, n, min, lesser(r, x[i])) \
  _SIMD_REDUCE(V, S, n, max, greater(r, x[i])) \
  /* It adds the upper half to the lower, again and again, as vector instructions do. */ \
  _SIMD_FN S simd_reduce_add(V x) { \
    if (n == 3) return (S)(x[0] + x[1] + x[n - 1]); \
    for (int width = n / 2; width > 0; width /= 2) _SIMD_EACH(i, width) x[i] += x[i + width]; \
    return x[0]; \
  } \
  _SIMD_FN simd_bool simd_equal(V x, V y) { _SIMD_EACH(i, n) if (x[i] != y[i]) return false; return true; } \
  _SIMD_FN V simd_bitselect(V x, V y, Mask mask) { return (V)(((Mask)x & ~mask) | ((Mask)y & mask)); }

#define _SIMD_LESSER(x, y) ((y) < (x) ? (y) : (x))
#define _SIMD_GREATER(x, y) ((x) < (y) ? (y) : (x))
#define _SIMD_INTEGER(T, n, M, ...) \
  _SIMD_COMMON(simd_##T##n, simd_##T##1, simd_##M##n, n, _SIMD_LESSER, _SIMD_GREATER) \
  _SIMD_FN simd_##T##n simd_abs(simd_##T##n x) _SIMD_LANES(simd_##T##n, n, (simd_##T##1)(x[i] < 0 ? 0ul - x[i] : x[i])) \
  _SIMD_FN simd_bool simd_any(simd_##T##n x) { return simd_reduce_min((simd_##M##n)x) < 0; } \
  _SIMD_FN simd_bool simd_all(simd_##T##n x) { return simd_reduce_max((simd_##M##n)x) < 0; }
_SIMD_INTEGERS(_SIMD_INTEGER)

/* For floating point, whether V is a vector or a scalar. The fast forms are as exact as the others. */
#define _SIMD_REAL(V, S) \
  _SIMD_FN V simd_mix(V x, V y, V t) { return x + t * (y - x); } \
  _SIMD_FN V simd_lerp(V x, V y, V t) { return simd_mix(x, y, t); } \
  _SIMD_FN V simd_smoothstep(V edge0, V edge1, V x) { \
    V t = simd_clamp((x - edge0) / (edge1 - edge0), (V)(S)0, (V)(S)1); \
    return t * t * (3 - 2 * t); \
  } \
  _SIMD_FN V simd_recip(V x) { return 1 / x; } \
  _SIMD_FN V simd_fast_recip(V x) { return 1 / x; } \
  _SIMD_FN V simd_precise_recip(V x) { return 1 / x; } \
  _SIMD_FN V simd_fast_rsqrt(V x) { return simd_rsqrt(x); } \
  _SIMD_FN V simd_precise_rsqrt(V x) { return simd_rsqrt(x); } \
  _SIMD_FN V simd_muladd(V x, V y, V z) { return x * y + z; }

/* The largest value under 1, which a fraction never exceeds. */
#define _SIMD_UNDER_ONE(S) (sizeof(S) == 2 ? 0x1.ffcp-1 : sizeof(S) == 4 ? 0x1.fffffep-1 : 0x1.fffffffffffffp-1)
#define _SIMD_SCALAR(S, F) \
  _SIMD_FN S simd_abs(S x) { return __builtin_fabs##F(x); } \
  _SIMD_FN S simd_min(S x, S y) { return __builtin_fmin##F(x, y); } \
  _SIMD_FN S simd_max(S x, S y) { return __builtin_fmax##F(x, y); } \
  _SIMD_FN S simd_clamp(S x, S least, S most) { return simd_min(simd_max(x, least), most); } \
  _SIMD_FN S simd_sign(S x) { return (S)((x > 0) - (x < 0)); } \
  _SIMD_FN S simd_rsqrt(S x) { return 1 / __builtin_sqrt##F(x); } \
  _SIMD_FN S simd_fract(S x) { return simd_min(x - __builtin_floor##F(x), (S)_SIMD_UNDER_ONE(S)); } \
  _SIMD_FN S simd_step(S edge, S x) { return x < edge ? 0 : 1; } \
  _SIMD_REAL(S, S)
_SIMD_SCALAR(float, f)
_SIMD_SCALAR(double, )

#define _SIMD_FLOAT(T, n, M, F) _SIMD_FLOAT_VECTOR(simd_##T##n, simd_##T##1, simd_##M##n, n, F)
#define _SIMD_FLOAT_VECTOR(V, S, Mask, n, F) \
  _SIMD_COMMON(V, S, Mask, n, __builtin_fmin##F, __builtin_fmax##F) \
  _SIMD_FN V simd_abs(V x) _SIMD_LANES(V, n, (S)__builtin_fabs##F(x[i])) \
  _SIMD_FN V simd_sign(V x) _SIMD_LANES(V, n, (S)((x[i] > 0) - (x[i] < 0))) \
  _SIMD_FN V simd_rsqrt(V x) _SIMD_LANES(V, n, (S)(1 / __builtin_sqrt##F(x[i]))) \
  _SIMD_FN V simd_fract(V x) _SIMD_LANES(V, n, (S)__builtin_fmin##F(x[i] - __builtin_floor##F(x[i]), _SIMD_UNDER_ONE(S))) \
  _SIMD_FN V simd_step(V edge, V x) _SIMD_LANES(V, n, (S)(x[i] < edge[i] ? 0 : 1)) \
  _SIMD_FN V simd_select(V x, V y, Mask mask) _SIMD_LANES(V, n, mask[i] < 0 ? y[i] : x[i]) \
  _SIMD_REAL(V, S)
_SIMD_FLOATS(_SIMD_FLOAT)

/* The older names. */
#define vector_abs simd_abs
#define vector_min simd_min
#define vector_max simd_max
#define vector_clamp simd_clamp
#define vector_sign simd_sign
#define vector_mix simd_mix
#define vector_recip simd_recip
#define vector_fast_recip simd_fast_recip
#define vector_precise_recip simd_precise_recip
#define vector_rsqrt simd_rsqrt
#define vector_fast_rsqrt simd_fast_rsqrt
#define vector_precise_rsqrt simd_precise_rsqrt
#define vector_fract simd_fract
#define vector_step simd_step
#define vector_smoothstep simd_smoothstep
#define vector_reduce_add simd_reduce_add
#define vector_reduce_min simd_reduce_min
#define vector_reduce_max simd_reduce_max
#define vector_any simd_any
#define vector_all simd_all
#define vector_select simd_select
#define vector_bitselect simd_bitselect

#ifdef __cplusplus
namespace simd {
_SIMD_FORWARD(abs) _SIMD_FORWARD(min) _SIMD_FORWARD(max) _SIMD_FORWARD(clamp) _SIMD_FORWARD(sign)
_SIMD_FORWARD(mix) _SIMD_FORWARD(lerp) _SIMD_FORWARD(recip) _SIMD_FORWARD(rsqrt) _SIMD_FORWARD(fract)
_SIMD_FORWARD(step) _SIMD_FORWARD(smoothstep) _SIMD_FORWARD(muladd) _SIMD_FORWARD(equal)
_SIMD_FORWARD(reduce_add) _SIMD_FORWARD(reduce_min) _SIMD_FORWARD(reduce_max)
_SIMD_FORWARD(any) _SIMD_FORWARD(all) _SIMD_FORWARD(select) _SIMD_FORWARD(bitselect)
namespace fast { _SIMD_FORWARD(recip) _SIMD_FORWARD(rsqrt) }
namespace precise { _SIMD_FORWARD(recip) _SIMD_FORWARD(rsqrt) }
}
#endif
