//! Moves arithmetic on narrow types to 32 bits, so that only conversions need to know them.
//!
//! Native 16-bit integers serve for storage alone: their arithmetic gains little and drivers get
//! some of it wrong.

use naga::MathFunction;

use super::{convert, holds, is_narrow, is_native, math, min_max, stand_in, widened};
use crate::contract::Target;
use crate::ir::{BinaryOp, Builder, Function, Op, Rewrite, Scalar, Type, Value};
use crate::problem::Result;

pub(super) fn run(function: &mut Function, target: &Target) -> Result<()> {
    let lacks_arithmetic =
        |scalar: Scalar| is_narrow(scalar) && !(scalar == Scalar::F16 && is_native(scalar, target));
    function.rewrite_ops(|b, op, result| {
        let Some(ty) = result.map(|result| b.ty(result).clone()) else { return Ok(Rewrite::Keep) };
        let scalar = |b: &Builder, value: Value| b.ty(value).lanes().map(|(scalar, _)| scalar);
        let replacement = match *op {
            Op::Convert(value) => {
                ty.lanes().and_then(|(to, _)| convert::convert(b, value, to, target))
            }
            Op::Bitcast(value) => convert::bitcast(b, value, &ty),
            Op::Binary(shift @ (BinaryOp::Shl | BinaryOp::Shr), value, count)
                if holds(&ty, &is_narrow) =>
            {
                // The count wraps at the narrow type's width, and not at 32.
                let count = b.binary_with(BinaryOp::And, count, 8 * b.lanes(value).0.size() - 1);
                Some(at_32_bits(b, &Op::Binary(shift, value, count), &ty))
            }
            // Negating a float is exact in any width.
            Op::Unary(..) if holds(&ty, &Scalar::is_float) => None,
            Op::Unary(_, a) | Op::Binary(_, a, _) => {
                holds(b.ty(a), &lacks_arithmetic).then(|| at_32_bits(b, op, &ty))
            }
            Op::MatrixProduct(..) | Op::Derivative(..) => {
                holds(&ty, &is_narrow).then(|| at_32_bits(b, op, &ty))
            }
            Op::Math(function, ref operands) => match scalar(b, operands[0]) {
                Some(Scalar::I64 | Scalar::U64) => math::wide(b, function, operands),
                Some(narrow) if narrow.is_integer() && is_narrow(narrow) => {
                    math::narrow(b, function, operands[0]).or_else(|| Some(at_32_bits(b, op, &ty)))
                }
                Some(float)
                    if float.is_float() && never_rounds(function) && target.faulty_min_max =>
                {
                    min_max::drop_nan(b, function, operands)
                }
                _ if never_rounds(function) => None,
                _ => {
                    let any_narrow = operands.iter().any(|&value| holds(b.ty(value), &is_narrow));
                    any_narrow.then(|| at_32_bits(b, op, &ty))
                }
            },
            _ => None,
        };
        Ok(replacement.map_or(Rewrite::Keep, Rewrite::Replace))
    })
}

/// Such a function works on a native `half` and on its stand-in alike.
fn never_rounds(function: MathFunction) -> bool {
    use MathFunction::*;
    matches!(function, Abs | Min | Max | Clamp | Saturate | Floor | Ceil | Trunc | Transpose)
}

/// Runs `op` on widened operands, and narrows its result to `ty`.
fn at_32_bits(b: &mut Builder, op: &Op, ty: &Type) -> Value {
    let mut op = op.clone();
    op.for_each_operand_mut(|operand| {
        let wide = stand_in(b.ty(*operand), &is_narrow);
        *operand = resize(b, *operand, &wide);
    });
    let wide = b.value(stand_in(ty, &is_narrow), op);
    resize(b, wide, ty)
}

/// Converts each number of a value to the scalar that `to` has in its place.
fn resize(b: &mut Builder, value: Value, to: &Type) -> Value {
    if b.ty(value) == to {
        return value;
    }
    if let Some((scalar, _)) = to.lanes() {
        debug_assert_eq!(widened(scalar), widened(b.lanes(value).0));
        return b.convert(value, scalar);
    }
    let parts = (0..to.part_count()).filter_map(|index| {
        let part = b.extract(value, index);
        Some(resize(b, part, &to.part(index)?.0))
    });
    let parts = parts.collect();
    b.compose(to.clone(), parts)
}
