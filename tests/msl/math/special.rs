//! NaNs, infinities and zeros where drivers take short cuts. The values are worked out in the
//! shader, since a driver may reason about a result as it can't about a load.

use super::outputs_with;

/// The bits of each output, with all NaNs alike.
#[track_caller]
fn check(fast_math: bool, inputs: &[f32], body: &str, expected: &[f32]) {
    let bits = |values: &[f32]| {
        Vec::from_iter(values.iter().map(|value| (!value.is_nan()).then_some(value.to_bits())))
    };
    let actual = outputs_with(fast_math, inputs, body);
    assert!(
        bits(&actual) == bits(expected),
        "expected {expected:?}, got {actual:?}, with fast math {fast_math}, from {body}"
    );
}

/// Ways to come by a NaN, given a NaN, a zero and a one.
const NANS: [&str; 6] = [
    "T(in[0])",
    "T(-in[0])",
    "T(in[1]) / T(in[1] * in[2])",
    "sqrt(-T(in[2]))",
    "T(in[0]) * T(in[0])",
    "normalize(vec<T, 2>(T(in[1]))).x",
];

/// Runs `body` with `nan`, `one` and `two` in each type and math mode, for each of [`NANS`].
#[track_caller]
fn check_nans(body: &str, expected: &[f32]) {
    for (ty, fast_math) in [("float", true), ("half", true), ("float", false), ("half", false)] {
        let blocks = NANS.map(|nan| {
            format!("{{ using T = {ty}; T nan = {nan}, one = T(in[2]), two = T(in[3]); {body} }}")
        });
        for block in blocks {
            check(fast_math, &[f32::NAN, 0.0, 1.0, 2.0], &block, expected);
        }
    }
}

#[test]
fn minimum_and_maximum_drop_a_nan() {
    check_nans(
        "put(max(T(0), nan)); put(max(nan, T(0))); put(min(T(1), nan)); put(min(nan, T(1)));
        put(max(one, nan)); put(max(nan, one)); put(min(one, nan)); put(min(nan, one));
        put(saturate(nan)); put(clamp(nan, T(0), T(1))); put(clamp(nan, one, two));
        put(min(max(nan, T(0)), T(1))); put(max(min(nan, T(1)), T(0)));
        put(max(vec<T, 2>(nan, two), vec<T, 2>(one, nan))); put(smoothstep(one, two, nan));",
        &[0., 0., 1., 1., 1., 1., 1., 1., 0., 0., 1., 0., 1., 1., 2., 0.],
    );
}

#[test]
fn a_nan_converts_to_zero() {
    let types = ["char", "uchar", "short", "ushort", "int", "uint", "long", "ulong"];
    let body = types.map(|to| format!("put({to}(nan)); put({to}2(vec<T, 2>(two, nan)));"));
    check_nans(&body.concat(), &[0.0, 2.0, 0.0].repeat(types.len()));
}

#[test]
fn a_factor_of_zero_keeps_a_nan_without_fast_math() {
    for ty in ["float", "half"] {
        let body = format!(
            "using T = {ty}; using V = {ty}3; using M = {ty}3x3;
            for (int i = 0; i < 2; i++) {{
                T x = T(in[i]), one = T(in[2]);
                V v = V(x, one, one);
                put(x * T(0)); put((v * V(0, one, one)).x); put(dot(v, V(0, 1, 0)));
                put(dot(V(0, one, one), v)); put(cross(v, V(0, 1, 0)).y); put((M(1) * v).y);
                put((M(v, v, v) * V(0, 0, 0)).x); put(fma(x, T(0), one)); put(mix(one, x, T(0)));
                T weights[2] = {{0, 1}}, sum = 0;
                for (int j = 0; j < 2; j++) sum += weights[j] * v[j];
                put(sum);
            }}"
        );
        check(false, &[f32::NAN, f32::INFINITY, 1.0], &body, &[f32::NAN; 20]);
    }
}

#[test]
fn an_infinity_does_not_cancel_its_negation_without_fast_math() {
    for ty in ["float", "half"] {
        let body =
            format!("{ty} x = {ty}(in[0]); put(x + -x); put(-x + x); put(-x - -x); put(x / -x);");
        check(false, &[f32::INFINITY], &body, &[f32::NAN; 4]);
    }
}

#[test]
fn a_fused_product_does_not_overflow() {
    let (huge, infinity) = (2_f32.powi(127), f32::INFINITY);
    for fast_math in [false, true] {
        check(
            fast_math,
            &[huge, 2.0, f32::MAX, 8.0],
            "put(precise::fma(float4(in[0], -in[2], in[0], in[0]), float4(in[1], in[1], in[3], in[1]),
                              float4(-in[0], in[2], -in[2], in[1])));",
            &[huge, -f32::MAX, infinity, infinity],
        );
    }
}

#[test]
fn halves_are_rounded_however_they_are_used() {
    let body = "float x = in[0], large = in[1];
        half h = half(x), array[2] = {half(large), h};
        threadgroup half shared;
        shared = half(x);
        put(h); put(float3(half3(x, large, -large))); put(array[int(in[2])]); put(shared);
        put(half(int(x))); put(half(x) == 2050.0f); put(isinf(half(large)));
        put(float2(as_type<half2>(as_type<uint>(half2(x, large)))));
        put(float(half(x)) - x); put(half2x2(float2x2(x))[1][1]);
        put(in[2] > 0 ? half(x) : half(large)); put(sqrt(half(2 * in[2])));
        put(h + half(in[2])); put(h * h); put(dot(half2(h), half2(in[2], h)));
        put(unpack_unorm4x8_to_half(uint(in[2])).x);";
    let (rounded, inf) = (2050.0, f32::INFINITY);
    let half = |value: f32| half::f16::from_f32(value).to_f32();
    let expected: [&[f32]; 5] = [
        &[rounded, rounded, inf, -inf, rounded, rounded],
        &[2048.0, 1.0, 1.0, rounded, inf],
        &[0.5, rounded, rounded, half(2_f32.sqrt())],
        &[2052.0, inf, inf],
        &[half(1.0 / 255.0)],
    ];
    for fast_math in [false, true] {
        check(fast_math, &[2049.5, 70000.0, 1.0], body, &expected.concat());
    }
}

#[test]
fn each_operation_on_halves_rounds_without_fast_math() {
    check(
        false,
        &[1.0 + 1.0 / 1024.0, 2048.0, 300.0, 5.0],
        "half a = in[0], big = in[1], c = in[2], five = in[3];
        put(a * a - half(1.001953125)); put((big + 1.0h) - big); put(c * c / c); put(five / 3.0h);",
        &[0.0, 0.0, f32::INFINITY, 1707.0 / 1024.0],
    );
}
