// <metal_math>. What has only one version is here; the rest chooses between `fast` and `precise`.
// Halves are computed as floats and rounded once.

// c0 + c1 x + c2 x^2 + ...
template <typename F> F __polynomial(F x, float c0, float c1, float c2, float c3) {
    return c0 + x * (c1 + x * (c2 + x * c3));
}
template <typename F> F __polynomial(F x, float c0, float c1, float c2, float c3, F rest) {
    return c0 + x * (c1 + x * (c2 + x * (c3 + x * rest)));
}

// Returns x, but stops a driver from regrouping the arithmetic on either side of it.
template <typename F> F __settled(F x) { return __math<F>("Min", x, F(0x1.fffffep127f)); }

// atanh(s) / s - 1, for |s| up to 0.2.
template <typename F> F __atanh_tail(F s) {
    F z = s * s;
    return z * __polynomial(z, 0.333333331f, 0.200001556f, 0.142663724f, 0.11873672f);
}

// log(1 + u), for u of at least 0.
template <typename F> F __log1p(F u) {
    F s = u / (2.0f + u);
    return __pick(u < 0.5f, 2.0f * (s + s * __atanh_tail(s)), metal::log(1.0f + u));
}

// atan(t), for t from 0 to 1.
template <typename F> F __atan_of_ratio(F t) {
    F z = t * t;
    F rest = __polynomial(z, -0.0865688043f, 0.0625016944f, -0.035871539f, 0.0135077714f,
                          F(-0.00238699731f));
    return t + t * z * __polynomial(z, -0.333333317f, 0.199997393f, -0.142785687f, 0.110337641f,
                                    rest);
}

// asin(a) for a up to 0.5, and acos(a) / 2 above.
template <typename F> F __asin_or_half_acos(F a) {
    F z = __pick(a > 0.5f, 0.5f * __settled(1.0f - a), a * a);
    F s = __pick(a > 0.5f, __math<F>("Sqrt", z), a);
    F r = s + s * z * __polynomial(z, 0.166666724f, 0.0749885507f, 0.0450013801f, 0.0265545422f,
                                   F(0.0380850236f));
    return __pick(a > 1.0f, __nan<F>(), r);
}

// sin(r + quadrant pi / 2), for |r| up to pi / 4.
template <typename F> F __sin_in_quadrant(F r, __u32<F> quadrant) {
    F z = r * r;
    F sine = r + r * z * (-0.166666646f + z * (0.0083327423f + z * -0.000195866053f));
    F cosine = 1.0f + z * __polynomial(z, -0.5f, 0.0416666504f, -0.00138875759f, 2.44620745e-05f);
    return __from_bits(__bits(__pick((quadrant & 1u) == 0u, sine,
                                     cosine)) ^ ((quadrant & 2u) << 30u));
}

// sin(pi x + quadrant pi / 2). Every float from 2^24 on is even.
template <typename F> F __sinpi(F x, uint quadrant) {
    F small = __pick(__math<F>("Abs", x) < 0x1p24f, x, 0.0f);
    F halves = __math<F>("Round", 2.0f * small);
    F r = __settled(small - 0.5f * halves) * 3.14159265f;
    return __pick(metal::isfinite(x), __sin_in_quadrant(r, __u32<F>(__i32<F>(halves)) + quadrant),
                  __nan<F>());
}

// The biased exponent of x as a float.
template <typename T> __i32<T> __exponent_field(T x) { return __i32<T>((__bits(x) >> 23u) & 0xffu); }

// x, or the zero of its sign if it is a denormal float.
template <typename T> T __flushed(T x) {
    return __select<T>(__exponent_field(x) == 0, T(__from_bits(__bits(x) & 0x80000000u)), x);
}

// A magnitude as 24 significant bits and the exponent of the highest, also for a denormal.
template <typename U> U __significand(U bits, thread __i32<U>& exponent) {
    U field = (bits >> 23u) & 0xffu;
    U significand = (bits & 0x7fffffu) | __pick(field == 0u, U(0), 0x800000u);
    U shift = __math<U>("CountLeadingZeros", significand) - 8u;
    exponent = __i32<U>(__math<U>("Max", field, U(1))) - __i32<U>(shift) - 127;
    return significand << shift;
}

