/* Part of <simd/simd.h>: the vector types, and the lists by which other parts go through them. */

typedef bool simd_bool;

/* A vector has at most 64 bytes. Each of these calls X(name, lanes, ...) for every width. */
#define _SIMD_TO_8(X, T, ...) X(T, 2, __VA_ARGS__) X(T, 3, __VA_ARGS__) X(T, 4, __VA_ARGS__) X(T, 8, __VA_ARGS__)
#define _SIMD_TO_16(X, T, ...) _SIMD_TO_8(X, T, __VA_ARGS__) X(T, 16, __VA_ARGS__)
#define _SIMD_TO_32(X, T, ...) _SIMD_TO_16(X, T, __VA_ARGS__) X(T, 32, __VA_ARGS__)
#define _SIMD_TO_64(X, T, ...) _SIMD_TO_32(X, T, __VA_ARGS__) X(T, 64, __VA_ARGS__)

/* Each of these calls X(name, lanes, mask, extra) for its vectors. `mask` is the signed integer of
   the same size. For floating point, `extra` is the suffix of the C library's functions. */
#define _SIMD_INTEGERS(X) \
  _SIMD_TO_64(X, char, char, ) _SIMD_TO_64(X, uchar, char, ) \
  _SIMD_TO_32(X, short, short, ) _SIMD_TO_32(X, ushort, short, ) \
  _SIMD_TO_16(X, int, int, ) _SIMD_TO_16(X, uint, int, ) \
  _SIMD_TO_8(X, long, long, ) _SIMD_TO_8(X, ulong, long, )
#define _SIMD_FLOATS(X) \
  _SIMD_IF_HALF(_SIMD_TO_32(X, half, short, f)) _SIMD_TO_16(X, float, int, f) _SIMD_TO_8(X, double, long, )
#define _SIMD_VECTORS(X) _SIMD_INTEGERS(X) _SIMD_FLOATS(X)
/* This calls X(name) for every type of lane. */
#define _SIMD_SCALARS(X) \
  X(char) X(uchar) X(short) X(ushort) X(int) X(uint) X(long) X(ulong) _SIMD_IF_HALF(X(half)) X(float) X(double)

#ifdef __FLT16_MANT_DIG__
#define _SIMD_IF_HALF(...) __VA_ARGS__
typedef _Float16 simd_half1;
#else
#define _SIMD_IF_HALF(...)
#endif
/* `char` is signed on every Mac, and not on Linux for aarch64. */
#ifdef __CHAR_UNSIGNED__
typedef signed char simd_char1;
#else
typedef char simd_char1;
#endif
typedef unsigned char simd_uchar1;
typedef short simd_short1;
typedef unsigned short simd_ushort1;
typedef int simd_int1;
typedef unsigned int simd_uint1;
typedef long simd_long1;
typedef unsigned long simd_ulong1;
typedef float simd_float1;
typedef double simd_double1;

/* Three lanes take the room of four. A vector is aligned to its size, but to 16 bytes at most. */
#define _SIMD_SIZE(T, n) (sizeof(simd_##T##1) * ((n) == 3 ? 4 : (n)))
#define _SIMD_VECTOR(T, n, ...) \
  typedef simd_##T##1 simd_##T##n \
      __attribute__((__ext_vector_type__(n), __aligned__(_SIMD_SIZE(T, n) < 16 ? _SIMD_SIZE(T, n) : 16))); \
  typedef simd_##T##n vector_##T##n;
_SIMD_VECTORS(_SIMD_VECTOR)

/* A packed vector is aligned as its lanes are. None has three lanes, since it would still take the
   room of four: Metal's packed_float3 is MTLPackedFloat3, or a struct of the program's own. */
#define _SIMD_UNLESS_3(n, ...) _SIMD_UNLESS_3_##n(__VA_ARGS__)
#define _SIMD_UNLESS_3_2(...) __VA_ARGS__
#define _SIMD_UNLESS_3_3(...)
#define _SIMD_UNLESS_3_4(...) __VA_ARGS__
#define _SIMD_UNLESS_3_8(...) __VA_ARGS__
#define _SIMD_UNLESS_3_16(...) __VA_ARGS__
#define _SIMD_UNLESS_3_32(...) __VA_ARGS__
#define _SIMD_UNLESS_3_64(...) __VA_ARGS__
#define _SIMD_PACKED(T, n, ...) _SIMD_UNLESS_3(n, \
  typedef simd_##T##1 simd_packed_##T##n __attribute__((__ext_vector_type__(n), __aligned__(sizeof(simd_##T##1))));)
_SIMD_VECTORS(_SIMD_PACKED)
/* The older names came before `half`, so programs define packed_half4 themselves. */
#define _SIMD_OLD_PACKED(T, n, ...) _SIMD_UNLESS_3(n, typedef simd_packed_##T##n packed_##T##n;)
_SIMD_INTEGERS(_SIMD_OLD_PACKED)
_SIMD_TO_16(_SIMD_OLD_PACKED, float, )
_SIMD_TO_8(_SIMD_OLD_PACKED, double, )

#ifdef __cplusplus
namespace simd {
template <class Lane, int lanes> struct Vector;
template <class Lane, int lanes> using Vector_t = typename Vector<Lane, lanes>::type;
template <class V> struct traits;

#define _SIMD_NAME_SCALAR(T) typedef ::simd_##T##1 T##1;
_SIMD_SCALARS(_SIMD_NAME_SCALAR)
#define _SIMD_NAME_VECTOR(T, n, M, ...) \
  typedef ::simd_##T##n T##n; \
  _SIMD_UNLESS_3(n, namespace packed { typedef ::simd_packed_##T##n T##n; }) \
  template <> struct Vector<T##1, n> { \
    static constexpr int count = n; \
    typedef T##1 scalar_t; \
    typedef T##n type; \
    typedef ::simd_##M##n mask_t; \
  }; \
  template <> struct traits<T##n> : Vector<T##1, n> {};
_SIMD_VECTORS(_SIMD_NAME_VECTOR)
}
#endif
