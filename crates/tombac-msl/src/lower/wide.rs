//! Operations on vectors with 8 lanes and more. The IR holds such a vector as an array, so each
//! lane is computed on its own.

use crate::ir::{Builder, Op, Type, Value};
use crate::problem::{Problem, Result};

/// `op`, whose result or one of whose operands is a wide vector.
pub(super) fn operation(b: &mut Builder, ty: Type, op: Op) -> Result<Value> {
    let lanes = match op {
        Op::Call(..) | Op::Compose(_) | Op::Extract(..) | Op::Unsupported(_) => {
            return Ok(b.value(ty, op));
        }
        Op::Splat(lane) => vec![lane; ty.part_count() as usize],
        Op::Unary(..) | Op::Binary(..) | Op::Convert(_) | Op::Select { .. } => {
            let lane = |((lane, _), index)| {
                let mut op = op.clone();
                op.for_each_operand_mut(|operand| *operand = b.extract(*operand, index));
                b.value(lane, op)
            };
            ty.parts().zip(0..).map(lane).collect()
        }
        _ => {
            return Err(Problem::unsupported(
                b.span,
                "this function on a vector of more than 4 lanes",
            ));
        }
    };
    Ok(b.compose(ty, lanes))
}
