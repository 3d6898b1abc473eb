// `metal::precise`: functions that keep to the specification's error bounds on every adapter.
// They use only its arithmetic, since WGSL's own functions promise far less.

// The upper 12 significant bits: the product of two such values is exact.
template <typename F> F __upper(F x) { return __from_bits(__bits(x) & 0xfffff000u); }

// 2^(high + low), where low is small beside high.
template <typename F> F __exp2_of_sum(F high, F low) {
    using I = __i32<F>;
    F sum = high + low;
    F whole = __math<F>("Round", __math<F>("Clamp", sum, F(-160), F(160)));
    F r = __settled(high - whole) + low;
    F rest = 0.0013393183f + r * 0.000154551712f;
    F fraction =
        1.0f + r * __polynomial(r, 0.693147189f, 0.240226508f, 0.0555035268f, 0.00961807872f, rest);
    // The scale is applied in two steps, since it may not be a float itself.
    I first = I(whole) >> 1, second = I(whole) - first;
    F result =
        __settled(fraction * as_type<F>((first + 127) << 23)) * as_type<F>((second + 127) << 23);
    return __pick(sum >= 128.5f, __infinity<F>(), __pick(sum < -151.0f, F(0), result));
}

// 2^(x (high + low)), where high has at most 12 significant bits.
template <typename F> F __exp2_of_product(F x, F high, F low) {
    F finite = __math<F>("Clamp", x, F(-0x1p100f), F(0x1p100f)), upper = __upper(finite);
    F result = __exp2_of_sum(upper * high, __settled(finite - upper) * high + finite * low);
    return __pick(metal::isnan(x), x, result);
}

// Splits |x| into 2^exponent and a factor between the roots of 1/2 and 2.
template <typename F> F __near_one(F x, thread F& exponent) {
    __i32<F> highest;
    F factor = __from_bits(__significand(__bits(x), highest) | 0x3f800000u);
    exponent = F(highest) + F(factor > 1.41421356f);
    return __pick(factor > 1.41421356f, 0.5f * factor, factor);
}

// A logarithm in the base for which the logarithms of 2 and e are given.
template <typename F> F __logarithm(F x, float of_two, float of_e) {
    F exponent, factor = __near_one(x, exponent);
    F s = (factor - 1.0f) / (factor + 1.0f);
    F result = exponent * of_two + (s + s * __atanh_tail(s)) * (2.0f * of_e);
    result = __pick(metal::signbit(x), __nan<F>(), __pick(metal::isfinite(x), result, x));
    return __pick((__bits(x) & 0x7fffffffu) == 0u, -__infinity<F>(), result);
}

// |x|^y. The logarithm is carried in two floats, because y magnifies its error.
template <typename F> F __power_of_magnitude(F x, F y) {
    F exponent, factor = __near_one(x, exponent);
    F top = __settled(factor - 1.0f), bottom = factor + 1.0f, s = top / bottom;
    F s_high = __upper(s), bottom_high = __upper(bottom);
    F bottom_low = __settled(factor - __settled(bottom_high - 1.0f));
    F s_low = (__settled(top - s_high * bottom_high) - s_high * bottom_low) / bottom;

    // 2 / ln 2 is 2.884765625 + 0.000624456778.
    F main = __settled(s_high * 2.884765625f);
    F rest = __settled(s_high * 0.000624456778f + (s_low + s * __atanh_tail(s)) * 2.88539008f);
    F high = __upper(exponent + main + rest);
    F low = __settled(__settled(exponent - high) + main) + rest;
    high = __pick(__is_ordinary(x), high, __pick(metal::isinf(x), F(0x1p27f), -0x1p27f));

    // An infinite or zero base outweighs any power but zero.
    F power = __pick(__is_ordinary(x) || y == 0.0f, y, metal::copysign(F(1), y));
    return __pick(metal::isunordered(x, y), __nan<F>(), __exp2_of_product(power, high, low));
}

// Of the bits of 2 / pi, with 32 zeros before them, the word at an index.
template <typename U> U __word_of_two_over_pi(U index) {
    U low = __pick(index < 2u, __pick(index == 0u, U(0), 0xa2f9836eu),
                   __pick(index == 2u, U(0x4e441529u), 0xfc2757d1u));
    U high = __pick(index < 6u, __pick(index == 4u, U(0xf534ddc0u), 0xdb629599u),
                    __pick(index == 6u, U(0x3c439041u), 0xfe5163abu));
    return __pick(index < 4u, low, high);
}

template <typename U> U __funnel(U high, U low, U shift) {
    return (high << shift) | ((low >> 1u) >> (31u - shift));
}

