/* Vectors, matrices and quaternions with the layouts of Metal's, for C, Objective-C and C++.

   Vectors are clang's own, so their operators and swizzles need no code. Each function is written
   once, lane by lane, in a macro that is expanded for every type. In C it is overloaded by clang's
   attribute. In C++ it is also in the namespace `simd`, without its prefix. */
#ifndef SIMD_HEADER
#define SIMD_HEADER

#define SIMD_COMPILER_HAS_REQUIRED_FEATURES 1
#define SIMD_LIBRARY_VERSION 6

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

/* A program may include this inside `extern "C"`. */
#ifdef __cplusplus
extern "C++" {
#include <cmath>
#endif

#define SIMD_CFUNC __attribute__((__overloadable__, __unused__))
#define _SIMD_FN static __inline__ SIMD_CFUNC
#define _SIMD_EACH(i, n) for (int i = 0; i < (n); i++)
/* The body of a function that returns a vector of type V, whose lane `i` is `value`. */
#define _SIMD_LANES(V, n, value) { V result = {0}; _SIMD_EACH(i, n) result[i] = (value); return result; }
/* Makes `simd::name` call `simd_name`. As a template, it yields to a function of the same name in
   another namespace that the program uses. It sees the overloads that come before it. */
#define _SIMD_FORWARD(name) \
  template <class... A> static inline auto name(A... a) -> decltype(::simd_##name(a...)) { return ::simd_##name(a...); }

#include <tombac/simd/types.h>
#include <tombac/simd/make.h>
#include <tombac/simd/common.h>
#include <tombac/simd/math.h>
#include <tombac/simd/geometry.h>
#include <tombac/simd/matrix.h>
#include <tombac/simd/quaternion.h>

#ifdef __cplusplus
#include <tombac/simd/classes.h>
}
#endif

#endif
