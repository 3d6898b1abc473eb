//! Rewrites what can't get through to DX12: what naga can't write as HLSL, and what DXC or FXC can't
//! compile. wgpu doesn't tell which of the two it uses, so both get the same.

use naga::MathFunction;

use super::scalars;
use crate::contract::{Layout, Specialization};
use crate::ir::BinaryOp::{And, Eq};
use crate::ir::{
    Builder, GlobalKind, Op, Place, Program, Rewrite, Scalar, Step, Type, Value, Variable,
};
use crate::problem::Result;
use crate::symbol::Symbol;

/// DXC declares these namespaces, and naga doesn't know to avoid their names.
const NAMESPACES: [&str; 3] = ["dx", "hlsl", "vk"];

pub(super) fn run(program: &mut Program, choices: &Specialization, _: &mut Layout) -> Result<()> {
    if !choices.target.becomes_hlsl {
        return Ok(());
    }
    avoid_namespaces(program);
    // FXC keeps a thread's own variables in registers. Memory that threads share has addresses.
    let private: Vec<Option<Type>> = (program.globals.iter())
        .map(|global| matches!(global.kind, GlobalKind::Private).then(|| global.ty.clone()))
        .collect();
    for function in program.all_functions_mut() {
        function.rewrite_ops(|b, op, result| {
            Ok(match *op {
                Op::Math(MathFunction::Abs, ref operands)
                    if b.lanes(operands[0]).0 == Scalar::F32 =>
                {
                    Rewrite::Replace(clear_sign(b, operands[0]))
                }
                Op::Bitcast(value) => {
                    let ty = result.map(|result| b.ty(result).clone());
                    let ty = ty.filter(|ty| !has_bitcast(b.ty(value), ty));
                    let by_shifts = ty.and_then(|ty| scalars::bitcast(b, value, &ty));
                    by_shifts.map_or(Rewrite::Keep, Rewrite::Replace)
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

fn avoid_namespaces(program: &mut Program) {
    let renamed = |name: &str| NAMESPACES.contains(&name).then(|| format!("own_{name}"));
    if let Some(name) = renamed(&program.interface.name) {
        program.interface.name = name;
    }
    let globals = program.globals.iter_mut().map(|global| &mut global.name);
    for name in globals.chain(program.functions.iter_mut().map(|function| &mut function.name)) {
        if let Some(new) = renamed(name.as_str()) {
            *name = Symbol::new(&new);
        }
    }
}

/// naga's HLSL changes the number of lanes only between halves and 32-bit words.
fn has_bitcast(from: &Type, to: &Type) -> bool {
    let (Some((from, _)), Some((to, _))) = (from.lanes(), to.lanes()) else { return true };
    let is_packing = |narrow: Scalar, wide: Scalar| narrow == Scalar::F16 && wide.size() == 4;
    from.size() == to.size() || is_packing(from, to) || is_packing(to, from)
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
