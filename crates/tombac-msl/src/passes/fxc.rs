//! Rewrites what FXC can't compile. It is the compiler that wgpu uses on DX12 where DXC is missing.

use naga::MathFunction;

use crate::ir::BinaryOp::{And, Eq};
use crate::ir::{
    Builder, GlobalKind, Op, Place, Program, Rewrite, Scalar, Step, Type, Value, Variable,
};
use crate::layout::Layout;
use crate::problem::Result;
use crate::specialization::Specialization;

pub(super) fn run(program: &mut Program, choices: &Specialization, _: &mut Layout) -> Result<()> {
    if !choices.target.may_use_fxc {
        return Ok(());
    }
    // FXC keeps a thread's own variables in registers. Memory that threads share has addresses.
    let private: Vec<Option<Type>> = (program.globals.iter())
        .map(|global| matches!(global.kind, GlobalKind::Private).then(|| global.ty.clone()))
        .collect();
    for function in program.all_functions_mut() {
        function.rewrite_ops(|b, op, _| {
            Ok(match *op {
                Op::Math(MathFunction::Abs, ref operands)
                    if b.lanes(operands[0]).0 == Scalar::F32 =>
                {
                    Rewrite::Replace(clear_sign(b, operands[0]))
                }
                Op::Write(ref place, value) => {
                    let whole = match place.variable {
                        Variable::Local(local) => Some(b.function.locals[local.index()].ty.clone()),
                        Variable::Global(global) => private[global.index()].clone(),
                    };
                    let Some(whole) = whole else { return Ok(Rewrite::Keep) };
                    store(b, &whole, place.clone(), value);
                    Rewrite::Remove
                }
                _ => Rewrite::Keep,
            })
        })?;
    }
    Ok(())
}

/// FXC makes `abs` a modifier of the instruction that uses it. Where that works on the bits, as in
/// `copysign`, it then rejects its own code.
fn clear_sign(b: &mut Builder, float: Value) -> Value {
    let bits = b.bitcast(float, Type::with_lanes(Scalar::U32, b.lanes(float).1));
    let magnitude = b.binary_with(And, bits, i32::MAX);
    b.bitcast(magnitude, b.ty(float).clone())
}

/// Stores to a place in a variable of type `whole`. FXC can store at an index that is found at run
/// time only in an array, and only if that is no part of a struct.
fn store(b: &mut Builder, whole: &Type, place: Place, value: Value) {
    let (mut ty, mut is_in_struct) = (whole.clone(), false);
    for (depth, &step) in place.path.iter().enumerate() {
        let index = match (step, &ty) {
            (Step::Fixed(index), _) => index,
            (Step::Dynamic(_), Type::Array(_)) if !is_in_struct => 0,
            (Step::Dynamic(_), Type::Array(_)) => {
                return store_in_copy(b, whole, &place, (depth, &ty), value);
            }
            (Step::Dynamic(index), _) => {
                for part in 0..ty.part_count() {
                    let mut fixed = place.clone();
                    fixed.path[depth] = Step::Fixed(part);
                    let is_meant = b.binary_with(Eq, index, part);
                    let old = b.read(fixed.clone(), b.ty(value).clone());
                    let new = b.select(is_meant, value, old);
                    store(b, whole, fixed, new);
                }
                return;
            }
        };
        is_in_struct |= matches!(ty, Type::Struct(_));
        let Some((part, _)) = ty.part(index) else { break };
        ty = part;
    }
    b.write(place, value);
}

/// Takes the array that the first `depth` steps lead to out of its struct, and puts it back changed.
fn store_in_copy(
    b: &mut Builder,
    whole: &Type,
    place: &Place,
    (depth, ty): (usize, &Type),
    value: Value,
) {
    let array = Place { variable: place.variable, path: place.path[..depth].into() };
    let copy = b.local("member", ty.clone());
    b.set_with(copy, |b| b.read(array.clone(), ty.clone()));
    let element = Place { variable: Variable::Local(copy), path: place.path[depth..].into() };
    store(b, ty, element, value);
    let changed = b.get(copy);
    store(b, whole, array, changed);
}
