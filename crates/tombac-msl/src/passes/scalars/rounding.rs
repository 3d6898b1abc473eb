//! `half` and `bfloat` held in a `float`: rounding to them, and their bits.
//!
//! Rounding is to nearest and ties to even, in integer arithmetic: WGSL's `quantizeToF16` may
//! round either way and flush small values, and a driver may cancel a pair of conversions.

use naga::MathFunction;

use crate::ir::BinaryOp::{Add, And, Ge, Le, Lt, Mul, Or, Shl, Shr};
use crate::ir::Scalar::{F32, U32};
use crate::ir::{Builder, Literal, Op, Type, Value};

const SIGN: u32 = 1 << 31;
const INFINITY: u32 = f32::INFINITY.to_bits();

pub(super) fn to_bfloat(b: &mut Builder, value: Value) -> Value {
    let bits = bits_of(b, value);
    let rounded = drop_bits(b, bits, 16);
    unless_nan(b, value, rounded)
}

pub(super) fn to_half(b: &mut Builder, value: Value) -> Value {
    const SMALLEST_NORMAL: f32 = 1.0 / 16384.0;
    const SUBNORMAL_STEPS: u32 = 1 << 24;
    const OVERFLOW: f32 = 65520.0;
    let lanes = b.lanes(value).1;
    let bits = bits_of(b, value);
    let (sign, magnitude) = (b.binary_with(And, bits, SIGN), b.binary_with(And, bits, !SIGN));

    let steps = float_of(b, magnitude);
    let steps = b.binary_with(Mul, steps, SUBNORMAL_STEPS);
    let steps = b.math(MathFunction::Round, &[steps]);
    let step = b.literals(Literal::f32(1.0 / SUBNORMAL_STEPS as f32), lanes);
    let subnormal = b.binary(Mul, steps, step);
    let subnormal = bits_of(b, subnormal);

    let normal = drop_bits(b, magnitude, 13);
    let is_subnormal = b.binary_with(Lt, magnitude, SMALLEST_NORMAL.to_bits());
    let finite = b.select(is_subnormal, subnormal, normal);
    let overflows = b.binary_with(Ge, magnitude, OVERFLOW.to_bits());
    let infinity = b.literals(Literal::u32(INFINITY), lanes);
    let rounded = b.select(overflows, infinity, finite);
    let rounded = b.binary(Or, rounded, sign);
    unless_nan(b, value, rounded)
}

/// The 16 bits of each `bfloat`, as a `uint`.
pub(super) fn bfloat_bits(b: &mut Builder, value: Value) -> Value {
    let bits = bits_of(b, value);
    b.binary_with(Shr, bits, 16)
}

pub(super) fn bfloat_from_bits(b: &mut Builder, bits: Value) -> Value {
    let bits = b.binary_with(Shl, bits, 16);
    float_of(b, bits)
}

/// The 16 bits of each `half`, as a `uint`. The value is exact, so nothing is rounded.
pub(super) fn half_bits(b: &mut Builder, value: Value) -> Value {
    let packed = each_lane(b, value, |b, lane| {
        let zero = b.f32(0.0);
        let pair = b.vector(&[lane, zero]);
        b.value(Type::U32, Op::Math(MathFunction::Pack2x16float, smallvec::smallvec![pair]))
    });
    // WGSL packs only finite numbers, and SwiftShader makes a NaN of infinity. The exponent of the
    // others is all ones in either type, so their bits only have to move down.
    let bits = bits_of(b, value);
    let [sign, rest] = [(16, 0x8000), (13, 0x7fff)].map(|(shift, mask)| {
        let moved = b.binary_with(Shr, bits, shift);
        b.binary_with(And, moved, mask)
    });
    let special = b.binary(Or, sign, rest);
    let magnitude = b.binary_with(And, bits, !SIGN);
    let is_finite = b.binary_with(Lt, magnitude, INFINITY);
    b.select(is_finite, packed, special)
}

pub(super) fn half_from_bits(b: &mut Builder, bits: Value) -> Value {
    each_lane(b, bits, |b, lane| {
        let unpack = Op::Math(MathFunction::Unpack2x16float, smallvec::smallvec![lane]);
        let pair = b.value(Type::Vector(F32, 2), unpack);
        b.extract(pair, 0)
    })
}

fn each_lane(b: &mut Builder, value: Value, map: impl Fn(&mut Builder, Value) -> Value) -> Value {
    let lanes: Vec<_> = b.parts(value).into_iter().map(|lane| map(b, lane)).collect();
    b.vector(&lanes)
}

/// Rounds away the low `count` bits.
fn drop_bits(b: &mut Builder, bits: Value, count: u32) -> Value {
    let kept = b.binary_with(Shr, bits, count);
    let odd = b.binary_with(And, kept, 1);
    let bias = b.binary_with(Add, odd, (1_u32 << (count - 1)) - 1);
    let sum = b.binary(Add, bits, bias);
    b.binary_with(And, sum, u32::MAX << count)
}

/// The float with the bits `rounded`, or a quiet NaN if `value` is any NaN.
fn unless_nan(b: &mut Builder, value: Value, rounded: Value) -> Value {
    let bits = bits_of(b, value);
    let magnitude = b.binary_with(And, bits, !SIGN);
    let is_number = b.binary_with(Le, magnitude, INFINITY);
    let nan = b.literals(Literal::u32(0x7fc0_0000), b.lanes(value).1);
    let bits = b.select(is_number, rounded, nan);
    float_of(b, bits)
}

fn bits_of(b: &mut Builder, float: Value) -> Value {
    b.bitcast(float, Type::with_lanes(U32, b.lanes(float).1))
}

fn float_of(b: &mut Builder, bits: Value) -> Value {
    b.bitcast(bits, Type::with_lanes(F32, b.lanes(bits).1))
}
