// <metal_common>, with the functions that integers and floats share.

namespace metal {

template <typename T> [[generic(integers, f32, f16)]] T abs(T x) {
    if constexpr (__has_sign<T>) return __math<T>("Abs", x);
    else return x;
}

template <typename T> [[generic(integers, f32, f16)]] T min(T x, T y) {
    if constexpr (__fast_math<T> || !__is_float<__scalar_of<T>>) return __math<T>("Min", x, y);
    else return precise::fmin(x, y);
}

template <typename T> [[generic(integers, f32, f16)]] T max(T x, T y) {
    if constexpr (__fast_math<T> || !__is_float<__scalar_of<T>>) return __math<T>("Max", x, y);
    else return precise::fmax(x, y);
}

template <typename T> [[generic(integers, f32, f16)]] T min3(T x, T y, T z) {
    return min(min(x, y), z);
}
template <typename T> [[generic(integers, f32, f16)]] T max3(T x, T y, T z) {
    return max(max(x, y), z);
}
// Of the ways to write it, this one treats a NaN as Apple's GPUs do.
template <typename T> [[generic(integers, f32, f16)]] T median3(T x, T y, T z) {
    return min(max(x, y), max(min(x, y), z));
}

// WGSL's clamp is an error or unspecified when the bounds are out of order.
template <typename T> [[generic(integers, f32, f16)]] T clamp(T x, T low, T high) {
    if constexpr (__fast_math<T> || !__is_float<__scalar_of<T>>) {
        return __math<T>("Min", __math<T>("Max", x, low), high);
    } else {
        return precise::clamp(x, low, high);
    }
}

template <typename T> [[generic(f32, f16)]] T saturate(T x) {
    if constexpr (__fast_math<T>) return __math<T>("Saturate", x);
    else return precise::saturate(x);
}

template <typename T> [[generic(f32, f16)]] T mix(T x, T y, T a) { return x + (y - x) * a; }

// Apple's GPUs give +0 for -0, though the specification keeps the sign.
template <typename T> [[generic(f32, f16)]] T sign(T x) {
    return T(x > T(0)) - T(x < T(0));
}

template <typename T> [[generic(f32, f16)]] T step(T edge, T x) {
    return __select<T>(x < edge, T(0), T(1));
}

// Spelt out, because shaders rely on edges in descending order, which WGSL leaves open.
template <typename T> [[generic(f32, f16)]] T smoothstep(T edge0, T edge1, T x) {
    T t = __math<T>("Saturate", (x - edge0) / (edge1 - edge0));
    return t * t * (T(3) - T(2) * t);
}

}