// |x| less the nearest multiple of pi / 2, found in integers and so right for any magnitude. Only
// the 96 bits of 2 / pi that bear on the last two whole bits and the fraction are multiplied.
template <typename F> F __reduce_angle(F x, thread __u32<F>& quadrant) {
    using U = __u32<F>;
    U significand = (__bits(x) & 0x7fffffu) | 0x800000u;
    U start = __math<U>("Max", (__bits(x) >> 23u) & 0xffu, U(120)) - 120u, index = start >> 5u,
        shift = start & 31u;
    U a = __word_of_two_over_pi(index), b = __word_of_two_over_pi(index + 1u);
    U c = __word_of_two_over_pi(index + 2u), d = __word_of_two_over_pi(index + 3u);
    U middle = __funnel(b, c, shift), product = significand * middle;
    U low = product + metal::mulhi(significand, __funnel(c, d, shift));
    U high =
        significand * __funnel(a, b, shift) + metal::mulhi(significand, middle) + U(low < product);

    // Both words are read as signed, so that a fraction near zero does not come from cancelling.
    high += low >> 31u;
    F turns = F(__i32<F>(high << 2u)) + F(__i32<F>(low)) * 0x1p-30f;
    F magnitude = __math<F>("Abs", x);
    quadrant = __pick(magnitude < 0.785f, U(0), (high + 0x20000000u) >> 30u);
    F r = __pick(magnitude < 0.785f, magnitude, turns * 0x1.921fb6p-32f);
    return __pick(metal::isfinite(x), r, __nan<F>());
}

template <typename F> F __times_sign(F x, F of) {
    return __from_bits(__bits(x) ^ (__bits(of) & 0x80000000u));
}

// x y + z for finite terms. WGSL's fma may round the product, so the rounding errors of the
// product and of the sum are worked out and added back.
template <typename F> F __fused(F x, F y, F z) {
    F x_high = __upper(x), x_low = __settled(x - x_high);
    F y_high = __upper(y), y_low = __settled(y - y_high);
    F product = __settled(x * y);
    F lost = __settled(__settled(x_high * y_high - product) + x_high * y_low);
    lost = __settled(__settled(lost + x_low * y_high) + x_low * y_low);
    F sum = __settled(product + z), taken = __settled(sum - product);
    F dropped = __settled(product - __settled(sum - taken)) + __settled(z - taken);
    return sum + __settled(__settled(dropped) + lost);
}

