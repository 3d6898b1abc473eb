/* Part of <simd/simd.h>: C++'s matrices and quaternions, which add constructors and operators to C's. */

namespace simd {

#define _SIMD_QUATERNION_CLASS(Q, S) \
  struct Q : ::simd_##Q { \
    /* The identity. */ \
    constexpr Q() : ::simd_##Q{{0, 0, 0, 1}} {} \
    constexpr Q(::simd_##Q q) : ::simd_##Q(q) {} \
    constexpr Q(S x, S y, S z, S w) : ::simd_##Q{{x, y, z, w}} {} \
    constexpr Q(S##4 xyzw) : ::simd_##Q{xyzw} {} \
    Q(const S xyzw[4]) : Q(::simd_quaternion(xyzw)) {} \
    Q(S angle, S##3 axis) : Q(::simd_quaternion(angle, axis)) {} \
    Q(S##3 from, S##3 to) : Q(::simd_quaternion(from, to)) {} \
    Q(::simd_##S##3x3 m) : Q(::simd_quaternion(m)) {} \
    Q(::simd_##S##4x4 m) : Q(::simd_quaternion(m)) {} \
    S real() const { return ::simd_real(*this); } \
    S##3 imag() const { return ::simd_imag(*this); } \
    S angle() const { return ::simd_angle(*this); } \
    S##3 axis() const { return ::simd_axis(*this); } \
    S length() const { return ::simd_length(*this); } \
    S##3 operator()(S##3 v) const { return ::simd_act(*this, v); } \
  }; \
  inline Q operator+(::simd_##Q p, ::simd_##Q q) { return ::simd_add(p, q); } \
  inline Q operator-(::simd_##Q p, ::simd_##Q q) { return ::simd_sub(p, q); } \
  inline Q operator-(::simd_##Q q) { return ::simd_negate(q); } \
  inline Q operator*(::simd_##Q p, ::simd_##Q q) { return ::simd_mul(p, q); } \
  inline Q operator*(::simd_##Q q, S a) { return ::simd_mul(q, a); } \
  inline Q operator*(S a, ::simd_##Q q) { return ::simd_mul(a, q); } \
  inline Q operator/(::simd_##Q p, ::simd_##Q q) { return ::simd_mul(p, ::simd_inverse(q)); } \
  inline Q &operator+=(Q &p, ::simd_##Q q) { return p = p + q; } \
  inline Q &operator-=(Q &p, ::simd_##Q q) { return p = p - q; } \
  inline Q &operator*=(Q &p, ::simd_##Q q) { return p = p * q; } \
  inline Q &operator*=(Q &q, S a) { return q = q * a; } \
  inline Q &operator/=(Q &p, ::simd_##Q q) { return p = p / q; } \
  inline S dot(::simd_##Q p, ::simd_##Q q) { return ::simd_dot(p, q); } \
  inline S length(::simd_##Q q) { return ::simd_length(q); } \
  inline Q conjugate(::simd_##Q q) { return ::simd_conjugate(q); } \
  inline Q inverse(::simd_##Q q) { return ::simd_inverse(q); } \
  inline Q normalize(::simd_##Q q) { return ::simd_normalize(q); } \
  inline Q exp(::simd_##Q q) { return ::__tg_exp(q); } \
  inline Q log(::simd_##Q q) { return ::__tg_log(q); } \
  inline Q slerp(::simd_##Q p, ::simd_##Q q, S t) { return ::simd_slerp(p, q, t); } \
  inline Q slerp_longest(::simd_##Q p, ::simd_##Q q, S t) { return ::simd_slerp_longest(p, q, t); } \
  inline Q spline(_SIMD_LIST_4(::simd_##Q), S t) { return ::simd_spline(_SIMD_LIST_4(), t); } \
  inline Q bezier(_SIMD_LIST_4(::simd_##Q), S t) { return ::simd_bezier(_SIMD_LIST_4(), t); }
_SIMD_QUATERNION_CLASS(quatf, float)
_SIMD_QUATERNION_CLASS(quatd, double)
typedef ::simd_quatf _float_quaternion;
typedef ::simd_quatd _double_quaternion;

template <class Element, int columns, int rows> struct Matrix;
template <class Element, int columns, int rows> using Matrix_t = typename Matrix<Element, columns, rows>::type;

/* A matrix with no arguments is zero. One number, or one vector, is its diagonal. */
#define _SIMD_MATRIX_CLASS(T, C, R) _SIMD_MATRIX_CLASS_OF(T##C##x##R, ::simd_##T##C##x##R, T, C, R)
#define _SIMD_MATRIX_CLASS_OF(M, Base, T, C, R) \
  struct M : Base { \
    constexpr M() : Base{} {} \
    constexpr M(Base m) : Base(m) {} \
    constexpr M(_SIMD_LIST_##C(T##R)) : Base{{_SIMD_LIST_##C()}} {} \
    M(T diagonal) : M(Vector_t<T, (C < R ? C : R)>(diagonal)) {} \
    M(Vector_t<T, (C < R ? C : R)> diagonal) : M() { _SIMD_EACH(i, C < R ? C : R) columns[i][i] = diagonal[i]; } \
    _SIMD_FROM_ROTATION_##C##R(M(_##T##_quaternion q) : M(::simd_matrix##C##x##R(q)) {}) \
  }; \
  template <> struct Matrix<T, C, R> { typedef M type; };
#define _SIMD_FROM_ROTATION_22(...)
#define _SIMD_FROM_ROTATION_23(...)
#define _SIMD_FROM_ROTATION_24(...)
#define _SIMD_FROM_ROTATION_32(...)
#define _SIMD_FROM_ROTATION_33(...) __VA_ARGS__
#define _SIMD_FROM_ROTATION_34(...)
#define _SIMD_FROM_ROTATION_42(...)
#define _SIMD_FROM_ROTATION_43(...)
#define _SIMD_FROM_ROTATION_44(...) __VA_ARGS__
_SIMD_MATRICES(_SIMD_MATRIX_CLASS)

/* The parameters are these classes and not C's structs, so an operator that a program has defined
   for those is the better match. */
#define _SIMD_OPERATORS(T, C, R) _SIMD_OPERATORS_OF(T##C##x##R, T, C, R)
#define _SIMD_OPERATORS_OF(M, T, C, R) \
  inline M operator+(M a, M b) { return ::simd_add(a, b); } \
  inline M operator-(M a, M b) { return ::simd_sub(a, b); } \
  inline M operator*(T a, M m) { return ::simd_mul(a, m); } \
  inline M operator*(M m, T a) { return ::simd_mul(a, m); } \
  inline T##R operator*(M m, T##C v) { return ::simd_mul(m, v); } \
  inline T##C operator*(T##R v, M m) { return ::simd_mul(v, m); } \
  inline T##2x##R operator*(M a, T##2x##C b) { return ::simd_mul(a, b); } \
  inline T##3x##R operator*(M a, T##3x##C b) { return ::simd_mul(a, b); } \
  inline T##4x##R operator*(M a, T##4x##C b) { return ::simd_mul(a, b); } \
  inline M &operator+=(M &a, M b) { return a = ::simd_add(a, b); } \
  inline M &operator-=(M &a, M b) { return a = ::simd_sub(a, b); } \
  inline M &operator*=(M &m, T a) { return m = ::simd_mul(a, m); } \
  inline M &operator*=(M &a, T##C##x##C b) { return a = ::simd_mul(a, b); } \
  inline bool operator==(M a, M b) { return ::simd_equal(a, b); } \
  inline bool operator!=(M a, M b) { return !::simd_equal(a, b); } \
  inline T##R##x##C transpose(M m) { return ::simd_transpose(m); }
_SIMD_MATRICES(_SIMD_OPERATORS)
_SIMD_FORWARD(almost_equal_elements) _SIMD_FORWARD(almost_equal_elements_relative)
_SIMD_FORWARD(determinant) _SIMD_FORWARD(trace)

#define _SIMD_SQUARE_OPERATORS(T, n) \
  inline T##n##x##n inverse(::simd_##T##n##x##n m) { return ::simd_inverse(m); } \
  inline T##n &operator*=(T##n &v, T##n##x##n m) { return v = ::simd_mul(v, m); }
_SIMD_SQUARE_OPERATORS(float, 2) _SIMD_SQUARE_OPERATORS(float, 3) _SIMD_SQUARE_OPERATORS(float, 4)
_SIMD_SQUARE_OPERATORS(double, 2) _SIMD_SQUARE_OPERATORS(double, 3) _SIMD_SQUARE_OPERATORS(double, 4)

}
