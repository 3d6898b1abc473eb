//! Without fast math, each floating-point operation rounds on its own, in the order written, and
//! keeps infinities and NaNs.
//!
//! WGSL lets a driver reassociate, and llvmpipe does: `(1 + 1e8) - 1e8` gives 1. Drivers also take
//! `x * 0` and `x - x` for zero, and `x + 0` for `x`. So each result, and each operand that invites
//! such a rule, is XORed with a zero that only the host knows, which hides it from the driver.

use naga::MathFunction::{Cross, Determinant, Dot, FaceForward, Fma, Reflect, Refract};

use crate::contract::{Layout, Parameter, Specialization};
use crate::ir::BinaryOp::{Add, Div, Mul, Sub, Xor};
use crate::ir::{
    Builder, Constant, Definitions, Function, Op, Program, Root, Scalar, StmtKind, Type, UnaryOp,
    Value, any_op, for_each_op,
};
use crate::problem::Result;
use crate::symbol::Symbol;

pub(super) fn run(program: &mut Program, choices: &Specialization, _: &mut Layout) -> Result<()> {
    let computes = |function: &Function| any_op(&function.body, |op| is_arithmetic(function, op));
    if program.fast_math || !program.all_functions().any(computes) {
        return Ok(());
    }
    // Emulated floats are rounded after each operation, which hides a result well enough.
    let is_native =
        |scalar| scalar == Scalar::F32 || scalar == Scalar::F16 && choices.target.float16;
    // The zero goes to callees as an argument: WGSL takes any private variable for divergent.
    let mut masks: Vec<Value> = program.functions.iter_mut().map(add_parameter).collect();
    masks.push(program.main.prepend(|b| b.parameter(Parameter::Zero)));
    for (function, mask) in program.all_functions_mut().zip(masks) {
        let known = Known::of(function);
        function.rewrite(|b, mut kind| {
            match &mut kind {
                StmtKind::Let(_, Op::Call(_, arguments)) | StmtKind::Do(Op::Call(_, arguments)) => {
                    arguments.push(mask);
                }
                StmtKind::Let(result, op) if is_arithmetic(b.function, op) => {
                    known.hide_operands(b, op, mask);
                    let ty = b.ty(*result).clone();
                    if ty.lanes().is_some_and(|(scalar, _)| is_native(scalar)) {
                        let exposed = b.value(ty, op.clone());
                        *op = Op::Copy(hide(b, exposed, mask));
                    }
                }
                _ => {}
            }
            b.push(kind);
            Ok(())
        })?;
    }
    Ok(())
}

/// Whether `op` adds, multiplies or divides floats.
fn is_arithmetic(function: &Function, op: &Op) -> bool {
    let is_float = |value| function.ty(value).lanes().is_none_or(|(scalar, _)| scalar.is_float());
    match *op {
        Op::Binary(Add | Sub | Mul | Div, left, _) => is_float(left),
        Op::Math(
            Dot | Cross | Reflect | Refract | FaceForward | Determinant | Fma,
            ref operands,
        ) => is_float(operands[0]),
        Op::MatrixProduct(..) => true,
        _ => false,
    }
}

fn add_parameter(function: &mut Function) -> Value {
    let zero = function.add_value(Type::U32);
    function.values[zero.index()].name = Some(Symbol::new("zero"));
    function.parameters.push(zero);
    zero
}

/// What a driver may come to know about the values of a function.
struct Known {
    definitions: Definitions,
    /// Whether it may find a zero in some lane of each value, once it has inlined every call and
    /// unrolled every loop.
    may_be_zero: Vec<bool>,
}

impl Known {
    fn of(function: &Function) -> Self {
        let definitions = Definitions::of(function);
        let mut may_be_zero = vec![true; function.values.len()];
        for_each_op(&function.body, &mut |op, result, _| {
            let Some(result) = result else { return };
            let mut inherited = false;
            op.for_each_operand(|operand| inherited |= may_be_zero[operand.index()]);
            may_be_zero[result.index()] = match *op {
                Op::Const(ref constant) => has_zero(constant),
                Op::Load { pointer, .. } => {
                    !matches!(definitions.root(pointer), Some(Root::Resource(_)))
                }
                Op::PortIn(_) | Op::Image(_) => false,
                Op::Copy(_) | Op::Convert(_) | Op::Unary(..) => inherited,
                Op::Compose(_) | Op::Splat(_) | Op::Extract(..) | Op::Swizzle(..) => inherited,
                _ => !is_arithmetic(function, op),
            };
        });
        Self { definitions, may_be_zero }
    }

    fn hide_operands(&self, b: &mut Builder, op: &mut Op, mask: Value) {
        let constant = |value| self.definitions.constant(value);
        let may_be_zero = |value: Value| self.may_be_zero[value.index()];
        let Op::Binary(operator, left, right) = op else {
            return op.for_each_operand_mut(|operand| {
                if may_be_zero(*operand) {
                    *operand = hide(b, *operand, mask);
                }
            });
        };
        let is_zero = |value| constant(value).is_some_and(has_zero);
        // A zero factor drops the other operand, which matters unless that is a constant.
        let drops = |value, other| {
            matches!(operator, Mul | Div) && may_be_zero(value) && constant(other).is_none()
        };
        let hides_left = is_zero(*left) || drops(*left, *right);
        // `x + -x` cancels as `x - x` does. Hiding both sides would leave them alike.
        let is_negated =
            |value| matches!(self.definitions.op(value), Some(Op::Unary(UnaryOp::Negate, _)));
        let may_cancel =
            left == right || *operator != Mul && (is_negated(*left) || is_negated(*right));
        let hides_right = is_zero(*right) || drops(*right, *left) || may_cancel;
        for (operand, hides) in [(left, hides_left), (right, hides_right)] {
            if hides {
                *operand = hide(b, *operand, mask);
            }
        }
    }
}

fn has_zero(constant: &Constant) -> bool {
    match constant {
        Constant::Scalar(literal) => literal.to_float() == 0.0,
        Constant::Composite(lanes) => lanes.iter().any(has_zero),
        _ => true,
    }
}

/// The same scalar, vector or matrix, of which the driver knows nothing.
fn hide(b: &mut Builder, value: Value, zero: Value) -> Value {
    let ty = b.ty(value).clone();
    let Some((scalar, lanes)) = ty.lanes() else {
        let columns = b.parts(value).into_iter().map(|column| hide(b, column, zero)).collect();
        return b.compose(ty, columns);
    };
    let integer = if scalar == Scalar::F32 { Scalar::U32 } else { Scalar::U16 };
    let bits = b.bitcast(value, Type::with_lanes(integer, lanes));
    let zero = b.convert(zero, integer);
    let zeros = b.splat(zero, lanes);
    let hidden = b.binary(Xor, bits, zeros);
    b.bitcast(hidden, ty)
}