namespace metal {
namespace precise {

// A NaN loses to a number.
template <typename T> [[generic(f32, f16)]] T fmin(T x, T y) {
    return __select<T>(isnan(x), y, __select<T>(isnan(y), x, __math<T>("Min", x, y)));
}
template <typename T> [[generic(f32, f16)]] T fmax(T x, T y) {
    return __select<T>(isnan(x), y, __select<T>(isnan(y), x, __math<T>("Max", x, y)));
}
template <typename T> [[generic(f32, f16)]] T min(T x, T y) { return fmin(x, y); }
template <typename T> [[generic(f32, f16)]] T max(T x, T y) { return fmax(x, y); }
template <typename T> [[generic(f32, f16)]] T clamp(T x, T low, T high) {
    return fmin(fmax(x, low), high);
}
template <typename T> [[generic(f32, f16)]] T saturate(T x) {
    return __select<T>(isnan(x), T(0), __math<T>("Saturate", x));
}

template <typename T> [[generic(f32, f16)]] T sin(T x) {
    __u32<T> quadrant;
    auto r = __reduce_angle(__f32<T>(x), quadrant);
    return T(__times_sign(__sin_in_quadrant(r, quadrant), __f32<T>(x)));
}

template <typename T> [[generic(f32, f16)]] T cos(T x) {
    __u32<T> quadrant;
    auto r = __reduce_angle(__f32<T>(x), quadrant);
    return T(__sin_in_quadrant(r, quadrant + 1u));
}

template <typename T> [[generic(f32, f16)]] T sincos(T x, thread T& cosine) {
    cosine = cos(x);
    return sin(x);
}

template <typename T> [[generic(f32, f16)]] T fract(T x) {
    T fraction = x - floor(x);
    return __select<T>(isinf(x), T(0), __select<T>(fraction >= T(1), __below_one<T>(), fraction));
}

template <typename T> [[generic(f32, f16)]] T tan(T x) {
    __u32<T> quadrant;
    auto r = __reduce_angle(__f32<T>(x), quadrant);
    return T(__times_sign(__sin_in_quadrant(r, quadrant) / __sin_in_quadrant(r, quadrant + 1u),
                          __f32<T>(x)));
}

template <typename T> [[generic(f32, f16)]] T exp2(T x) {
    return __select<T>(isnan(x), x, T(__exp2_of_sum(__f32<T>(x), __f32<T>(0))));
}
template <typename T> [[generic(f32, f16)]] T exp(T x) {
    return T(__exp2_of_product(__f32<T>(x), __f32<T>(1.4423828125f), __f32<T>(0.000312228389f)));
}
template <typename T> [[generic(f32, f16)]] T exp10(T x) {
    return T(__exp2_of_product(__f32<T>(x), __f32<T>(3.3212890625f), __f32<T>(0.000639032387f)));
}

template <typename T> [[generic(f32, f16)]] T log(T x) {
    return T(__logarithm(__f32<T>(x), 0.693147181f, 1.0f));
}
template <typename T> [[generic(f32, f16)]] T log2(T x) {
    return T(__logarithm(__f32<T>(x), 1.0f, 1.44269504f));
}
template <typename T> [[generic(f32, f16)]] T log10(T x) {
    return T(__logarithm(__f32<T>(x), 0.301029996f, 0.434294482f));
}

template <typename T> [[generic(f32, f16)]] T powr(T x, T y) {
    __bools<T> is_open = (y == T(0) && !__is_ordinary(x)) || (x == T(1) && isinf(y));
    return __select<T>(x < T(0) || is_open, __nan<T>(),
                       T(__power_of_magnitude(__f32<T>(x), __f32<T>(y))));
}

template <typename T> [[generic(f32, f16)]] T pow(T x, T y) {
    using F = __f32<T>;
    F base = F(x), power = F(y), r = __power_of_magnitude(base, power);
    __bools<T> is_whole = __math<F>("Floor", power) == power;
    r = __pick(is_whole && __math<F>("Floor", 0.5f * power) != 0.5f * power, __times_sign(r, base),
               r);
    r = __pick(base < 0.0f && !is_whole && !isinf(base), __nan<F>(), r);
    return T(__pick(power == 0.0f || base == 1.0f, F(1), __pick(power == 2.0f, base * base, r)));
}

// Exact, by long division of the significands, eight bits a step.
template <typename T> [[generic(f32, f16)]] T fmod(T x, T y) {
    using U = __u32<T>;
    using I = __i32<T>;
    I x_exponent, y_exponent;
    U rest = __significand(__bits(x), x_exponent);
    U divisor = __significand(__bits(y), y_exponent) | 0x800000u;
    I steps = __pick(__is_ordinary(x) && __is_ordinary(y),
                     __math<I>("Max", x_exponent - y_exponent, I(0)), 0);
    do {
        I step = __math<I>("Min", steps, I(8));
        rest = (rest << U(step)) % divisor;
        steps -= step;
    } while (any(steps > 0));
    U shift = __math<U>("CountLeadingZeros", rest) - 8u;
    U magnitude = __pick(rest == 0u, U(0), __assemble(rest << shift, y_exponent - I(shift)));
    U x_size = __bits(x) & 0x7fffffffu, y_size = __bits(y) & 0x7fffffffu;
    T r = __select<T>(x_size < y_size, x, T(__from_bits(magnitude | (__bits(x) & 0x80000000u))));
    // On Apple's GPUs, a half that leaves no remainder gives +0.
    if constexpr (__width<T> == 16) r = __select<T>(r == T(0), T(0), r);
    return __select<T>(!isfinite(x) || isnan(y) || y_size == 0u, __nan<T>(), r);
}

// A product of two halves is exact as a float.
template <typename T> [[generic(f32, f16)]] T fma(T x, T y, T z) {
    using F = __f32<T>;
    if constexpr (__width<T> == 16) {
        return T(F(x) * F(y) + F(z));
    } else {
        // No low bits may underflow. So a tiny product is scaled up with its addend, and a tiny
        // factor at the cost of the other. A huge product is scaled down, since it may overflow
        // where the sum does not.
        F small = __pick(fabs(x) < fabs(y), x, y), large = __pick(fabs(x) < fabs(y), y, x);
        F size = fabs(x * y);
        F scale = __pick(size < 0x1p-80f && fabs(z) < 0x1p60f, F(0x1p64f),
                         __pick(size > 0x1p100f, F(0.25f), 1.0f));
        F share = __pick(fabs(small) < 0x1p-90f, F(0x1p64f), scale);
        small = __settled(small * share);
        large = __settled(large * __settled(scale / share));
        F fused = __settled(__fused(small, large, __settled(z * scale))) / scale;
        // Beyond this, no finite addend brings the product back into range.
        __bools<T> is_in_reach =
            isfinite(x) && isfinite(y) && isfinite(z) && fabs(small * large) < 0x1p127f;
        F plain = __pick(isinf(z) && isfinite(x) && isfinite(y), z, x * y + z);
        return __pick(is_in_reach, __pick(__exponent_field(fused) == 0, copysign(F(0), plain), fused),
                      plain);
    }
}

}
}
