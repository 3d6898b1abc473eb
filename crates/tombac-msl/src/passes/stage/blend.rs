//! Blending in the shader, for formats and factors that the adapter can't blend.

use naga::MathFunction;

use super::floats;
use crate::contract::{BlendEquation, BlendFactor, BlendOperand, DrawParameter};
use crate::ir::{BinaryOp, Builder, Literal, Value};

/// The `float4`s that are blended.
#[derive(Clone, Copy)]
pub(super) struct Operands {
    pub source: Value,
    pub second_source: Value,
    pub destination: Value,
    /// The bounds of the attachment's values, which also bound the operands.
    pub range: Option<[i8; 2]>,
}

/// Clamps four lanes to a range, if there is one.
fn clamp(b: &mut Builder, color: Value, range: Option<[i8; 2]>) -> Value {
    let Some(range) = range else { return color };
    let [low, high] = range.map(|bound| b.literals(Literal::f32(bound.into()), 4));
    b.math(MathFunction::Clamp, &[color, low, high])
}

impl Operands {
    pub fn blend(mut self, b: &mut Builder, color: BlendEquation, alpha: BlendEquation) -> Value {
        self.source = clamp(b, self.source, self.range);
        let (color, alpha) = (self.apply(b, color), self.apply(b, alpha));
        let mut lanes = b.parts(color);
        lanes[3] = b.extract(alpha, 3);
        b.vector(&lanes)
    }

    fn apply(self, b: &mut Builder, equation: BlendEquation) -> Value {
        let both = [self.source, self.destination];
        let (op, factors, order) = match equation {
            BlendEquation::Min => return b.math(MathFunction::Min, &both),
            BlendEquation::Max => return b.math(MathFunction::Max, &both),
            BlendEquation::Add(factors) => (BinaryOp::Add, factors, [0, 1]),
            BlendEquation::Subtract(factors) => (BinaryOp::Sub, factors, [0, 1]),
            BlendEquation::ReverseSubtract(factors) => (BinaryOp::Sub, factors, [1, 0]),
        };
        let [left, right] = order.map(|side| {
            let factor = self.factor(b, factors[side]);
            // A factor of zero drops an infinite value too.
            let drops = factors[side].operand == BlendOperand::Zero && !factors[side].inverted;
            if drops { factor } else { b.binary(BinaryOp::Mul, both[side], factor) }
        });
        b.binary(op, left, right)
    }

    fn factor(self, b: &mut Builder, factor: BlendFactor) -> Value {
        let one = b.f32(1.0);
        let mut value = match factor.operand {
            BlendOperand::Zero => b.literals(Literal::f32(0.0), 4),
            BlendOperand::Source => self.source,
            BlendOperand::SecondSource => clamp(b, self.second_source, self.range),
            BlendOperand::Destination => self.destination,
            BlendOperand::Constant => {
                let constant = floats(b, DrawParameter::BlendColor, 4);
                clamp(b, constant, self.range)
            }
            BlendOperand::Saturated => {
                let (source, stored) = (b.extract(self.source, 3), b.extract(self.destination, 3));
                let room = b.binary(BinaryOp::Sub, one, stored);
                let least = b.math(MathFunction::Min, &[source, room]);
                b.vector(&[least, least, least, one])
            }
        };
        if factor.alpha {
            value = b.swizzle(value, &[3; 4]);
        }
        if factor.inverted {
            let ones = b.splat(one, 4);
            value = b.binary(BinaryOp::Sub, ones, value);
        }
        value
    }
}
