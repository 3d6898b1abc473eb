// `metal::fast`: the adapter's own functions, with the least mending that real shaders need.

// The sine or cosine r of x. Apple's GPUs give zero from 2^22 quarter turns on, and for a NaN.
// This compares bits, since a driver may take it that no float is a NaN.
template <typename F> F __unless_angle_is_lost(F x, F r) {
    return __select<F>((__bits(x) & 0x7fffffffu) < 0x4ac90fdbu, r, F(0));
}

namespace metal {
namespace fast {

template <typename T> [[generic(f32, f16)]] T sin(T x) {
    return T(__unless_angle_is_lost(__f32<T>(x), __math<__f32<T>>("Sin", __f32<T>(x))));
}
template <typename T> [[generic(f32, f16)]] T cos(T x) {
    return T(__unless_angle_is_lost(__f32<T>(x), __math<__f32<T>>("Cos", __f32<T>(x))));
}
template <typename T> [[generic(f32, f16)]] T tan(T x) {
    return T(__math<__f32<T>>("Tan", __f32<T>(x)));
}
template <typename T> [[generic(f32, f16)]] T exp(T x) {
    return T(__math<__f32<T>>("Exp", __f32<T>(x)));
}
template <typename T> [[generic(f32, f16)]] T exp2(T x) {
    return T(__math<__f32<T>>("Exp2", __f32<T>(x)));
}
template <typename T> [[generic(f32, f16)]] T log(T x) {
    return T(__math<__f32<T>>("Log", __f32<T>(x)));
}
template <typename T> [[generic(f32, f16)]] T log2(T x) {
    return T(__math<__f32<T>>("Log2", __f32<T>(x)));
}
template <typename T> [[generic(f32, f16)]] T exp10(T x) {
    return T(__math<__f32<T>>("Exp2", __f32<T>(x) * 3.32192809f));
}
template <typename T> [[generic(f32, f16)]] T log10(T x) {
    return T(__math<__f32<T>>("Log2", __f32<T>(x)) * 0.301029996f);
}

template <typename T> [[generic(f32, f16)]] T fma(T x, T y, T z) {
    return __math<T>("Fma", x, y, z);
}
template <typename T> [[generic(f32, f16)]] T saturate(T x) { return __math<T>("Saturate", x); }
template <typename T> [[generic(f32, f16)]] T clamp(T x, T low, T high) {
    return __math<T>("Min", __math<T>("Max", x, low), high);
}

// As on Apple's GPUs, a tiny negative float gives 1. A half stays below it, as specified.
template <typename T> [[generic(f32, f16)]] T fract(T x) {
    T fraction = x - __math<T>("Floor", x);
    if constexpr (__width<T> == 16) return __math<T>("Min", fraction, __below_one<T>());
    else return fraction;
}

template <typename T> [[generic(f32, f16)]] T powr(T x, T y) {
    using F = __f32<T>;
    return __select<T>(y == T(0), T(1), T(__math<F>("Pow", F(x), F(y))));
}

// WGSL leaves a negative base and NaN open, where Apple's GPUs keep to C. When y is a constant,
// nearly all of this folds away.
template <typename T> [[generic(f32, f16)]] T pow(T x, T y) {
    using F = __f32<T>;
    F base = F(x), power = F(y);
    F r = __math<F>("Pow", __math<F>("Abs", base), power);
    F mirrored = __select<F>(__math<F>("Floor", 0.5f * power) == 0.5f * power, r, -r);
    F negative =
        __select<F>(__math<F>("Floor", power) == power, mirrored, F(as_type<float>(0x7fc00000u)));
    r = __select<F>(base >= 0.0f, r, negative);
    r = __select<F>(isnan(power), __select<F>(base == 1.0f, base, power), r);
    r = __select<F>(power == 1.0f, base, __select<F>(power == 2.0f, base * base, r));
    return T(__select<F>(power == 0.0f, F(1), r));
}

// A quotient that is rounded across a whole number is put right.
template <typename T> [[generic(f32, f16)]] T fmod(T x, T y) {
    using F = __f32<T>;
    F a = __math<F>("Abs", F(x)), b = __math<F>("Abs", F(y));
    F r = __math<F>("Fma", -b, __math<F>("Trunc", a / b), a);
    r = __select<F>(r < 0.0f, r + b, __select<F>(r >= b, r - b, r));
    return T(__select<F>(x < T(0), -r, r));
}

}
}
