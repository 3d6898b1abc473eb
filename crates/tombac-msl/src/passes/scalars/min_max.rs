//! Metal's rule: `min`, `max`, `clamp` and `saturate` drop a NaN, with fast math too. Shaders rely
//! on it, as in `max(0.0, dot(normalize(v), n))` for a `v` of zero.
//!
//! GPUs have instructions that do so. This is for a driver whose own let a NaN through.

use naga::MathFunction;

use crate::ir::BinaryOp::{self, Gt, Lt, Ne, Or};
use crate::ir::{Builder, Literal, Value};

/// One of those functions of floats, built from comparisons; `None` for any other function.
pub(super) fn drop_nan(
    b: &mut Builder,
    function: MathFunction,
    operands: &[Value],
) -> Option<Value> {
    Some(match (function, operands) {
        (MathFunction::Min, &[x, y]) => winner(b, Lt, x, y),
        (MathFunction::Max, &[x, y]) => winner(b, Gt, x, y),
        (MathFunction::Clamp, &[x, low, high]) => clamp(b, x, low, high),
        (MathFunction::Saturate, &[x]) => {
            let (scalar, lanes) = b.lanes(x);
            let [low, high] = [0, 1].map(|n| b.literals(Literal::from_int(scalar, n), lanes));
            clamp(b, x, low, high)
        }
        _ => return None,
    })
}

fn clamp(b: &mut Builder, x: Value, low: Value, high: Value) -> Value {
    let raised = winner(b, Gt, x, low);
    winner(b, Lt, raised, high)
}

/// A NaN in `x` loses the comparison by itself. The test of `y` folds away for a constant.
fn winner(b: &mut Builder, beats: BinaryOp, x: Value, y: Value) -> Value {
    let (is_better, y_is_nan) = (b.binary(beats, x, y), b.binary(Ne, y, y));
    let wins = b.binary(Or, is_better, y_is_nan);
    b.select(wins, x, y)
}
