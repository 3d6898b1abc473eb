//! Numbers as people write them, and as MSL's scalar types store them.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use half::{bf16, f16};
use tombac_msl::Scalar;

/// A number from a job file, a flag or a result. `true` and `false` are 1 and 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Integer(i128),
    Float(f64),
}

impl Number {
    pub fn to_f64(self) -> f64 {
        match self {
            Self::Integer(value) => value as f64,
            Self::Float(value) => value,
        }
    }

    /// The number that the low bits of `bits` are as a `scalar`.
    pub fn from_bits(scalar: Scalar, bits: u64) -> Self {
        match scalar {
            Scalar::F32 => Self::Float(f32::from_bits(bits as u32).into()),
            Scalar::F16 => Self::Float(f16::from_bits(bits as u16).to_f64()),
            Scalar::BF16 => Self::Float(bf16::from_bits(bits as u16).to_f64()),
            _ => Self::from_integer_bits(bits, 8 * scalar.size(), scalar.is_signed()),
        }
    }

    /// The integer in the low `width` bits.
    pub fn from_integer_bits(bits: u64, width: u32, signed: bool) -> Self {
        let (top, unused) = (bits << (64 - width), 64 - width);
        Self::Integer(if signed { (top as i64 >> unused).into() } else { (top >> unused).into() })
    }

    /// The bits of the number as a `scalar`. A float type rounds; an integer type must hold the
    /// number exactly.
    pub fn to_bits(self, scalar: Scalar) -> Result<u64, String> {
        let bits = match scalar {
            Scalar::F32 => Some((self.to_f64() as f32).to_bits().into()),
            Scalar::F16 => Some(f16::from_f32(rounded_to_odd(self.to_f64())).to_bits().into()),
            Scalar::BF16 => Some(bf16::from_f32(rounded_to_odd(self.to_f64())).to_bits().into()),
            Scalar::Bool => self.to_integer_bits(1, false),
            _ => self.to_integer_bits(8 * scalar.size(), scalar.is_signed()),
        };
        bits.ok_or_else(|| format!("{self} is not a value of the type {}", scalar.name()))
    }

    /// The bits of the number as an integer of `width` bits, if it is one.
    pub fn to_integer_bits(self, width: u32, signed: bool) -> Option<u64> {
        let lowest = if signed { -(1i128 << (width - 1)) } else { 0 };
        let value = match self {
            Self::Integer(value) => value,
            Self::Float(value) => (value.fract() == 0.0).then_some(value as i128)?,
        };
        let fits = (lowest..lowest + (1 << width)).contains(&value);
        fits.then_some(value as u64 & (u64::MAX >> (64 - width)))
    }

    /// How far apart two numbers are. Any NaN is at no distance from any other.
    pub fn distance(self, other: Self) -> f64 {
        match (self, other, self.to_f64(), other.to_f64()) {
            (Self::Integer(a), Self::Integer(b), ..) => a.abs_diff(b) as f64,
            (.., a, b) if a == b || (a.is_nan() && b.is_nan()) => 0.0,
            (.., a, b) if a.is_nan() || b.is_nan() => f64::INFINITY,
            (.., a, b) => (a - b).abs(),
        }
    }
}

impl FromStr for Number {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let integer = match text {
            "true" => Ok(1),
            "false" => Ok(0),
            _ => text.strip_prefix("0x").map_or(text.parse(), |hex| i128::from_str_radix(hex, 16)),
        };
        integer
            .map(Self::Integer)
            .or_else(|_| text.parse().map(Self::Float))
            .map_err(|_| format!("`{text}` is not a number, `true` or `false`"))
    }
}

/// The `float` that rounds to a narrower type as `value` itself would. The `half` crate drops the low
/// bits of an `f64` first, and so takes a value just beside a tie for the tie.
fn rounded_to_odd(value: f64) -> f32 {
    let near = value as f32;
    if near.to_bits() % 2 == 1 || !near.is_finite() {
        return near;
    }
    match value.total_cmp(&near.into()) {
        Ordering::Less => near.next_down(),
        Ordering::Equal => near,
        Ordering::Greater => near.next_up(),
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Integer(value) => write!(f, "{value}"),
            // The shortest digits that tell one `float` from the next.
            Self::Float(value) if f64::from(value as f32) == value => {
                write!(f, "{:?}", value as f32)
            }
            Self::Float(value) => write!(f, "{value:?}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_beside_a_tie_rounds_to_its_own_side() {
        for (scalar, tie, below) in [(Scalar::F16, 2049.0, 0x6800), (Scalar::BF16, 257.0, 0x4380)] {
            let bits = |value: f64| Number::Float(value).to_bits(scalar).unwrap();
            assert_eq!([tie - 1e-9, tie, tie + 1e-9].map(bits), [below, below, below + 1]);
        }
    }
}
