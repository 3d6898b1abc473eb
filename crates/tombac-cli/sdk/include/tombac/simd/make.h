/* Part of <simd/simd.h>: making vectors from parts, and converting their lanes. */

/* From one vector or scalar: lanes that it lacks are zero, and lanes that don't fit are dropped. */
#define _SIMD_RESIZE(T, from, to) \
  _SIMD_FN simd_##T##to simd_make_##T##to(simd_##T##from x) _SIMD_LANES(simd_##T##to, from < to ? from : to, x[i]) \
  _SIMD_FN simd_##T##to simd_make_##T##to##_undef(simd_##T##from x) { return simd_make_##T##to(x); }
#define _SIMD_MAKE_FROM_ONE(T, n, ...) \
  _SIMD_FN simd_##T##n simd_make_##T##n(simd_##T##1 x) _SIMD_LANES(simd_##T##n, 1, x) \
  _SIMD_FN simd_##T##n simd_make_##T##n##_undef(simd_##T##1 x) { return simd_make_##T##n(x); } \
  _SIMD_RESIZE(T, 2, n) _SIMD_RESIZE(T, 3, n) _SIMD_RESIZE(T, 4, n) _SIMD_RESIZE(T, 8, n)
_SIMD_VECTORS(_SIMD_MAKE_FROM_ONE)