// The bits of significand * 2^(exponent - 23), where bit 23 is the significand's highest.
template <typename U> U __assemble(U significand, __i32<U> exponent) {
    using I = __i32<U>;
    U lost = U(__math<I>("Clamp", -126 - exponent, I(0), I(25)));
    U field = U(__math<I>("Max", exponent + 126, I(0))) << 23u;
    U tie = __pick(lost == 0u, U(0), ((U(1) << lost) >> 1u) - 1u + ((significand >> lost) & 1u));
    return __pick(exponent > 127, U(0x7f800000u), field + ((significand + tie) >> lost));
}

template <typename T> T __below_one() { return T(__width<T> == 16 ? 0x1.ffcp-1f : 0x1.fffffep-1f); }

// Neither zero, infinite nor NaN.
template <typename T> __bools<T> __is_ordinary(T x) {
    return (__bits(x) & 0x7fffffffu) - 1u < 0x7f7fffffu;
}

namespace metal {

template <typename T> [[generic(f32, f16)]] T fabs(T x) { return __math<T>("Abs", x); }
template <typename T> [[generic(f32, f16)]] T ceil(T x) { return __math<T>("Ceil", x); }
template <typename T> [[generic(f32, f16)]] T floor(T x) { return __math<T>("Floor", x); }
template <typename T> [[generic(f32, f16)]] T trunc(T x) { return __math<T>("Trunc", x); }
template <typename T> [[generic(f32, f16)]] T rint(T x) { return __math<T>("Round", x); }
template <typename T> [[generic(f32, f16)]] T sqrt(T x) { return __math<T>("Sqrt", x); }
template <typename T> [[generic(f32, f16)]] T rsqrt(T x) { return __math<T>("InverseSqrt", x); }
template <typename T> [[generic(f32, f16)]] T divide(T x, T y) { return x / y; }

template <typename T> [[generic(f32, f16)]] T sin(T x) {
    if constexpr (__fast_math<T>) return fast::sin(x);
    else return precise::sin(x);
}
template <typename T> [[generic(f32, f16)]] T cos(T x) {
    if constexpr (__fast_math<T>) return fast::cos(x);
    else return precise::cos(x);
}
template <typename T> [[generic(f32, f16)]] T tan(T x) {
    if constexpr (__fast_math<T>) return fast::tan(x);
    else return precise::tan(x);
}
template <typename T> [[generic(f32, f16)]] T exp(T x) {
    if constexpr (__fast_math<T>) return fast::exp(x);
    else return precise::exp(x);
}
template <typename T> [[generic(f32, f16)]] T exp2(T x) {
    if constexpr (__fast_math<T>) return fast::exp2(x);
    else return precise::exp2(x);
}
template <typename T> [[generic(f32, f16)]] T exp10(T x) {
    if constexpr (__fast_math<T>) return fast::exp10(x);
    else return precise::exp10(x);
}
template <typename T> [[generic(f32, f16)]] T log(T x) {
    if constexpr (__fast_math<T>) return fast::log(x);
    else return precise::log(x);
}
template <typename T> [[generic(f32, f16)]] T log2(T x) {
    if constexpr (__fast_math<T>) return fast::log2(x);
    else return precise::log2(x);
}
template <typename T> [[generic(f32, f16)]] T log10(T x) {
    if constexpr (__fast_math<T>) return fast::log10(x);
    else return precise::log10(x);
}
template <typename T> [[generic(f32, f16)]] T pow(T x, T y) {
    if constexpr (__fast_math<T>) return fast::pow(x, y);
    else return precise::pow(x, y);
}
template <typename T> [[generic(f32, f16)]] T powr(T x, T y) {
    if constexpr (__fast_math<T>) return fast::powr(x, y);
    else return precise::powr(x, y);
}
template <typename T> [[generic(f32, f16)]] T fmod(T x, T y) {
    if constexpr (__fast_math<T>) return fast::fmod(x, y);
    else return precise::fmod(x, y);
}
template <typename T> [[generic(f32, f16)]] T fma(T x, T y, T z) {
    if constexpr (__fast_math<T>) return fast::fma(x, y, z);
    else return precise::fma(x, y, z);
}

template <typename T> [[generic(f32, f16)]] T fmin(T x, T y) { return precise::fmin(x, y); }
template <typename T> [[generic(f32, f16)]] T fmax(T x, T y) { return precise::fmax(x, y); }
template <typename T> [[generic(f32, f16)]] T fmin3(T x, T y, T z) { return fmin(fmin(x, y), z); }
template <typename T> [[generic(f32, f16)]] T fmax3(T x, T y, T z) { return fmax(fmax(x, y), z); }
template <typename T> [[generic(f32, f16)]] T fmedian3(T x, T y, T z) {
    return fmin(fmax(x, y), fmax(fmin(x, y), z));
}

template <typename T> [[generic(f32, f16)]] T fdim(T x, T y) {
    return __select<T>(x <= y, T(0), x - y);
}

template <typename T> [[generic(f32, f16)]] T copysign(T x, T y) {
    return T(__from_bits((__bits(x) & 0x7fffffffu) | (__bits(y) & 0x80000000u)));
}

// Halfway cases go away from zero. As on Apple's GPUs, a zero result is positive.
template <typename T> [[generic(f32, f16)]] T round(T x) {
    T whole = __math<T>("Trunc", x);
    T away = whole + __select<T>(x < T(0), T(-1), T(1));
    T size = __math<T>("Abs", x);
    return __select<T>(__math<T>("Abs", x - whole) >= T(0.5f), away,
                       __select<T>(size < T(0.5f), T(0), whole));
}

template <typename T> [[generic(f32, f16)]] T fract(T x) {
    if constexpr (__fast_math<T>) return fast::fract(x);
    else return precise::fract(x);
}

template <typename T> [[generic(f32, f16)]] T modf(T x, thread T& whole) {
    T truncated = __math<T>("Trunc", x);
    whole = truncated;
    return copysign(__select<T>(isinf(x), T(0), x - truncated), x);
}

// These three take a denormal float for zero, and give zero for one, as Apple's GPUs do. A
// denormal half is a normal float, and so is kept.
template <typename T> [[generic(f32, f16)]] T frexp(T x, thread __i32<T>& exponent) {
    __bools<T> is_normal = isnormal(__f32<T>(x));
    exponent = __pick(is_normal, __exponent_field(x) - 126, 0);
    T fraction = T(__from_bits((__bits(x) & 0x807fffffu) | 0x3f000000u));
    return __select<T>(is_normal, fraction, __flushed(x));
}

template <typename T> [[generic(f32, f16)]] __i32<T> ilogb(T x) {
    return __pick(isnormal(__f32<T>(x)), __exponent_field(x) - 127,
                  __pick(isinf(x), __i32<T>(0x7fffffff), -0x7fffffff - 1));
}

template <typename T> [[generic(f32, f16)]] T ldexp(T x, __i32<T> k) {
    using I = __i32<T>;
    using U = __u32<T>;
    I field = __exponent_field(x) + __math<I>("Clamp", k, I(-300), I(300));
    U normal = (U(field) << 23u) | (__bits(x) & 0x7fffffu);
    U magnitude = __pick(field <= 0, U(0), __pick(field >= 255, U(0x7f800000u), normal));
    T scaled = T(__from_bits(magnitude | (__bits(x) & 0x80000000u)));
    return __select<T>(isnormal(__f32<T>(x)), scaled, __flushed(x));
}

template <typename T> [[generic(f32, f16)]] T nextafter(T x, T y) {
    using U = __unsigned_like<T>;
    const U sign = U(1u << (__width<T> - 1));
    U from = as_type<U>(x), to = as_type<U>(y);
    __bools<T> shrinks = U(from ^ to) >= sign || from > to;
    U next = __pick(shrinks, U(from - U(1)), U(from + U(1)));
    next = __pick(U(from & ~sign) == U(0), U((to & sign) | U(1)), next);
    next = __pick(from == to || U((from | to) & ~sign) == U(0), to, next);
    return __select<T>(isunordered(x, y), __nan<T>(), as_type<T>(next));
}

template <typename T> [[generic(f32, f16)]] T sincos(T x, thread T& cosine) {
    cosine = cos(x);
    return sin(x);
}

template <typename T> [[generic(f32, f16)]] T sinpi(T x) { return T(__sinpi(__f32<T>(x), 0u)); }
template <typename T> [[generic(f32, f16)]] T cospi(T x) { return T(__sinpi(__f32<T>(x), 1u)); }
template <typename T> [[generic(f32, f16)]] T tanpi(T x) {
    return T(__sinpi(__f32<T>(x), 0u) / __sinpi(__f32<T>(x), 1u));
}

template <typename T> [[generic(f32, f16)]] T asin(T x) {
    auto a = __f32<T>(fabs(x));
    auto r = __asin_or_half_acos(a);
    return copysign(T(__pick(a > 0.5f, 1.57079633f - 2.0f * r, r)), x);
}

template <typename T> [[generic(f32, f16)]] T acos(T x) {
    auto v = __f32<T>(x);
    auto r = __asin_or_half_acos(fabs(v));
    auto outer = __pick(v > 0.0f, 2.0f * r, 3.14159265f - 2.0f * r);
    return T(__pick(fabs(v) > 0.5f, outer, 1.57079633f - copysign(r, v)));
}

template <typename T> [[generic(f32, f16)]] T atan(T x) {
    auto a = __f32<T>(fabs(x));
    auto r = __atan_of_ratio(__pick(a > 1.0f, 1.0f / a, a));
    return copysign(T(__pick(a > 1.0f, 1.57079633f - r, r)), x);
}

template <typename T> [[generic(f32, f16)]] T atan2(T y, T x) {
    using F = __f32<T>;
    F across = F(fabs(x)), up = F(fabs(y));
    F ratio = __pick(up > across, across, up) / __pick(up > across, up, across);
    // Two zeros or two infinities have no quotient.
    ratio = __pick(up == across, __pick(up == 0.0f, F(0), 1.0f), ratio);
    F r = __atan_of_ratio(ratio);
    r = __pick(up > across, 1.57079633f - r, r);
    return copysign(T(__pick(signbit(x), 3.14159265f - r, r)), y);
}

// exp(|x|) overflows before these two do, so they square exp(|x| / 2).
template <typename T> [[generic(f32, f16)]] T sinh(T x) {
    auto a = __f32<T>(fabs(x)), z = a * a, root = precise::exp(0.5f * a);
    auto small =
        a + a * z * __polynomial(z, 0.166666666f, 0.00833333968f, 0.00019838102f, 2.80628025e-06f);
    return copysign(T(__pick(a < 1.0f, small,
                             __settled(0.5f * root) * root - 0.5f / (root * root))), x);
}

template <typename T> [[generic(f32, f16)]] T cosh(T x) {
    auto root = precise::exp(0.5f * __f32<T>(fabs(x)));
    return T(__settled(0.5f * root) * root + 0.5f / (root * root));
}

template <typename T> [[generic(f32, f16)]] T tanh(T x) {
    using F = __f32<T>;
    F a = F(fabs(x)), z = a * a;
    F tail = __polynomial(z, -0.333333289f, 0.133327697f, -0.0538509096f, 0.020997179f,
                          F(-0.00609671416f));
    F large = 1.0f - 2.0f / (exp(2.0f * __math<F>("Min", a, F(10))) + 1.0f);
    return copysign(T(__pick(a >= 0.625f, large, a + a * z * tail)), x);
}

// Past 2^30 the square would overflow, and the answer is log(2 x).
template <typename T> [[generic(f32, f16)]] T asinh(T x) {
    auto a = __f32<T>(fabs(x));
    auto r = __log1p(__pick(a > 0x1p30f, a, a + a * a / (1.0f + sqrt(1.0f + a * a))));
    return copysign(T(__pick(a > 0x1p30f, r + 0.693147181f, r)), x);
}

template <typename T> [[generic(f32, f16)]] T acosh(T x) {
    auto a = __f32<T>(x), t = __settled(a - 1.0f);
    auto r = __log1p(__pick(a > 0x1p30f, a, t + sqrt(t * (a + 1.0f))));
    return __select<T>(x >= T(1), T(__pick(a > 0x1p30f, r + 0.693147181f, r)), __nan<T>());
}

template <typename T> [[generic(f32, f16)]] T atanh(T x) {
    auto a = __f32<T>(fabs(x));
    auto r = __pick(a == 1.0f, __infinity<__f32<T>>(), 0.5f * __log1p(2.0f * a / (1.0f - a)));
    return __select<T>(a <= 1.0f, copysign(T(r), x), __nan<T>());
}

}
