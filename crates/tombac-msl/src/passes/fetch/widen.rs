//! Offsets and slopes in `float`, where the function computes in `half`.
//!
//! In `(fetched - a) * b` the difference may be small while the offset, `-a * b`, is too large for a
//! half, or loses the bits that were to cancel. So the arithmetic on the fetched colour is done a
//! second time in `float`. A value that passes through a local is still rounded there.

use naga::MathFunction;
use rustc_hash::FxHashMap;

use crate::ir::{BinaryOp, Builder, Op, Scalar, Type, UnaryOp, Value};

/// The slope of each value that has one, in the value's own type.
type Slopes = FxHashMap<Value, Value>;

#[derive(Default)]
pub(super) struct Widened(FxHashMap<Value, [Value; 2]>);

impl Widened {
    /// The offset and the slope of a scalar or a vector, in `float`.
    pub fn of(&self, b: &mut Builder, slopes: &Slopes, value: Value) -> [Value; 2] {
        self.0.get(&value).copied().unwrap_or_else(|| {
            let slope = slopes.get(&value).copied().unwrap_or_else(|| b.zero(b.ty(value).clone()));
            [value, slope].map(|it| b.convert(it, Scalar::F32))
        })
    }

    /// Follows `op`, which defines `value`, if it is arithmetic on floats.
    pub fn define(&mut self, b: &mut Builder, slopes: &Slopes, value: Value, op: &Op) {
        let is_float = |value: &Value| b.ty(*value).lanes().is_some_and(|it| it.0.is_float());
        let mut takes_floats = true;
        op.for_each_operand(|operand| takes_floats &= is_float(operand));
        if !is_float(&value) || !(takes_floats || matches!(op, Op::Select { .. })) {
            return;
        }
        let ty = Type::with_lanes(Scalar::F32, b.lanes(value).1);
        let wide = match *op {
            Op::Convert(from) => self.of(b, slopes, from),
            Op::Select { condition, then, otherwise } => {
                let [then, otherwise] = [then, otherwise].map(|it| self.of(b, slopes, it));
                [0, 1].map(|part| b.select(condition, then[part], otherwise[part]))
            }
            Op::Copy(_)
            | Op::Compose(_)
            | Op::Splat(_)
            | Op::Extract(..)
            | Op::Swizzle(..)
            | Op::Unary(UnaryOp::Negate, _)
            | Op::Binary(BinaryOp::Add | BinaryOp::Sub, ..) => [0, 1].map(|part| {
                let mut op = op.clone();
                op.for_each_operand_mut(|operand| *operand = self.of(b, slopes, *operand)[part]);
                b.value(ty.clone(), op)
            }),
            Op::Binary(BinaryOp::Div, dividend, divisor) => {
                let [divisor, _] = self.of(b, slopes, divisor);
                self.of(b, slopes, dividend).map(|it| b.binary(BinaryOp::Div, it, divisor))
            }
            Op::Binary(BinaryOp::Mul, left, right) => self.product(b, slopes, [left, right]),
            Op::Math(MathFunction::Fma, ref operands) => {
                let product = self.product(b, slopes, [operands[0], operands[1]]);
                let addend = self.of(b, slopes, operands[2]);
                [0, 1].map(|part| b.binary(BinaryOp::Add, product[part], addend[part]))
            }
            _ => return,
        };
        self.0.insert(value, wide);
    }

    fn product(&self, b: &mut Builder, slopes: &Slopes, factors: [Value; 2]) -> [Value; 2] {
        let wide = factors.map(|factor| self.of(b, slopes, factor));
        // A factor with no slope adds no term, since zero times an infinity would be NaN.
        let varied = (0..2).filter(|&at| slopes.contains_key(&factors[at]));
        let terms =
            Vec::from_iter(varied.map(|at| b.binary(BinaryOp::Mul, wide[at][1], wide[1 - at][0])));
        let slope = terms.into_iter().reduce(|sum, term| b.binary(BinaryOp::Add, sum, term));
        [b.binary(BinaryOp::Mul, wide[0][0], wide[1][0]), slope.unwrap_or(wide[0][1])]
    }
}
