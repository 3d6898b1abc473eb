//! Type traits, `numeric_limits` and the library's constants, checked by the compiler itself.

use crate::kernel::try_compile;

const FACTS: &[&str] = &[
    "is_same_v<vec<float, 4>, vector_float4> && !is_same<float3, packed_float3>::value",
    "is_same_v<matrix<float, 4>, matrix_float4x4> && is_same_v<simd::float3x2, float3x2>",
    "is_same_v<metal::uint2, simd_uint2> && is_same_v<size_t, uint64_t>",
    "is_same_v<conditional_t<false, int, enable_if_t<true, signed char>>, int8_t>",
    "!is_same_v<char, int8_t> && is_same_v<make_signed_t<uchar>, int8_t> && is_signed_v<int8_t>",
    "is_integral_v<int8_t> && numeric_limits<int8_t>::min() == -128",
    "is_same_v<remove_cv_t<const int>, int> && is_same_v<add_const_t<int>, const int>",
    "is_same_v<decay_t<device const float&>, float> && is_same_v<remove_extent_t<int[3]>, int>",
    "is_same_v<remove_addrspace_t<remove_pointer_t<device half*>>, half>",
    "is_same_v<make_unsigned_t<short2>, ushort2> && is_same_v<make_signed_t<ulong>, long>",
    "is_same_v<make_scalar_t<half3>, half> && vec_elements<half3>::value == 3",
    "is_same_v<underlying_type_t<Small>, uchar> && is_enum_v<Small> && !is_class_v<Small>",
    "is_same_v<decltype(declval<half2>().x + declval<float>()), float>",
    "is_integral_v<bool> && is_integral_v<const uint> && !is_integral_v<half> && !is_integral_v<Base>",
    "is_floating_point_v<bfloat> && !is_floating_point_v<float4> && is_vector_v<float4>",
    "is_signed_v<char> && is_signed_v<float> && !is_signed_v<uint> && !is_signed_v<Base>",
    "is_unsigned_v<ushort> && !is_unsigned_v<int> && is_arithmetic_v<long> && is_scalar_v<Small>",
    "is_pointer_v<device int*> && is_reference_v<thread int&> && is_array_v<int[2]> && is_void_v<void>",
    "is_const_v<const int> && !is_const_v<int> && alignment_of_v<float3> == 16",
    "is_base_of_v<Base, Derived> && is_convertible_v<int, float> && !is_convertible_v<float2, float3>",
    "conjunction_v<true_type, bool_constant<true>> && !conjunction_v<true_type, false_type>",
    "disjunction_v<false_type, true_type> && !disjunction_v<> && integral_constant<int, 3>() == 3",
    "negation_v<false_type> && is_same_v<common_type_t<char, int, half, float>, float>",
    "rank_v<int[2][3]> == 2 && extent_v<int[2][3]> == 2 && extent_v<int[2][3], 1> == 3",
    "numeric_limits<char>::min() == -128 && numeric_limits<uchar>::max() == 255",
    "numeric_limits<int>::lowest() == INT_MIN && numeric_limits<uint>::max() == UINT_MAX",
    "numeric_limits<long>::min() == LONG_MIN && numeric_limits<ulong>::max() == ULONG_MAX",
    "numeric_limits<bool>::max() && numeric_limits<int>::digits10 == 9 && numeric_limits<long>::digits == 63",
    "numeric_limits<float>::max() == FLT_MAX && numeric_limits<float>::lowest() == -MAXFLOAT",
    "numeric_limits<float>::min() == FLT_MIN && numeric_limits<float>::epsilon() == FLT_EPSILON",
    "numeric_limits<half>::max() == 65504 && numeric_limits<half>::epsilon() == HALF_EPSILON",
    "numeric_limits<half>::min() == HALF_MIN && numeric_limits<half>::infinity() == HUGE_VALH",
    "numeric_limits<bfloat>::max() == MAXBFLOAT && numeric_limits<float>::infinity() == INFINITY",
    "numeric_limits<float>::min_exponent10 == -37 && numeric_limits<half>::max_exponent10 == 4",
    "isnan(numeric_limits<half>::quiet_NaN()) && isnan(NAN) && !numeric_limits<Base>::is_specialized",
    "M_PI_F == 3.14159265f && M_SQRT2_H == 1.4140625h && sizeof(array<half3, 3>) == 24",
];

#[test]
fn facts_hold_and_their_opposites_do_not() {
    let compile = |condition: String| {
        let source = format!(
            "enum class Small : uchar {{}}; struct Base {{}}; struct Derived : Base {{}};
            static_assert({condition}, \"it does not hold\");
            kernel void k() {{}}"
        );
        try_compile(&source, "k", |_| {}).map(drop).map_err(|error| error.to_string())
    };
    let failures: Vec<_> =
        FACTS.iter().filter_map(|fact| compile(format!("({fact})")).err()).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(compile(format!("!({})", FACTS[0])).unwrap_err().contains("it does not hold"));
}
