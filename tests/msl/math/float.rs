//! Every math function of floats and halves, within the error that the specification allows.

use std::f64::consts::PI;

use half::f16;

use crate::fixture::{buffer, scaled, zeroed};
use crate::kernel::try_compile;

/// An expression in `x`, `y` and `z`, its reference, and the error allowed to a float, in units in
/// the last place. A half is allowed one unit where a float is allowed any.
type Function = (&'static str, fn(f64, f64, f64) -> f64, f64);

/// "Correctly rounded": half a unit, and a little for the reference's own rounding.
const EXACT: f64 = 0.5001;

#[rustfmt::skip]
const TRIGONOMETRIC: &[Function] = &[
    ("sin(x)", |x, _, _| x.sin(), 4.0),
    ("cos(x)", |x, _, _| x.cos(), 4.0),
    ("tan(x)", |x, _, _| x.tan(), 6.0),
    ("sincos(x, second)", |x, _, _| x.sin(), 4.0),
    ("(sincos(x, second), second)", |x, _, _| x.cos(), 4.0),
    ("sinpi(x)", |x, _, _| sinpi(x), 4.0),
    ("cospi(x)", |x, _, _| cospi(x), 4.0),
    // The sign of a pole depends on that of a zero, so both sides are taken as positive.
    ("select(tanpi(x), T(INFINITY), isinf(tanpi(x)) && cospi(x) == T(0))",
        |x, _, _| if cospi(x) == 0.0 { f64::INFINITY } else { sinpi(x) / cospi(x) }, 6.0),
    ("asin(x)", |x, _, _| x.asin(), 4.0),
    ("acos(x)", |x, _, _| x.acos(), 4.0),
    ("atan(x)", |x, _, _| x.atan(), 5.0),
    ("atan2(x, y)", |x, y, _| x.atan2(y), 6.0),
];

#[rustfmt::skip]
const EXPONENTIAL: &[Function] = &[
    ("exp(x)", |x, _, _| x.exp(), 4.0),
    ("exp2(x)", |x, _, _| x.exp2(), 4.0),
    ("exp10(x)", |x, _, _| libm::exp10(x), 4.0),
    ("log(x)", |x, _, _| x.ln(), 4.0),
    ("log2(x)", |x, _, _| x.log2(), 4.0),
    ("log10(x)", |x, _, _| x.log10(), 4.0),
    ("pow(x, y)", |x, y, _| x.powf(y), 16.0),
    ("powr(x, y)", |x, y, _| (y * x.ln()).exp(), 16.0),
    ("sinh(x)", |x, _, _| x.sinh(), 4.0),
    ("cosh(x)", |x, _, _| x.cosh(), 4.0),
    ("tanh(x)", |x, _, _| x.tanh(), 5.0),
    ("asinh(x)", |x, _, _| libm::asinh(x), 4.0),
    ("acosh(x)", |x, _, _| x.acosh(), 4.0),
    ("atanh(x)", |x, _, _| libm::atanh(x), 5.0),
    // These three are the adapter's own, so they keep to WGSL's bounds and not to Metal's.
    ("sqrt(x)", |x, _, _| x.sqrt(), 2.5),
    ("rsqrt(x)", |x, _, _| 1.0 / x.sqrt(), 2.0),
    ("divide(x, y)", |x, y, _| x / y, 2.5),
];

#[rustfmt::skip]
const ROUNDING: &[Function] = &[
    ("ceil(x)", |x, _, _| x.ceil(), EXACT),
    ("floor(x)", |x, _, _| x.floor(), EXACT),
    ("trunc(x)", |x, _, _| x.trunc(), EXACT),
    ("rint(x)", |x, _, _| x.round_ties_even(), EXACT),
    ("round(x)", |x, _, _| x.round(), EXACT),
    ("fract(x)", |x, _, _| if x.is_infinite() { 0.0 } else { x - x.floor() }, 1.0),
    ("T(fract(x) < T(1))", |x, _, _| truth(!x.is_nan()), EXACT),
    ("modf(x, second)", |x, _, _| libm::modf(x).0, EXACT),
    ("(modf(x, second), second)", |x, _, _| x.trunc(), EXACT),
    ("fmod(x, y)", |x, y, _| x % y, EXACT),
    ("fma(x, y, z)", |x, y, z| x.mul_add(y, z), EXACT),
    ("frexp(x, exponent)", |x, _, _| libm::frexp(x).0, EXACT),
    ("(frexp(x, exponent), T(exponent))", |x, _, _| libm::frexp(x).1.into(), EXACT),
    ("T(clamp(ilogb(x), -200, 200))", |x, _, _| libm::ilogb(x).clamp(-200, 200).into(), EXACT),
    ("ldexp(x, I(clamp(y, T(-400), T(400))))",
        |x, y, _| libm::ldexp(x, clamp(y, -400.0, 400.0) as i32), EXACT),
];

#[rustfmt::skip]
const COMPARING: &[Function] = &[
    ("fabs(x)", |x, _, _| x.abs(), EXACT),
    ("abs(x)", |x, _, _| x.abs(), EXACT),
    ("copysign(x, y)", |x, y, _| x.copysign(y), EXACT),
    ("fdim(x, y)", |x, y, _| libm::fdim(x, y), EXACT),
    ("fmin(x, y)", |x, y, _| x.min(y), EXACT),
    ("fmax(x, y)", |x, y, _| x.max(y), EXACT),
    ("min3(x, y, z)", |x, y, z| x.min(y).min(z), EXACT),
    ("max3(x, y, z)", |x, y, z| x.max(y).max(z), EXACT),
    ("fmin3(x, y, z)", |x, y, z| x.min(y).min(z), EXACT),
    ("fmax3(x, y, z)", |x, y, z| x.max(y).max(z), EXACT),
    ("median3(x, y, z)", median, EXACT),
    ("fmedian3(x, y, z)", median, EXACT),
    ("clamp(x, y, z)", clamp, EXACT),
    ("saturate(x)", |x, _, _| clamp(x, 0.0, 1.0), EXACT),
    ("sign(x)", |x, _, _| truth(x > 0.0) - truth(x < 0.0), EXACT),
    ("step(x, y)", |x, y, _| 1.0 - truth(y < x), EXACT),
    ("T(isnan(x)) + T(2) * T(isinf(x)) + T(4) * T(isfinite(x)) + T(8) * T(signbit(x))",
        |x, _, _| truth(x.is_nan()) + 2.0 * truth(x.is_infinite()) + 4.0 * truth(x.is_finite())
            + 8.0 * truth(x.is_sign_negative()), EXACT),
    ("T(isordered(x, y)) + T(2) * T(isunordered(x, y))",
        |x, y, _| 1.0 + truth(x.is_nan() || y.is_nan()), EXACT),
];

fn truth(condition: bool) -> f64 {
    condition.into()
}

/// Unlike Rust's, it takes NaN and bounds in any order.
fn clamp(x: f64, low: f64, high: f64) -> f64 {
    f64::min(x.max(low), high)
}

/// With a NaN, it gives what Apple's GPUs do.
fn median(x: f64, y: f64, z: f64) -> f64 {
    x.max(y).min(x.min(y).max(z))
}

/// The argument is reduced exactly, so that zeros are exact.
fn sinpi(x: f64) -> f64 {
    let whole = x.round();
    (PI * (x - whole)).sin() * if whole % 2.0 == 0.0 { 1.0 } else { -1.0 }
}

fn cospi(x: f64) -> f64 {
    sinpi(0.5 - (x % 2.0).abs())
}

#[derive(Clone, Copy, PartialEq)]
enum Precision {
    Half,
    Float,
}

impl Precision {
    fn round(self, x: f64) -> f64 {
        match self {
            Self::Half => f16::from_f64(x).into(),
            Self::Float => (x as f32).into(),
        }
    }

    /// The distance between the two values of this precision that lie around `x`.
    fn unit(self, x: f64) -> f64 {
        let (digits, least) = if self == Self::Half { (10, -14) } else { (23, -126) };
        libm::ldexp(1.0, libm::ilogb(x).clamp(least, 128) - digits)
    }

    fn accepts(self, actual: f64, expected: f64, units: f64) -> bool {
        let units = if self == Self::Half { units.min(1.0) } else { units };
        let slack = units * self.unit(expected);
        // Metal may flush a denormal float to zero.
        let is_flushed = self == Self::Float && expected.abs() - slack < f32::MIN_POSITIVE.into();
        (actual.is_nan() && expected.is_nan())
            || actual == self.round(expected)
            || (actual - expected).abs() <= slack
            || (actual == 0.0 && is_flushed)
    }
}

/// Every pair of edge cases, then random triples at several scales.
fn inputs(precision: Precision) -> Vec<[f64; 3]> {
    let magnitudes = [
        0.0,
        1e-30,
        1e-10,
        1e-4,
        0.25,
        0.499_999_97,
        0.5,
        0.999_999_94,
        1.0,
        1.000_000_1,
        1.5,
        PI / 2.0,
        2.0,
        2.5,
        3.0,
        PI,
        10.0,
        88.5,
        89.3,
        1000.0,
        65504.0,
        8_388_609.0,
        1e20,
        3e38,
        f64::INFINITY,
    ];
    let edges: Vec<f64> = magnitudes.iter().flat_map(|&x| [x, -x]).chain([f64::NAN]).collect();
    let mut random = fastrand::Rng::with_seed(1);
    let mut triples = Vec::new();
    for &x in &edges {
        triples.extend(edges.iter().map(|&y| [x, y, edges[random.usize(..edges.len())]]));
    }
    let widest = if precision == Precision::Half { 16.0 } else { 120.0 };
    while triples.len() < scaled(8192, 16_384) {
        let mut value = || match random.u8(..5) {
            0 => (random.f64() * 2.0 - 1.0).signum() * ((random.f64() * 2.0 - 1.0) * widest).exp2(),
            1 => f64::from(random.i8(..)) / 2.0,
            2 => random.f64() * 200.0 - 100.0,
            _ => random.f64() * 4.0 - 2.0,
        };
        let [x, y, z] = [value(), value(), value()].map(|value| precision.round(value));
        // A sum that cancels shows whether `fma` kept the product's low bits.
        triples.push([x, y, if random.bool() { z } else { -x * y }]);
    }
    let round = |value| match precision.round(value) {
        rounded if (rounded as f32).is_subnormal() => 0.0,
        rounded => rounded,
    };
    triples.into_iter().map(|triple| triple.map(round)).collect()
}

fn evaluate(expression: &str, ty: &str, fast_math: bool, inputs: &[[f64; 3]]) -> Vec<f64> {
    let (lanes, suffix) = if ty.ends_with('4') { (4, "4") } else { (1, "") };
    let source = format!(
        "using T = {ty}; using F = float{suffix}; using I = int{suffix};
        kernel void k(device F* a, device F* b, device F* c, device F* out, uint i [[thread_position_in_grid]]) {{
            T x = T(a[i]), y = T(b[i]), z = T(c[i]), second;
            I exponent;
            out[i] = F(T({expression}));
        }}"
    );
    let kernel = try_compile(&source, "k", |options| options.fast_math = fast_math);
    let kernel = kernel.unwrap_or_else(|error| panic!("{expression} of {ty}: {error}"));
    let column = |index: usize| buffer(&Vec::from_iter(inputs.iter().map(|row| row[index] as f32)));
    let out = zeroed::<f32>(inputs.len());
    let launch = kernel.launch().buffer(&column(0)).buffer(&column(1)).buffer(&column(2));
    launch.buffer(&out).threads(inputs.len() / lanes, 64);
    out.to_vec::<f32>().unwrap().into_iter().map(f64::from).collect()
}

fn check(functions: &[Function], fast_math: bool) {
    let mut failures = Vec::new();
    for &ty in scaled(&["float", "half4"][..], &["float", "float4", "half", "half4"]) {
        let precision = if ty.starts_with("half") { Precision::Half } else { Precision::Float };
        let inputs = inputs(precision);
        for &(expression, reference, units) in functions {
            let results = evaluate(expression, ty, fast_math, &inputs).into_iter().zip(&inputs);
            let wrong = results.filter_map(|(actual, &[x, y, z])| {
                let expected = reference(x, y, z);
                let error = (actual - expected).abs() / precision.unit(expected);
                (!precision.accepts(actual, expected, units)).then(|| {
                    format!("{expression} of {ty} {x:e}, {y:e}, {z:e}: {actual:e} for {expected:e}, {error:.1} units")
                })
            });
            failures.extend(wrong.take(3));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn trigonometric_functions() {
    check(TRIGONOMETRIC, false);
}

#[test]
fn exponential_functions() {
    check(EXPONENTIAL, false);
}

#[test]
fn rounding_functions() {
    check(ROUNDING, false);
}

#[test]
fn comparing_functions() {
    check(COMPARING, false);
}

#[test]
fn precise_functions_stay_precise_under_fast_math() {
    let functions: [Function; 11] = [
        ("precise::sin(x)", |x, _, _| x.sin(), 4.0),
        ("(precise::sincos(x, second), second)", |x, _, _| x.cos(), 4.0),
        ("precise::sinh(x)", |x, _, _| x.sinh(), 4.0),
        ("precise::cosh(x)", |x, _, _| x.cosh(), 4.0),
        ("precise::fract(x)", |x, _, _| if x.is_infinite() { 0.0 } else { x - x.floor() }, 1.0),
        ("precise::exp(x)", |x, _, _| x.exp(), 4.0),
        ("precise::log(x)", |x, _, _| x.ln(), 4.0),
        ("precise::pow(x, y)", |x, y, _| x.powf(y), 16.0),
        ("precise::fmod(x, y)", |x, y, _| x % y, EXACT),
        ("precise::fma(x, y, z)", |x, y, z| x.mul_add(y, z), EXACT),
        ("precise::clamp(x, y, z)", clamp, EXACT),
    ];
    check(&functions, true);
}

#[test]
fn fast_functions_are_close_over_their_usual_range() {
    // The fast sine is the adapter's own, which may be four times further off than Apple's.
    const WGSL_SINE: f64 = 1.0 / 2048.0;
    #[rustfmt::skip]
    let functions: [Function; 19] = [
        ("sin(x)", |x, _, _| x.sin(), WGSL_SINE),
        ("cos(x)", |x, _, _| x.cos(), WGSL_SINE),
        ("tan(x / 3)", |x, _, _| (x / 3.0).tan(), 4.0 * WGSL_SINE),
        ("exp(x)", |x, _, _| x.exp(), 2e-6),
        ("exp2(x)", |x, _, _| x.exp2(), 2e-6),
        ("exp10(x)", |x, _, _| libm::exp10(x), 4e-6),
        ("log(y)", |_, y, _| y.ln(), 1e-6),
        ("log2(y)", |_, y, _| y.log2(), 1e-6),
        ("log10(y)", |_, y, _| y.log10(), 1e-6),
        ("powr(y, x)", |x, y, _| y.powf(x), 1e-5),
        ("pow(y, x)", |x, y, _| y.powf(x), 1e-5),
        ("pow(-y, z)", |_, y, z| (-y).powf(z), 1e-5),
        ("pow(y - y, z * z)", |_, _, z| truth(z == 0.0), 0.0),
        ("fmod(3 * z, 3) + fmod(z, 2)", |_, _, z| z % 2.0, 0.0),
        ("tanh(100 * z) + tanh(x)", |x, _, z| (100.0 * z).tanh() + x.tanh(), 2e-6),
        ("fma(x, y, z) + fract(x)", |x, y, z| x * y + z + x - x.floor(), 2e-6),
        ("clamp(x, -y, y) + saturate(x)", |x, y, _| clamp(x, -y, y) + clamp(x, 0.0, 1.0), 1e-6),
        ("mix(x, y, 0.25)", |x, y, _| 0.75 * x + 0.25 * y, 1e-6),
        ("smoothstep(2, -2, x)", |x, _, _| {
            let t = clamp((2.0 - x) / 4.0, 0.0, 1.0);
            t * t * (3.0 - 2.0 * t)
        }, 1e-6),
    ];
    let mut random = fastrand::Rng::with_seed(2);
    let mut row =
        || [(random.f64() * 2.0 - 1.0) * PI, 0.1 + random.f64() * 10.0, random.i8(-4..=4).into()];
    let inputs: Vec<_> =
        (0..1024).map(|_| row().map(|value| Precision::Float.round(value))).collect();
    for (expression, reference, tolerance) in functions {
        for (actual, &[x, y, z]) in
            evaluate(expression, "float", true, &inputs).into_iter().zip(&inputs)
        {
            let expected = reference(x, y, z);
            let is_close = (actual - expected).abs() <= tolerance * expected.abs().max(1.0);
            assert!(is_close, "{expression} of {x}, {y}, {z}: {actual} for {expected}");
        }
    }
}

#[test]
fn neighbours_and_normal_numbers() {
    let actual = super::outputs(
        &[1.0, 0.0, f32::MAX, 1e-5],
        "put(nextafter(float3(in[0], in[0], in[2]), float3(2, -2, INFINITY)));
        put(nextafter(half3(in[0], -in[0], in[1]), half3(2, 0, -1)));
        put(as_type<uint>(nextafter(in[1], in[0])));
        put(isnormal(float3(in[0], in[1], in[3])));
        put(isnormal(half3(in[0], in[2], in[3])));",
    );
    let floats = [1.0_f32.next_up(), 1.0_f32.next_down(), f32::INFINITY];
    let halves = [0x3c01, 0xbbff, 0x8001].map(|bits| f16::from_bits(bits).to_f32());
    assert_eq!(actual, [&floats[..], &halves, &[1.0], &[1.0, 0.0, 1.0], &[1.0, 0.0, 0.0]].concat());
}
