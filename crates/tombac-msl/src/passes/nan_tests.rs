//! Keeps comparisons right where the driver's compiler takes it that no float is a NaN or infinite.
//!
//! wgpu can't switch off the fast math of DXC or of Metal. They fold `v != v` to false, and may turn
//! `!(a < b)` into `a >= b`. Tests of a float's bits survive, so a comparison is joined with one.
//! Without fast math that goes for every comparison. With it, it goes only for that of a value with
//! itself, which can have no other purpose than to find a NaN.

use crate::contract::{Layout, Specialization};
use crate::ir::BinaryOp::{self, And, Eq, Ge, Gt, Le, Lt, Ne};
use crate::ir::{
    Builder, Constant, Definitions, Op, Program, Rewrite, Scalar, Type, UnaryOp, Value,
};
use crate::problem::Result;

pub(super) fn run(program: &mut Program, choices: &Specialization, _: &mut Layout) -> Result<()> {
    if !choices.target.forced_fast_math {
        return Ok(());
    }
    let is_strict = !program.fast_math;
    for function in program.all_functions_mut() {
        let definitions = Definitions::of(function);
        function.rewrite_ops(|b, op, _| {
            Ok(match *op {
                Op::Binary(operator @ (Eq | Ne | Lt | Le | Gt | Ge), left, right)
                    if b.lanes(left).0.is_float() && (is_strict || left == right) =>
                {
                    Rewrite::Replace(compare(b, &definitions, operator, [left, right]))
                }
                _ => Rewrite::Keep,
            })
        })?;
    }
    Ok(())
}

fn compare(
    b: &mut Builder,
    definitions: &Definitions,
    operator: BinaryOp,
    [left, right]: [Value; 2],
) -> Value {
    if operator == Ne {
        let is_equal = compare(b, definitions, Eq, [left, right]);
        return b.not(is_equal);
    }
    if left == right && matches!(operator, Eq | Le | Ge) {
        return is_number(b, left);
    }
    let is_finite = [left, right].map(|value| definitions.constant(value).map(is_finite));
    let mut operands = [left, right];
    // A comparison with a constant infinity could be folded too.
    if is_finite.contains(&Some(false)) {
        operands = operands.map(|value| ordered_integer(b, value));
    }
    let mut holds = b.binary(operator, operands[0], operands[1]);
    for (value, is_finite) in [left, right].into_iter().zip(is_finite) {
        if is_finite != Some(true) {
            let counts = is_number(b, value);
            holds = b.binary(And, holds, counts);
        }
    }
    holds
}

fn is_finite(constant: &Constant) -> bool {
    match constant {
        Constant::Scalar(literal) => literal.to_float().is_finite(),
        Constant::Composite(lanes) => lanes.iter().all(is_finite),
        _ => true,
    }
}

fn is_number(b: &mut Builder, float: Value) -> Value {
    let (_, magnitude) = bits_and_magnitude(b, float);
    b.binary_with(Le, magnitude, f32::INFINITY.to_bits())
}

/// An `int` that compares as the float does, unless that is a NaN.
fn ordered_integer(b: &mut Builder, float: Value) -> Value {
    let (bits, magnitude) = bits_and_magnitude(b, float);
    let (is_negative, negated) = (b.binary_with(Lt, bits, 0), b.unary(UnaryOp::Negate, magnitude));
    b.select(is_negative, negated, magnitude)
}

/// The bits of the value as a `float`, with and without the sign.
fn bits_and_magnitude(b: &mut Builder, float: Value) -> (Value, Value) {
    let float = b.convert(float, Scalar::F32);
    let bits = b.bitcast(float, Type::with_lanes(Scalar::I32, b.lanes(float).1));
    (bits, b.binary_with(And, bits, i32::MAX))
}
