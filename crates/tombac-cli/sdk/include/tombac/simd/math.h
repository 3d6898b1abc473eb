/* Part of <simd/simd.h>: the functions of <math.h>, on each lane of a vector. */

#define _SIMD_UNARY(X, ...) \
  X(acos, __VA_ARGS__) X(asin, __VA_ARGS__) X(atan, __VA_ARGS__) X(cos, __VA_ARGS__) X(sin, __VA_ARGS__) \
  X(tan, __VA_ARGS__) X(acosh, __VA_ARGS__) X(asinh, __VA_ARGS__) X(atanh, __VA_ARGS__) X(cosh, __VA_ARGS__) \
  X(sinh, __VA_ARGS__) X(tanh, __VA_ARGS__) X(exp, __VA_ARGS__) X(exp2, __VA_ARGS__) X(expm1, __VA_ARGS__) \
  X(log, __VA_ARGS__) X(log2, __VA_ARGS__) X(log10, __VA_ARGS__) X(log1p, __VA_ARGS__) X(fabs, __VA_ARGS__) \
  X(cbrt, __VA_ARGS__) X(sqrt, __VA_ARGS__) X(erf, __VA_ARGS__) X(erfc, __VA_ARGS__) X(tgamma, __VA_ARGS__) \
  X(lgamma, __VA_ARGS__) X(ceil, __VA_ARGS__) X(floor, __VA_ARGS__) X(rint, __VA_ARGS__) X(round, __VA_ARGS__) \
  X(trunc, __VA_ARGS__)
#define _SIMD_BINARY(X, ...) \
  X(atan2, __VA_ARGS__) X(hypot, __VA_ARGS__) X(pow, __VA_ARGS__) X(fmod, __VA_ARGS__) X(remainder, __VA_ARGS__) \
  X(copysign, __VA_ARGS__) X(nextafter, __VA_ARGS__) X(fdim, __VA_ARGS__) X(fmax, __VA_ARGS__) X(fmin, __VA_ARGS__)

#define _SIMD_MATH_1(name, P, V, n, F) _SIMD_FN V P##name(V x) _SIMD_LANES(V, n, __builtin_##name##F(x[i]))
#define _SIMD_MATH_2(name, P, V, n, F) _SIMD_FN V P##name(V x, V y) _SIMD_LANES(V, n, __builtin_##name##F(x[i], y[i]))
#define _SIMD_MATH(T, n, P, F) \
  _SIMD_UNARY(_SIMD_MATH_1, P, simd_##T##n, n, F) \
  _SIMD_BINARY(_SIMD_MATH_2, P, simd_##T##n, n, F) \
  _SIMD_FN simd_##T##n P##fma(simd_##T##n x, simd_##T##n y, simd_##T##n z) \
      _SIMD_LANES(simd_##T##n, n, __builtin_fma##F(x[i], y[i], z[i]))

#ifdef __cplusplus

namespace simd {
#define _SIMD_FOR_SCALARS(name, ...) using std::name;
_SIMD_UNARY(_SIMD_FOR_SCALARS, ) _SIMD_BINARY(_SIMD_FOR_SCALARS, ) using std::fma;
_SIMD_TO_16(_SIMD_MATH, float, , f) _SIMD_TO_8(_SIMD_MATH, double, , )

#define _SIMD_CLASSIFY(name) \
  using std::name; \
  template <class V> static inline typename traits<V>::mask_t name(V x) \
      _SIMD_LANES(typename traits<V>::mask_t, traits<V>::count, __builtin_##name(x[i]) ? -1 : 0)
_SIMD_CLASSIFY(isfinite) _SIMD_CLASSIFY(isinf) _SIMD_CLASSIFY(isnan) _SIMD_CLASSIFY(isnormal)
}

#else

/* In C, clang's <tgmath.h> turns `sin(x)` into a call of `__tg_sin`, which can be overloaded. It also
   includes <complex.h>, whose `I` and `complex` would take those names from the program. */
#ifdef I
#include <tgmath.h>
#else
#include <tgmath.h>
#undef I
#undef complex
#endif

#define _SIMD_C_MATH(T, n, F) \
  simd_##T##n SIMD_CFUNC __tg_promote(simd_##T##n); \
  _SIMD_MATH(T, n, __tg_, F)
_SIMD_TO_16(_SIMD_C_MATH, float, f) _SIMD_TO_8(_SIMD_C_MATH, double, )

#endif
