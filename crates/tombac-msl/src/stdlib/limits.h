// <metal_limits>

template <typename T> struct __integer_limits {
    static constexpr constant bool is_specialized = true, is_integer = true, is_exact = true;
    static constexpr constant bool is_bounded = true, is_iec559 = false;
    static constexpr constant bool is_signed = __has_sign<T>, is_modulo = !__has_sign<T>;
    static constexpr constant bool has_infinity = false, has_quiet_NaN = false,
        has_signaling_NaN = false;
    static constexpr constant int radix = 2;
    static constexpr constant int digits =
        metal::is_same_v<T, bool> ? 1 : __width<T> - __has_sign<T>;
    static constexpr constant int digits10 = digits * 3 / 10, max_digits10 = 0;
    static constexpr constant int min_exponent = 0, min_exponent10 = 0, max_exponent = 0,
        max_exponent10 = 0;

    static constexpr T max() { return T(~0ul >> (64 - digits)); }
    static constexpr T min() { return T(is_signed ? ~(~0ul >> (64 - digits)) : 0ul); }
    static constexpr T lowest() { return min(); }
    static constexpr T epsilon() { return T(0); }
    static constexpr T round_error() { return T(0); }
    static constexpr T infinity() { return T(0); }
    static constexpr T quiet_NaN() { return T(0); }
    static constexpr T signaling_NaN() { return T(0); }
    static constexpr T denorm_min() { return T(0); }
};

template <typename T, int Digits, int MaxExponent> struct __float_limits {
    static constexpr constant bool is_specialized = true, is_integer = false, is_exact = false;
    static constexpr constant bool is_bounded = true, is_iec559 = false, is_signed = true,
        is_modulo = false;
    static constexpr constant bool has_infinity = true, has_quiet_NaN = true,
        has_signaling_NaN = false;
    static constexpr constant int radix = 2, digits = Digits;
    static constexpr constant int digits10 = (Digits - 1) * 301 / 1000,
        max_digits10 = 2 + Digits * 301 / 1000;
    static constexpr constant int min_exponent = 3 - MaxExponent, max_exponent = MaxExponent;
    static constexpr constant int min_exponent10 = (2 - MaxExponent) * 301 / 1000;
    static constexpr constant int max_exponent10 = MaxExponent * 301 / 1000;

    static constexpr T __with_bits(int bits) { return as_type<T>(__unsigned_like<T>(bits)); }
    static constexpr constant int __unit =
        1 << (Digits - 1), __infinite = (2 * MaxExponent - 1) * __unit;

    static constexpr T max() { return __with_bits(__infinite - 1); }
    static constexpr T min() { return __with_bits(__unit); }
    static constexpr T lowest() { return T(-max()); }
    static constexpr T epsilon() { return __with_bits((MaxExponent - Digits) * __unit); }
    static constexpr T round_error() { return T(0.5f); }
    static constexpr T infinity() { return __with_bits(__infinite); }
    static constexpr T quiet_NaN() { return __with_bits(__infinite + __unit / 2); }
    static constexpr T signaling_NaN() { return __with_bits(__infinite + __unit / 4); }
    static constexpr T denorm_min() { return __with_bits(1); }
};

namespace metal {

// Libraries give their own types limits by specialising this, as it is in Apple's headers.
template <typename T, typename = void> struct _numeric_limits_impl {
    static constexpr constant bool is_specialized = false;
};
template <typename T> struct _fp_encoding_traits {
    using encoding_type = __unsigned_like<T>;
    static constexpr constant encoding_type sign_mask = 1u << (__width<T> - 1);
    static constexpr constant encoding_type inf_mask =
        as_type<encoding_type>(numeric_limits<T>::infinity());
};

template <typename T> struct numeric_limits : _numeric_limits_impl<T> {};
template <typename T> struct numeric_limits<const T> : numeric_limits<T> {};
template <> struct numeric_limits<bool> : __integer_limits<bool> {};
template <> struct numeric_limits<char> : __integer_limits<char> {};
template <> struct numeric_limits<signed char> : __integer_limits<signed char> {};
template <> struct numeric_limits<uchar> : __integer_limits<uchar> {};
template <> struct numeric_limits<short> : __integer_limits<short> {};
template <> struct numeric_limits<ushort> : __integer_limits<ushort> {};
template <> struct numeric_limits<int> : __integer_limits<int> {};
template <> struct numeric_limits<uint> : __integer_limits<uint> {};
template <> struct numeric_limits<long> : __integer_limits<long> {};
template <> struct numeric_limits<ulong> : __integer_limits<ulong> {};
template <> struct numeric_limits<half> : __float_limits<half, 11, 16> {};
template <> struct numeric_limits<bfloat> : __float_limits<bfloat, 8, 128> {};
template <> struct numeric_limits<float> : __float_limits<float, 24, 128> {};
template <typename T, int N> struct numeric_limits<__vector<T, N>> : numeric_limits<T> {
    static constexpr __vector<T, N> max() { return numeric_limits<T>::max(); }
    static constexpr __vector<T, N> min() { return numeric_limits<T>::min(); }
    static constexpr __vector<T, N> lowest() { return numeric_limits<T>::lowest(); }
    static constexpr __vector<T, N> epsilon() { return numeric_limits<T>::epsilon(); }
    static constexpr __vector<T, N> round_error() { return numeric_limits<T>::round_error(); }
    static constexpr __vector<T, N> infinity() { return numeric_limits<T>::infinity(); }
    static constexpr __vector<T, N> quiet_NaN() { return numeric_limits<T>::quiet_NaN(); }
    static constexpr __vector<T, N> signaling_NaN() { return numeric_limits<T>::signaling_NaN(); }
    static constexpr __vector<T, N> denorm_min() { return numeric_limits<T>::denorm_min(); }
};

}
