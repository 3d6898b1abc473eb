//! Converts between a texel's four components and the words that it has in memory.
//!
//! This does in the shader what the adapter does for a storage image, so that an image of plain
//! words can stand for a format that the adapter can't both read and write.

use super::convert::{EXPONENT_BITS, FLOAT4, SIGN_BIT, UINT4};
use super::convert::{curve_colors, from_srgb, to_small_floats, zero_nan};
use super::formula::{Formula, Operand};
use crate::contract::{PackedTexel, TexelEncoding};
use crate::ir::{BinaryOp, Builder, Scalar, Type, Value};

/// The difference between the exponent bias of an `f32` and that of a float with 5 exponent bits.
const BIAS_DIFFERENCE: u32 = 127 - 15;

/// The words of a texel. It already has the sRGB curve, and its integers are within range.
pub(super) fn pack(b: &mut Builder, texel: Value, layout: PackedTexel) -> Vec<Value> {
    let fields = match layout.encoding {
        TexelEncoding::Unorm | TexelEncoding::Srgb => {
            let (texel, largest) = (zero_nan(b, texel), each(b, Scalar::F32, layout, mask));
            b.eval((texel.clamped(0, 1) * largest).rounded().to(Scalar::I32))
        }
        TexelEncoding::Snorm => {
            let (texel, largest) =
                (zero_nan(b, texel), each(b, Scalar::F32, layout, |n| mask(n - 1)));
            b.eval((texel.clamped(-1.0, 1) * largest).rounded().to(Scalar::I32))
        }
        TexelEncoding::Float if layout.bits[0] < 32 => encode_small_floats(b, texel, layout),
        _ => texel,
    };
    let (fields, masks) = (b.bitcast(fields, UINT4), each(b, Scalar::U32, layout, mask));
    let shifts = shifts(b, layout);
    let placed = b.eval((fields & masks).binary(BinaryOp::Shl, shifts));

    let mut words = vec![b.u32(0); layout.words().into()];
    for (lane, field) in b.parts(placed).into_iter().enumerate().filter(|it| layout.bits[it.0] != 0)
    {
        let word = &mut words[usize::from(layout.offsets[lane] / 32)];
        *word = b.binary(BinaryOp::Or, *word, field);
    }
    words
}

/// The texel in `words`, as four of `scalar`. Components that the format lacks are undefined.
pub(super) fn unpack(
    b: &mut Builder,
    words: &[Value],
    layout: PackedTexel,
    scalar: Scalar,
) -> Value {
    let words = b.vector(&layout.offsets.map(|offset| words[usize::from(offset / 32)]));
    let (shifts, masks) = (shifts(b, layout), each(b, Scalar::U32, layout, mask));
    let mut fields = b.eval((words >> shifts) & masks);
    if matches!(layout.encoding, TexelEncoding::Snorm | TexelEncoding::Sint) {
        // Flipping the sign bit and subtracting it extends the sign.
        let signs = each(b, Scalar::U32, layout, |bits| mask(bits - 1) + 1.0);
        fields = b.eval(fields.binary(BinaryOp::Xor, signs) - signs);
    }
    let integers = b.bitcast(fields, Type::Vector(Scalar::I32, 4));
    match layout.encoding {
        TexelEncoding::Unorm | TexelEncoding::Srgb => {
            let largest = each(b, Scalar::F32, layout, mask);
            let texel = b.eval(integers.to(Scalar::F32) / largest);
            let is_srgb = layout.encoding == TexelEncoding::Srgb;
            if is_srgb { curve_colors(b, texel, from_srgb) } else { texel }
        }
        TexelEncoding::Snorm => {
            let largest = each(b, Scalar::F32, layout, |bits| mask(bits - 1));
            b.eval((integers.to(Scalar::F32) / largest).raised_to(-1.0))
        }
        TexelEncoding::Float if layout.bits[0] < 32 => decode_small_floats(b, fields, layout),
        _ => b.bitcast(fields, Type::Vector(scalar, 4)),
    }
}

/// The bits of floats that have 5 of exponent.
fn encode_small_floats(b: &mut Builder, texel: Value, layout: PackedTexel) -> Value {
    // After this each value is one that the format has, so the rest only moves bits.
    let texel = to_small_floats(b, texel, layout.bits);
    let words = b.bitcast(texel, UINT4);
    let magnitude = b.eval(words & !SIGN_BIT);
    let size = b.bitcast(magnitude, FLOAT4);
    let dropped = each(b, Scalar::U32, layout, |bits| f64::from(23 - mantissa(bits)));
    let steps = each(b, Scalar::F32, layout, |bits| 2f64.powi(14 + mantissa(bits)));

    let denormal = (size.capped_at(1) * steps).to(Scalar::U32);
    let normal = (magnitude - (BIAS_DIFFERENCE << 23)) >> dropped;
    let finite = magnitude.below((BIAS_DIFFERENCE + 1) << 23).pick(denormal, normal);
    let infinite_or_nan = (magnitude & 0x0fff_ffff) >> dropped;
    // A format without a sign has had its negative values made zero.
    b.eval(magnitude.below(EXPONENT_BITS).pick(finite, infinite_or_nan) + ((words >> 16) & 0x8000))
}

fn decode_small_floats(b: &mut Builder, fields: Value, layout: PackedTexel) -> Value {
    let dropped = each(b, Scalar::U32, layout, |bits| f64::from(23 - mantissa(bits)));
    let step = each(b, Scalar::F32, layout, |bits| 2f64.powi(-14 - mantissa(bits)));
    let size = b.eval(fields & 0x7fff);
    // The exponent and the mantissa, in the places that they have in an `f32`.
    let moved = b.eval(size.binary(BinaryOp::Shl, dropped));

    let denormal = b.eval(size.to(Scalar::F32) * step);
    let denormal = b.bitcast(denormal, UINT4);
    let finite = moved.below(1 << 23).pick(denormal, moved + (BIAS_DIFFERENCE << 23));
    let magnitude = moved.below(31 << 23).pick(finite, moved.binary(BinaryOp::Or, EXPONENT_BITS));
    let sign: Formula = (fields & 0x8000).binary(BinaryOp::Shl, 16);
    let words = b.eval(magnitude + sign);
    b.bitcast(words, FLOAT4)
}

/// A number for each component, from its width. One that is missing counts as wide as the widest.
fn each(b: &mut Builder, scalar: Scalar, layout: PackedTexel, number: fn(i32) -> f64) -> Value {
    let widest = layout.bits.into_iter().fold(0, u8::max);
    b.numbers(scalar, &layout.bits.map(|bits| number(if bits == 0 { widest } else { bits }.into())))
}

/// Where each component starts in its word.
fn shifts(b: &mut Builder, layout: PackedTexel) -> Value {
    b.numbers(Scalar::U32, &layout.offsets.map(|offset| f64::from(offset % 32)))
}

/// The largest unsigned integer of a width.
fn mask(bits: i32) -> f64 {
    2f64.powi(bits) - 1.0
}

/// The width of a small float's mantissa. Only a half float has a sign.
fn mantissa(bits: i32) -> i32 {
    (bits - 5).min(10)
}
