//! Metal's conversion of a written colour to a pixel format, as far as the image that stands in
//! for the format doesn't do it.

use naga::MathFunction::{Pow, Sign};

use super::formula::{Formula, Operand};
use crate::contract::{Target, TexelConversion, TexelEncoding};
use crate::ir::{Builder, Scalar, Type, Value};

pub(super) const UINT4: Type = Type::Vector(Scalar::U32, 4);
pub(super) const FLOAT4: Type = Type::Vector(Scalar::F32, 4);
pub(super) const SIGN_BIT: u32 = 0x8000_0000;
pub(super) const EXPONENT_BITS: u32 = 0x7f80_0000;

/// Converts four 32-bit lanes.
pub(super) fn convert_texel(b: &mut Builder, texel: Value, conversion: TexelConversion) -> Value {
    use TexelEncoding::{Float, Sint, Uint};
    let texel = match conversion {
        TexelConversion::Round { encoding: Float | Sint | Uint, .. } => texel,
        _ => zero_nan(b, texel),
    };
    match conversion {
        TexelConversion::ZeroNan => texel,
        TexelConversion::EncodeSrgb => {
            let texel = b.eval(texel.clamped(0, 1));
            curve_colors(b, texel, to_srgb)
        }
        TexelConversion::Round { encoding, bits } => round(b, texel, encoding, bits),
    }
}

/// As [`convert_texel`], for an image that has the very floats which `conversion` may round to.
pub(crate) fn convert_for_driver(
    b: &mut Builder,
    texel: Value,
    conversion: TexelConversion,
    target: &Target,
) -> Value {
    let texel = convert_texel(b, texel, conversion);
    match conversion {
        TexelConversion::Round { encoding: TexelEncoding::Float, bits: [..32, ..] }
            if target.faulty_half_infinity =>
        {
            // The driver moves the exponent without looking, so these come out as the right bits.
            let words = b.bitcast(texel, UINT4);
            let magnitude = b.eval(words & !SIGN_BIT);
            let special = magnitude.at_most(EXPONENT_BITS).pick(texel.math(Sign) * 65536, 98304);
            b.eval(magnitude.below(EXPONENT_BITS).pick(texel, special))
        }
        _ => texel,
    }
}

/// Rounds one or four floats toward zero, to floats that a half holds exactly.
pub(super) fn truncate_to_halves(b: &mut Builder, texel: Value) -> Value {
    let texel = if b.lanes(texel).1 == 1 { b.splat(texel, 4) } else { texel };
    to_small_floats(b, texel, [16; 4])
}

/// Drivers may take it that there is no NaN, so this looks at the bits.
pub(super) fn zero_nan(b: &mut Builder, texel: Value) -> Value {
    let words = b.bitcast(texel, UINT4);
    b.eval((words & !SIGN_BIT).at_most(EXPONENT_BITS).pick(texel, 0))
}

fn round(b: &mut Builder, texel: Value, encoding: TexelEncoding, bits: [u8; 4]) -> Value {
    let scalar = b.lanes(texel).0;
    // The largest integer in each component; a missing one counts as two bits wide.
    let mut largest = |sign_bits: u8| {
        b.numbers(
            scalar,
            &bits.map(|bits| f64::from(bits.max(1 + sign_bits) - sign_bits).exp2() - 1.0),
        )
    };
    let formula = match encoding {
        TexelEncoding::Uint => texel.capped_at(largest(0)),
        TexelEncoding::Sint => {
            let largest = largest(1);
            texel.clamped(Formula::from(-1.0) - largest, largest)
        }
        TexelEncoding::Unorm => to_steps(texel.clamped(0, 1), largest(0)),
        TexelEncoding::Snorm => to_steps(texel.clamped(-1.0, 1), largest(1)),
        TexelEncoding::Extended => to_steps(texel.clamped(-384.0 / 510.0, 639.0 / 510.0), 510),
        TexelEncoding::Srgb | TexelEncoding::ExtendedSrgb => {
            let is_extended = encoding == TexelEncoding::ExtendedSrgb;
            let encoding = if is_extended { TexelEncoding::Extended } else { TexelEncoding::Unorm };
            let curved = curve_colors(b, texel, to_srgb);
            let rounded = round(b, curved, encoding, bits);
            return curve_colors(b, rounded, from_srgb);
        }
        TexelEncoding::Float => return to_small_floats(b, texel, bits),
        TexelEncoding::SharedExponent => {
            // The mantissas are truncated, so the largest component keeps its exponent.
            let texel = b.eval(texel.clamped(0, 65408));
            let lanes = b.parts(texel);
            let largest = b.eval(lanes[0].raised_to(lanes[1]).raised_to(lanes[2]));
            let largest = b.bitcast(largest, Type::U32);
            let power = b.eval(largest & EXPONENT_BITS);
            let power = b.bitcast(power, Type::F32);
            let steps = b.eval(Formula::from(256) / power.raised_to(2f64.powi(-16)));
            (texel * steps).floored() / steps
        }
    };
    b.eval(formula)
}

