//! Values known at compile time.

use std::cmp::Ordering;
use std::sync::Arc;

use half::{bf16, f16};

use super::{ConstSampler, GlobalId, ResourceId, Scalar};

/// A scalar value: its type and its bits, zero-extended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Literal {
    pub scalar: Scalar,
    pub bits: u64,
}

impl Literal {
    /// Keeps as many low bits as `scalar` has.
    pub fn from_bits(scalar: Scalar, bits: u64) -> Self {
        let bits = match scalar {
            Scalar::Bool => u64::from(bits & 0xff != 0),
            _ => bits & (u64::MAX >> (64 - 8 * scalar.size())),
        };
        Self { scalar, bits }
    }

    /// Converts as C++ does: integers wrap, floats round to nearest.
    pub fn from_int(scalar: Scalar, value: i128) -> Self {
        match scalar {
            Scalar::Bool => Self::bool(value != 0),
            Scalar::F32 => Self::f32(value as f32),
            Scalar::F16 | Scalar::BF16 => {
                let nearest = value as f32;
                Self::narrow(scalar, nearest, value.cmp(&(nearest as i128)))
            }
            _ => Self::from_bits(scalar, value as u64),
        }
    }

    /// Converts as Metal does: to an integer towards zero and saturating, with NaN giving zero.
    pub fn from_float(scalar: Scalar, value: f64) -> Self {
        match scalar {
            Scalar::Bool => Self::bool(value != 0.0),
            Scalar::F32 => Self::f32(value as f32),
            Scalar::F16 | Scalar::BF16 => {
                let nearest = value as f32;
                let side = value.partial_cmp(&nearest.into()).unwrap_or(Ordering::Equal);
                Self::narrow(scalar, nearest, side)
            }
            _ => {
                let magnitude = 8 * scalar.size() - u32::from(scalar.is_signed());
                let lowest = if scalar.is_signed() { -(1i128 << magnitude) } else { 0 };
                Self::from_int(scalar, (value as i128).clamp(lowest, (1i128 << magnitude) - 1))
            }
        }
    }

    /// Rounds a number to a `half` or a `bfloat`, given the nearest `float` and the side of it
    /// that the number lies on.
    ///
    /// Rounding `nearest` again would go wrong where it is a tie and the number is not. An odd
    /// `float` is never a tie, so of the two around the number that one is taken. (The `half`
    /// crate's conversions from `f64` have just this fault.)
    fn narrow(scalar: Scalar, nearest: f32, side: Ordering) -> Self {
        let odd = match side {
            _ if nearest.to_bits() & 1 == 1 => nearest,
            Ordering::Less => nearest.next_down(),
            Ordering::Equal => nearest,
            Ordering::Greater => nearest.next_up(),
        };
        let bits = match scalar {
            Scalar::F16 => f16::from_f32(odd).to_bits(),
            _ => bf16::from_f32(odd).to_bits(),
        };
        Self { scalar, bits: bits.into() }
    }

    pub fn bool(value: bool) -> Self {
        Self { scalar: Scalar::Bool, bits: value.into() }
    }

    pub fn u32(value: u32) -> Self {
        Self { scalar: Scalar::U32, bits: value.into() }
    }

    pub fn i32(value: i32) -> Self {
        Self::from_bits(Scalar::I32, value as u64)
    }

    pub fn f32(value: f32) -> Self {
        Self { scalar: Scalar::F32, bits: value.to_bits().into() }
    }

    /// The value as an integer; a float is cut towards zero.
    pub fn to_int(self) -> i128 {
        let unused = 64 - 8 * self.scalar.size();
        match self.scalar {
            scalar if scalar.is_float() => self.to_float() as i128,
            scalar if scalar.is_signed() => (((self.bits << unused) as i64) >> unused).into(),
            _ => self.bits.into(),
        }
    }

    pub fn to_float(self) -> f64 {
        match self.scalar {
            Scalar::F32 => f32::from_bits(self.bits as u32).into(),
            Scalar::F16 => f16::from_bits(self.bits as u16).to_f64(),
            Scalar::BF16 => bf16::from_bits(self.bits as u16).to_f64(),
            _ => self.to_int() as f64,
        }
    }

    /// Whether WGSL has a literal for it. It has none for infinity or NaN, and the digits that naga
    /// writes for the largest `float` lie just above it.
    pub fn has_spelling(self) -> bool {
        !self.scalar.is_float() || self.to_float().abs() < f32::MAX.into()
    }

    pub fn convert(self, to: Scalar) -> Self {
        if self.scalar == to {
            self
        } else if to == Scalar::I64 && self.to_float().is_infinite() {
            // Apple's GPUs saturate an infinity to every integer type but this one.
            Self::from_bits(to, 0)
        } else if self.scalar.is_float() {
            Self::from_float(to, self.to_float())
        } else {
            Self::from_int(to, self.to_int())
        }
    }
}

/// A value of a type that is known from its context.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Constant {
    /// All bits zero: also the null pointer, the null texture and the default sampler.
    Zero,
    Scalar(Literal),
    /// Lanes, columns, elements or members.
    Composite(Arc<[Constant]>),
    Sampler(ConstSampler),
    /// A pointer to a byte of a program-scope variable.
    Address(GlobalId, u32),
    /// What [`Op::Resource`](super::Op::Resource) yields.
    Resource(ResourceId),
}

impl Constant {
    /// Whether WGSL has a literal for each of its scalars.
    pub fn has_spelling(&self) -> bool {
        match self {
            Constant::Scalar(literal) => literal.has_spelling(),
            Constant::Composite(parts) => parts.iter().all(Constant::has_spelling),
            _ => true,
        }
    }
}
