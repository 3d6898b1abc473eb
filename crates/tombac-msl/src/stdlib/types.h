// Scalar names, the vector, matrix and array templates, and the shorthands of the other headers.

using uchar = unsigned char;
using ushort = unsigned short;
using uint = unsigned int;
using ulong = unsigned long;
using int8_t = signed char;
using uint8_t = unsigned char;
using int16_t = short;
using uint16_t = unsigned short;
using int32_t = int;
using uint32_t = unsigned int;
using int64_t = long;
using uint64_t = unsigned long;
using size_t = unsigned long;
using ptrdiff_t = long;
using intptr_t = long;
using uintptr_t = unsigned long;

// The lanes of T with another scalar.
template <typename T> using __bools = __with_scalar<T, bool>;
template <typename T> using __f32 = __with_scalar<T, float>;
template <typename T> using __i32 = __with_scalar<T, int>;
template <typename T> using __u32 = __with_scalar<T, uint>;

template <int Size> struct __integer_of_size;
template <> struct __integer_of_size<1> { using with_sign = signed char; using without_sign = uchar; };
template <> struct __integer_of_size<2> { using with_sign = short; using without_sign = ushort; };
template <> struct __integer_of_size<4> { using with_sign = int; using without_sign = uint; };
template <> struct __integer_of_size<8> { using with_sign = long; using without_sign = ulong; };

template <typename T>
using __signed_like =
    __with_scalar<T, typename __integer_of_size<sizeof(__scalar_of<T>)>::with_sign>;
template <typename T>
using __unsigned_like =
    __with_scalar<T, typename __integer_of_size<sizeof(__scalar_of<T>)>::without_sign>;

template <typename T> constexpr constant int __width = 8 * sizeof(__scalar_of<T>);
template <typename T> constexpr constant bool __has_sign = __scalar_of<T>(-1) < __scalar_of<T>(0);

// Keeps a parameter out of deduction, so that its argument converts.
template <typename T> struct __identity { using type = T; };
template <typename T> using __same = typename __identity<T>::type;

template <typename T> T __pick(__bools<T> condition, T then, __same<T> otherwise) {
    return __select<T>(condition, then, otherwise);
}

// The bits of each lane as a float, and back.
template <typename T> __u32<T> __bits(T x) { return as_type<__u32<T>>(__f32<T>(x)); }
template <typename U> __f32<U> __from_bits(U bits) { return as_type<__f32<U>>(bits); }

template <typename T> T __infinity() { return T(as_type<float>(0x7f800000u)); }
template <typename T> T __nan() { return T(as_type<float>(0x7fc00000u)); }

namespace metal {

template <typename T, int N> using vec = __vector<T, N>;
template <typename T, int N> using packed_vec = __packed_vector<T, N>;
template <typename T, int Columns, int Rows = Columns> using matrix = __matrix<T, Columns, Rows>;
template <typename T, size_t N> using array = __array<T, N>;

// Uniformity is worked out by the compiler, so the promise adds nothing.
template <typename T> using uniform = T;
template <typename T> T make_uniform(T x) { return x; }

}

struct MTLTriangleTessellationFactorsHalf {
    half edgeTessellationFactor[3];
    half insideTessellationFactor;
};
struct MTLQuadTessellationFactorsHalf {
    half edgeTessellationFactor[4];
    half insideTessellationFactor[2];
};
struct MTLDispatchThreadgroupsIndirectArguments { uint threadgroupsPerGrid[3]; };
struct MTLDrawPrimitivesIndirectArguments {
    uint vertexCount, instanceCount, vertexStart, baseInstance;
};
struct MTLDrawIndexedPrimitivesIndirectArguments {
    uint indexCount, instanceCount, indexStart;
    int baseVertex;
    uint baseInstance;
};
