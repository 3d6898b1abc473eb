//! Conversions and bit casts, as chains of the simple ones: between integers, between `float` and
//! another 32-bit or floating type, and between the bits of scalars of one size.

use naga::MathFunction;

use super::math::{self, join, split};
use super::{integer, widened};
use crate::contract::Target;
use crate::ir::BinaryOp::{self, Add, And, Ge, Le, Lt, Mul, Ne, Or, Shl, Shr, Sub};
use crate::ir::Scalar::{self, BF16, F32, I32, I64, U32, U64};
use crate::ir::{Builder, Literal, Type, UnaryOp, Value};

/// `None` if the conversion is a simple one already.
pub(super) fn convert(b: &mut Builder, value: Value, to: Scalar, target: &Target) -> Option<Value> {
    let (from, lanes) = b.lanes(value);
    Some(match (from, to) {
        _ if from == to => value,
        (Scalar::Bool, _) | (_, Scalar::Bool) if from.size() == 4 || to.size() == 4 => {
            return None;
        }
        (Scalar::Bool, _) => {
            let [one, zero] = [1, 0].map(|n| b.literals(Literal::from_int(to, n), lanes));
            b.select(value, one, zero)
        }
        (_, Scalar::Bool) => {
            let wide = b.convert(value, widened(from));
            b.binary_with(Ne, wide, 0)
        }
        (_, I64 | U64) if target.int64 && from.is_signed() && from.size() < 8 => {
            extend_sign(b, value, to)
        }
        _ if from.is_integer() && to.is_integer() => return None,
        // A `half` needs no such care, as it overflows long before a `float` rounds.
        (I32 | U32 | I64 | U64, BF16) => {
            let float = by_magnitude(b, value, |b, magnitude| {
                let shortened = round_to_odd(b, magnitude);
                to_float(b, shortened, target)
            });
            b.convert(float, to)
        }
        _ if to.is_float() => {
            let float = to_float(b, value, target);
            b.convert(float, to)
        }
        _ => {
            let float = b.convert(value, F32);
            to_integer(b, float, to)
        }
    })
}

fn to_float(b: &mut Builder, value: Value, target: &Target) -> Value {
    match b.lanes(value).0 {
        I64 | U64 if !target.int64 => by_magnitude(b, value, unsigned_64_to_float),
        U32 if target.faulty_uint_to_float => uint_to_float(b, value),
        from => {
            let wide = b.convert(value, widened(from));
            b.convert(wide, F32)
        }
    }
}

/// Converts integers to floats by way of a conversion that takes only unsigned ones.
fn by_magnitude(
    b: &mut Builder,
    value: Value,
    unsigned_to_float: impl FnOnce(&mut Builder, Value) -> Value,
) -> Value {
    let from = b.lanes(value).0;
    if !from.is_signed() {
        return unsigned_to_float(b, value);
    }
    let negative = b.binary_with(Lt, value, 0);
    let magnitude = negate_if(b, negative, value);
    let magnitude = b.convert(magnitude, integer(from.size(), false));
    let float = unsigned_to_float(b, magnitude);
    negate_if(b, negative, float)
}

/// Keeps the 24 highest significant bits of an unsigned integer, and sets the last of them if any
/// is lost. A `float` holds the result exactly, and it rounds to fewer bits as the whole would.
fn round_to_odd(b: &mut Builder, value: Value) -> Value {
    let (scalar, lanes) = b.lanes(value);
    // For zero, the count is the whole width and the shift wraps; but then no bit is set to lose.
    let zeros = match scalar {
        U64 => math::wide(b, MathFunction::CountLeadingZeros, &[value]),
        _ => None,
    };
    let zeros = zeros.unwrap_or_else(|| b.math(MathFunction::CountLeadingZeros, &[value]));
    let zeros = b.convert(zeros, U32);
    let below_24 =
        b.literals(Literal::from_int(scalar, (1 << (8 * scalar.size() - 24)) - 1), lanes);
    let lost_bits = b.binary(Shr, below_24, zeros);
    // Adding all ones to the lost bits carries into the last kept one unless they are zero.
    let lost = b.binary(And, value, lost_bits);
    let carry = b.binary(Add, lost, lost_bits);
    let (sticky, kept_bits) = (b.binary(Or, value, carry), b.not(lost_bits));
    b.binary(And, sticky, kept_bits)
}

/// Each half of the word converts exactly, so only their sum is rounded.
fn uint_to_float(b: &mut Builder, value: Value) -> Value {
    let halves = [0xffff_0000_u32, 0xffff].map(|mask| b.binary_with(And, value, mask));
    let [upper, lower] = halves.map(|half| b.convert(half, F32));
    b.binary(Add, upper, lower)
}

