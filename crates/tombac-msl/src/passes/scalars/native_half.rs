//! Metal's rule: a conversion to `half` rounds to nearest even, with or without fast math.
//!
//! Drivers optimise that rounding away in two ways. Mesa, and reportedly NVIDIA's driver, drop a
//! conversion to `half` together with one back to `float`. Mesa also merges a conversion into the
//! read of a texel, which then truncates. No driver says whether it does either, so on all of them
//! the conversion is fenced off by an integer operation that changes no number.

use naga::MathFunction;

use crate::ir::Scalar::{F16, F32, U32};
use crate::ir::{Builder, Literal, Op, Program, Rewrite, Type, Value, any_op};
use crate::problem::Result;

/// Expects that all conversions to `half` start from `float`.
pub(super) fn run(program: &mut Program) -> Result<()> {
    let uses_images = any_op(&program.main.body, |op| matches!(op, Op::Image(_)));
    for function in program.all_functions_mut() {
        function.rewrite_ops(|b, op, result| {
            let (&Op::Convert(mut float), Some(result)) = (op, result) else {
                return Ok(Rewrite::Keep);
            };
            if (b.lanes(float).0, b.lanes(result).0) != (F32, F16) {
                return Ok(Rewrite::Keep);
            }
            if uses_images {
                float = fence(b, float);
            }
            let half = b.convert(float, F16);
            Ok(Rewrite::Replace(fence_halves(b, half)))
        })?;
    }
    Ok(())
}

/// Halves are fenced as pairs, since a target that has them may lack 16-bit integers.
fn fence_halves(b: &mut Builder, halves: Value) -> Value {
    let (lanes, mut fenced) = (b.parts(halves), Vec::new());
    for pair in lanes.chunks(2) {
        let pair = b.vector(&[pair[0], pair[pair.len() - 1]]);
        let pair = fence(b, pair);
        fenced.extend(b.parts(pair));
    }
    b.vector(&fenced[..lanes.len()])
}

/// Hides where floats came from. It only turns a word of all ones, a NaN, into another NaN.
fn fence(b: &mut Builder, floats: Value) -> Value {
    let ty = b.ty(floats).clone();
    let count = (ty.size() / 4) as u8;
    let words = b.bitcast(floats, Type::with_lanes(U32, count));
    let most = b.literals(Literal::u32(u32::MAX - 1), count);
    let words = b.math(MathFunction::Min, &[words, most]);
    b.bitcast(words, ty)
}