/* From several, whose lanes add up. */
#define _SIMD_JOIN(T, half, n) \
  _SIMD_FN simd_##T##n simd_make_##T##n(simd_##T##half lo, simd_##T##half hi) \
      _SIMD_LANES(simd_##T##n, n, i < half ? lo[i] : hi[i - half])
#define _SIMD_MAKE_FROM_PARTS(T) _SIMD_PARTS(simd_make_##T, simd_##T, simd_##T##1) _SIMD_JOIN(T, 2, 4) _SIMD_JOIN(T, 4, 8)
#define _SIMD_PARTS(make, V, S) \
  _SIMD_FN V##2 make##2(S x, S y) { return (V##2){x, y}; } \
  _SIMD_FN V##3 make##3(S x, S y, S z) { return (V##3){x, y, z}; } \
  _SIMD_FN V##3 make##3(S x, V##2 yz) { return (V##3){x, yz.x, yz.y}; } \
  _SIMD_FN V##3 make##3(V##2 xy, S z) { return (V##3){xy.x, xy.y, z}; } \
  _SIMD_FN V##4 make##4(S x, S y, S z, S w) { return (V##4){x, y, z, w}; } \
  _SIMD_FN V##4 make##4(S x, S y, V##2 zw) { return (V##4){x, y, zw.x, zw.y}; } \
  _SIMD_FN V##4 make##4(S x, V##2 yz, S w) { return (V##4){x, yz.x, yz.y, w}; } \
  _SIMD_FN V##4 make##4(V##2 xy, S z, S w) { return (V##4){xy.x, xy.y, z, w}; } \
  _SIMD_FN V##4 make##4(S x, V##3 yzw) { return (V##4){x, yzw.x, yzw.y, yzw.z}; } \
  _SIMD_FN V##4 make##4(V##3 xyz, S w) { return (V##4){xyz.x, xyz.y, xyz.z, w}; }
_SIMD_SCALARS(_SIMD_MAKE_FROM_PARTS)
_SIMD_JOIN(char, 8, 16) _SIMD_JOIN(char, 16, 32) _SIMD_JOIN(char, 32, 64)
_SIMD_JOIN(uchar, 8, 16) _SIMD_JOIN(uchar, 16, 32) _SIMD_JOIN(uchar, 32, 64)
_SIMD_JOIN(short, 8, 16) _SIMD_JOIN(short, 16, 32) _SIMD_JOIN(ushort, 8, 16) _SIMD_JOIN(ushort, 16, 32)
_SIMD_IF_HALF(_SIMD_JOIN(half, 8, 16) _SIMD_JOIN(half, 16, 32))
_SIMD_JOIN(int, 8, 16) _SIMD_JOIN(uint, 8, 16) _SIMD_JOIN(float, 8, 16)

/* simd_float(x) and its like convert each lane as C does. */
#define _SIMD_CONVERT(T, n, To) \
  _SIMD_FN simd_##To##n simd_##To(simd_##T##n x) { return __builtin_convertvector(x, simd_##To##n); }
/* simd_int_sat(x) and its like give the nearest value that fits, and 0 for NaN. A long double holds
   every value of every type of lane. */
#define _SIMD_CONVERT_INTEGER(T, n, To, least, most) \
  _SIMD_CONVERT(T, n, To) \
  _SIMD_FN simd_##To##n simd_##To##_sat(simd_##T##n x) _SIMD_LANES(simd_##To##n, n, \
      (simd_##To##1)(x[i] != x[i] ? 0 : __builtin_fminl(__builtin_fmaxl(x[i], least), most)))
#define _SIMD_CONVERT_NARROW(T, n, ...) \
  _SIMD_CONVERT_INTEGER(T, n, char, INT8_MIN, INT8_MAX) _SIMD_CONVERT_INTEGER(T, n, uchar, 0, UINT8_MAX) \
  _SIMD_CONVERT_INTEGER(T, n, short, INT16_MIN, INT16_MAX) _SIMD_CONVERT_INTEGER(T, n, ushort, 0, UINT16_MAX) \
  _SIMD_CONVERT_INTEGER(T, n, int, INT32_MIN, INT32_MAX) _SIMD_CONVERT_INTEGER(T, n, uint, 0, UINT32_MAX) \
  _SIMD_IF_HALF(_SIMD_CONVERT(T, n, half)) _SIMD_CONVERT(T, n, float)
#define _SIMD_CONVERT_ALL(T, n, ...) \
  _SIMD_CONVERT_NARROW(T, n, ) _SIMD_CONVERT(T, n, double) \
  _SIMD_CONVERT_INTEGER(T, n, long, INT64_MIN, INT64_MAX) _SIMD_CONVERT_INTEGER(T, n, ulong, 0, UINT64_MAX)
#define _SIMD_CONVERT_FROM(T) _SIMD_TO_8(_SIMD_CONVERT_ALL, T, )
_SIMD_SCALARS(_SIMD_CONVERT_FROM)
_SIMD_CONVERT_NARROW(char, 16, ) _SIMD_CONVERT_NARROW(uchar, 16, ) _SIMD_CONVERT_NARROW(short, 16, )
_SIMD_CONVERT_NARROW(ushort, 16, ) _SIMD_CONVERT_NARROW(int, 16, ) _SIMD_CONVERT_NARROW(uint, 16, )
_SIMD_IF_HALF(_SIMD_CONVERT_NARROW(half, 16, )) _SIMD_CONVERT_NARROW(float, 16, )

/* These round to the nearest integer, and a tie to the even one. */
#define _SIMD_ROUND(T, n, M, F) \
  _SIMD_FN simd_##M##n simd_##M##_rte(simd_##T##n x) _SIMD_LANES(simd_##M##n, n, (simd_##M##1)__builtin_rint##F(x[i]))
_SIMD_FLOATS(_SIMD_ROUND)

#define vector_char simd_char
#define vector_uchar simd_uchar
#define vector_short simd_short
#define vector_ushort simd_ushort
#define vector_int simd_int
#define vector_uint simd_uint
#define vector_long simd_long
#define vector_ulong simd_ulong
#define vector_float simd_float
#define vector_double simd_double

#ifdef __cplusplus
namespace simd {
#define _SIMD_FORWARD_MAKE(T, n, ...) _SIMD_FORWARD(make_##T##n) _SIMD_FORWARD(make_##T##n##_undef)
_SIMD_VECTORS(_SIMD_FORWARD_MAKE)

template <class Lane, class V> static inline Vector_t<Lane, traits<V>::count> convert(V x) {
  return __builtin_convertvector(x, Vector_t<Lane, traits<V>::count>);
}
}
#endif