/// Towards zero and saturating, as [`Literal::convert`] does. NaN gives zero, and so does an
/// infinity that becomes a `long`.
fn to_integer(b: &mut Builder, float: Value, to: Scalar) -> Value {
    let lanes = b.lanes(float).1;
    // A driver may take it that arithmetic gives no NaN, so this looks at the bits.
    let bits = b.bitcast(float, Type::with_lanes(U32, lanes));
    let magnitude = b.binary_with(And, bits, u32::MAX >> 1);
    let largest = if to == I64 { f32::MAX } else { f32::INFINITY };
    let (counts, zero) =
        (b.binary_with(Le, magnitude, largest.to_bits()), b.zero(b.ty(bits).clone()));
    let bits = b.select(counts, bits, zero);
    let float = b.bitcast(bits, b.ty(float).clone());

    let [lowest, highest] = [f64::MIN, f64::MAX].map(|bound| Literal::from_float(to, bound));
    let [low, high] = [lowest, highest].map(|bound| b.literals(bound.convert(F32), lanes));
    let converted = match to.size() {
        // The target saturates too, but at the largest integer that a `float` holds.
        4 => b.convert(float, to),
        8 => {
            let float = b.math(MathFunction::Max, &[float, low]);
            float_to_64(b, float, to)
        }
        _ => {
            let float = b.math(MathFunction::Clamp, &[float, low, high]);
            let wide = b.convert(float, widened(to));
            return b.convert(wide, to);
        }
    };
    let (overflows, highest) = (b.binary(Ge, float, high), b.literals(highest, lanes));
    b.select(overflows, highest, converted)
}

/// Spelt as arithmetic, since Mesa 22 orders a sign-extended `int` and a constant wrongly.
fn extend_sign(b: &mut Builder, value: Value, to: Scalar) -> Value {
    const BIAS: u32 = 1 << 31;
    let word = b.convert(value, U32);
    let biased = b.binary_with(BinaryOp::Xor, word, BIAS);
    let wide = b.convert(biased, to);
    b.binary_with(Sub, wide, BIAS)
}

fn negate_if(b: &mut Builder, condition: Value, value: Value) -> Value {
    let negated = b.unary(UnaryOp::Negate, value);
    b.select(condition, negated, value)
}

/// Converts the top 32 bits, with the lowest set if any below it is, which rounds as the whole would.
fn unsigned_64_to_float(b: &mut Builder, value: Value) -> Value {
    let (_, high) = split(b, value);
    let zeros = b.math(MathFunction::CountLeadingZeros, &[high]);
    let normal = b.binary(Shl, value, zeros);
    let (rest, top) = split(b, normal);
    let sticky = b.binary_with(Ne, rest, 0);
    let sticky = b.convert(sticky, U32);
    let top = b.binary(Or, top, sticky);
    let float = uint_to_float(b, top);
    let biased = b.literals(Literal::u32(127 + 32), b.lanes(value).1);
    let exponent = b.binary(Sub, biased, zeros);
    let scale = b.binary_with(Shl, exponent, 23);
    let scale = b.bitcast(scale, b.ty(float).clone());
    b.binary(Mul, float, scale)
}

fn float_to_64(b: &mut Builder, float: Value, to: Scalar) -> Value {
    let word = 1_u64 << 32;
    let magnitude = b.math(MathFunction::Abs, &[float]);
    let inverse = b.literals(Literal::f32(1.0 / word as f32), b.lanes(float).1);
    let words = b.binary(Mul, magnitude, inverse);
    let high = b.math(MathFunction::Floor, &[words]);
    let fraction = b.binary(Sub, words, high);
    let low = b.binary_with(Mul, fraction, word);
    let [low, high] = [low, high].map(|part| b.convert(part, U32));
    let magnitude = join(b, low, high, to);
    if !to.is_signed() {
        return magnitude;
    }
    let negative = b.binary_with(Lt, float, 0);
    negate_if(b, negative, magnitude)
}

/// `None` if the cast is a simple one already.
pub(in crate::passes) fn bitcast(b: &mut Builder, value: Value, ty: &Type) -> Option<Value> {
    let ((from, _), (to, lanes)) = (b.lanes(value), ty.lanes()?);
    if from.size() == 4 && to.size() == 4 {
        return None;
    }
    let mut bits = reinterpret(b, value, integer(from.size(), false));
    if from.size() != to.size() {
        let source = b.parts(bits);
        let lanes = (0..u32::from(lanes)).map(|lane| gather(b, &source, lane, to.size()));
        let lanes: Vec<_> = lanes.collect();
        bits = b.vector(&lanes);
    }
    Some(reinterpret(b, bits, to))
}

/// Between scalars of one size, of which one is an unsigned integer.
fn reinterpret(b: &mut Builder, value: Value, to: Scalar) -> Value {
    let (from, lanes) = b.lanes(value);
    if from.is_float() || to.is_float() {
        b.bitcast(value, Type::with_lanes(to, lanes))
    } else {
        b.convert(value, to)
    }
}

/// The unsigned integer of `size` bytes at place `lane` in the bytes of `source`.
fn gather(b: &mut Builder, source: &[Value], lane: u32, size: u32) -> Value {
    let (from, to) = (b.lanes(source[0]).0, integer(size, false));
    let shifted = |b: &mut Builder, op: BinaryOp, value: Value, within: Scalar, bytes: u32| {
        let value = b.convert(value, widened(within));
        if bytes == 0 { value } else { b.binary_with(op, value, 8 * bytes) }
    };
    let start = lane * size;
    let mut pieces = source.iter().skip((start / from.size()) as usize).copied();
    let Some(first) = pieces.next() else { return b.zero(Type::Scalar(to)) };
    if size < from.size() {
        let piece = shifted(b, Shr, first, from, start % from.size());
        return b.convert(piece, to);
    }
    let mut whole = shifted(b, Shl, first, to, 0);
    for (index, piece) in (1..size / from.size()).zip(pieces) {
        let piece = shifted(b, Shl, piece, to, index * from.size());
        whole = b.binary(Or, whole, piece);
    }
    b.convert(whole, to)
}