/// Rounds to the nearest multiple of `1 / steps`.
fn to_steps(value: impl Operand, steps: impl Operand + Copy) -> Formula {
    (value.into() * steps).rounded() / steps
}

/// Rounds to floats with 5 bits of exponent as Apple's GPUs do: toward zero, so that a finite
/// value never overflows. Those narrower than a half float have no sign.
pub(super) fn to_small_floats(b: &mut Builder, texel: Value, bits: [u8; 4]) -> Value {
    const QUIET_NAN: u32 = 0x7fc0_0000;
    let is_signed = bits[0] == 16;
    let mantissas = bits.map(|bits| if is_signed { 10 } else { i32::from(bits.max(10)) - 5 });
    let mut each = |scalar, number: fn(i32) -> f64| b.numbers(scalar, &mantissas.map(number));
    let largest = each(Scalar::F32, |bits| 65536.0 - 2f64.powi(15 - bits));
    let denormal_steps = each(Scalar::F32, |bits| 2f64.powi(14 + bits));
    let denormal_step = each(Scalar::F32, |bits| 2f64.powi(-14 - bits));
    let kept_bits = each(Scalar::U32, |bits| f64::from(u32::MAX << (23 - bits)));

    // A denormal loses what lies below its step, and a normal number its lowest bits. Neither
    // cut takes more from the other kind than it should lose.
    let words = b.bitcast(texel, UINT4);
    let magnitude = b.eval(words & !SIGN_BIT);
    let size = b.bitcast(magnitude, FLOAT4);
    let cut = b.eval((size.capped_at(largest) * denormal_steps).floored() * denormal_step);
    let cut = b.bitcast(cut, UINT4);
    let cut = b.eval(magnitude.below(EXPONENT_BITS).pick(cut & kept_bits, EXPONENT_BITS));
    let signed =
        if is_signed { cut + (words & SIGN_BIT) } else { words.below(SIGN_BIT).pick(cut, 0) };
    let words = b.eval(magnitude.at_most(EXPONENT_BITS).pick(signed, QUIET_NAN));
    b.bitcast(words, FLOAT4)
}

/// Applies a curve to red, green and blue. It is mirrored for negative values.
pub(super) fn curve_colors(b: &mut Builder, texel: Value, curve: fn(Value) -> Formula) -> Value {
    let magnitude = b.eval(texel.magnitude());
    let curved = b.eval(texel.math(Sign) * curve(magnitude));
    let mut lanes = b.parts(curved);
    lanes[3] = b.extract(texel, 3);
    b.vector(&lanes)
}

fn to_srgb(linear: Value) -> Formula {
    let curve = linear.raised_to(0.003_130_8).math_with(Pow, 1.0 / 2.4) * 1.055 - 0.055;
    linear.at_most(0.003_130_8).pick(linear * 12.92, curve)
}

pub(super) fn from_srgb(encoded: Value) -> Formula {
    encoded.at_most(0.04045).pick(encoded / 12.92, ((encoded + 0.055) / 1.055).math_with(Pow, 2.4))
}
