//! What is known at compile time about a number that only the running shader has.
//!
//! Choosing blend factors means asking whether two expressions are equal, however they are spelled:
//! is the slope of red 1 minus the offset of alpha? Each unknown gets a pseudo-random value, and the
//! arithmetic is done modulo a 64-bit prime. Equal polynomials then have equal fingerprints, and two
//! that differ have equal ones with a chance near 2^-60.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::{Add, Mul, Neg, Sub};

const PRIME: u64 = u64::MAX - 58;
const UNBOUNDED: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
/// What an unknown is guessed to be. Most are colours and weights, which lie between 0 and 1.
const TYPICAL_UNKNOWN: f64 = 0.375;

/// Two numbers are equal if their fingerprints are.
#[derive(Clone, Copy, Debug)]
pub(super) struct Number {
    fingerprint: u64,
    /// The least and the greatest that it can be. If either is finite, it is never NaN.
    pub bounds: [f64; 2],
    /// A guess at its value, which chooses between adding and subtracting. No answer depends on it.
    pub typical: f64,
}

impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        self.fingerprint == other.fingerprint
    }
}

impl Hash for Number {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.fingerprint.hash(state);
    }
}

impl Number {
    pub const ZERO: Self = Self { fingerprint: 0, bounds: [0.0; 2], typical: 0.0 };
    pub const ONE: Self = Self { fingerprint: 1, bounds: [1.0; 2], typical: 1.0 };

    /// An unknown, which is equal to those with the same `name`.
    pub fn unknown(name: impl Hash) -> Self {
        let mut hasher = DefaultHasher::new();
        name.hash(&mut hasher);
        Self { fingerprint: hasher.finish() % PRIME, bounds: UNBOUNDED, typical: TYPICAL_UNKNOWN }
    }

    pub fn constant(value: f64) -> Self {
        if !value.is_finite() {
            return Self::unknown(value.to_bits());
        }
        // A float is an integer times a power of two.
        let (fraction, exponent) = libm::frexp(value.abs());
        let (integer, exponent) = (libm::ldexp(fraction, 53) as u64, exponent - 53);
        let base = if exponent < 0 { PRIME.div_ceil(2) } else { 2 };
        let fingerprint = multiply(integer, power(base, exponent.unsigned_abs().into()));
        let size = Self { fingerprint, bounds: [value.abs(); 2], typical: value.abs() };
        if value < 0.0 { -size } else { size }
    }

    /// The same number, known to lie within `bounds`.
    pub fn within(self, bounds: [f64; 2]) -> Self {
        Self { bounds, typical: self.typical.max(bounds[0]).min(bounds[1]), ..self }
    }

    /// Its value, if it can have only one.
    pub fn value(self) -> Option<f64> {
        (self.bounds[0] == self.bounds[1]).then_some(self.bounds[0])
    }

    pub fn is_within(self, [least, most]: [f64; 2]) -> bool {
        self.bounds[0] >= least && self.bounds[1] <= most
    }

    pub fn reciprocal(self) -> Self {
        if self == Self::ZERO {
            return Self::constant(f64::INFINITY);
        }
        let [least, most] = self.bounds;
        let bounds = if least > 0.0 || most < 0.0 { [1.0 / most, 1.0 / least] } else { UNBOUNDED };
        Self::new(power(self.fingerprint, PRIME - 2), bounds, 1.0 / self.typical)
    }

    /// `then` where `condition` is 1, and `otherwise` where it is 0.
    pub fn choose(condition: Self, then: Self, otherwise: Self) -> Self {
        let fingerprint = (otherwise + condition * (then - otherwise)).fingerprint;
        let ([a, b], [c, d]) = (then.bounds, otherwise.bounds);
        Self::new(fingerprint, [a.min(c), b.max(d)], (then.typical + otherwise.typical) / 2.0)
    }

    /// Terms may cancel, so a fingerprint of 0 or 1 says more than the bounds do.
    fn new(fingerprint: u64, bounds: [f64; 2], typical: f64) -> Self {
        match fingerprint {
            0 => Self::ZERO,
            1 => Self::ONE,
            _ => Self { fingerprint, bounds, typical },
        }
    }
}

impl Add for Number {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let sum =
            (u128::from(self.fingerprint) + u128::from(other.fingerprint)) % u128::from(PRIME);
        let bounds = [0, 1].map(|end| self.bounds[end] + other.bounds[end]);
        Self::new(sum as u64, bounds, self.typical + other.typical)
    }
}

impl Neg for Number {
    type Output = Self;

    fn neg(self) -> Self {
        let [least, most] = self.bounds;
        Self::new((PRIME - self.fingerprint) % PRIME, [-most, -least], -self.typical)
    }
}

impl Sub for Number {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Number {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let ([a, b], [c, d]) = (self.bounds, other.bounds);
        let corners = [a * c, a * d, b * c, b * d];
        // Zero times infinity is NaN, so a product that may be that has no bounds.
        let may_be_nan = |x: Self, y: Self| {
            x.bounds[0] <= 0.0 && x.bounds[1] >= 0.0 && y.bounds.iter().any(|it| it.is_infinite())
        };
        let bounds = if may_be_nan(self, other) || may_be_nan(other, self) {
            UNBOUNDED
        } else {
            [f64::min, f64::max].map(|pick| corners.into_iter().fold(corners[0], pick))
        };
        let fingerprint = multiply(self.fingerprint, other.fingerprint);
        Self::new(fingerprint, bounds, self.typical * other.typical)
    }
}

fn multiply(a: u64, b: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(PRIME)) as u64
}

fn power(base: u64, exponent: u64) -> u64 {
    let digits = (0..u64::BITS - exponent.leading_zeros()).rev().map(|bit| exponent >> bit & 1);
    digits.fold(1, |so_far, digit| {
        let squared = multiply(so_far, so_far);
        if digit == 1 { multiply(squared, base) } else { squared }
    })
}

#[cfg(test)]
mod tests {
    use super::Number;

    #[test]
    fn equal_polynomials_are_equal_numbers() {
        let [x, y, t] = ["x", "y", "t"].map(Number::unknown);
        assert_eq!(x + (y - x) * t, x * (Number::ONE - t) + y * t);
        assert_eq!(
            x * Number::constant(0.25),
            x * Number::constant(-4.0).reciprocal() * -Number::ONE
        );
        assert_ne!(x + (y - x) * t, y + (x - y) * t);
    }

    #[test]
    fn bounds_follow_arithmetic_and_exclude_nan() {
        let fraction = Number::unknown("t").within([0.0, 1.0]);
        let size = Number::unknown("x").within([0.0, f64::INFINITY]);
        assert_eq!((Number::ONE - fraction * Number::constant(0.5)).bounds, [0.5, 1.0]);
        assert!((size + fraction).is_within([0.0, f64::INFINITY]));
        assert!(!(size * fraction).is_within([0.0, f64::INFINITY]));
    }
}
