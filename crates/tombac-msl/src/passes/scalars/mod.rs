//! Leaves only the scalar types that the target has, keeping MSL's wrapping and rounding.
//!
//! It takes two steps. [`reduce`] rewrites what few targets can do on unusual types in terms of
//! 32-bit operations and a handful of conversions. [`represent`] then gives each missing type a
//! stand-in:
//!
//! | Type | Held as |
//! |---|---|
//! | 8- and 16-bit integers | a 32-bit integer of the same value |
//! | `half`, `bfloat` | a `float` of the same value |
//! | 64-bit integers | a `uint2`, low word first; a vector is an array of those |
//!
//! Where the target has `half`, [`native_half`] makes sure that its driver rounds to it.

mod convert;
mod helpers;
mod math;
mod min_max;
mod native_half;
mod pairs;
mod reduce;
mod represent;
mod rounding;

use std::sync::Arc;

pub(super) use self::convert::bitcast;
use crate::contract::{Layout, Specialization, Target};
use crate::ir::{Member, Program, Scalar, StructType, Type};
use crate::problem::Result;

pub(super) fn run(
    program: &mut Program,
    specialization: &Specialization,
    _: &mut Layout,
) -> Result<()> {
    let target = &specialization.target;
    for function in program.all_functions_mut() {
        reduce::run(function, target)?;
    }
    if target.float16 {
        native_half::run(program)?;
    }
    represent::run(program, target)
}

fn is_native(scalar: Scalar, target: &Target) -> bool {
    match scalar {
        Scalar::Bool | Scalar::I32 | Scalar::U32 | Scalar::F32 => true,
        Scalar::I8 | Scalar::U8 | Scalar::BF16 => false,
        Scalar::I16 | Scalar::U16 => target.int16,
        Scalar::I64 | Scalar::U64 => target.int64,
        Scalar::F16 => target.float16,
    }
}

/// Whether it is a number of 8 or 16 bits.
fn is_narrow(scalar: Scalar) -> bool {
    scalar != Scalar::Bool && scalar.size() < 4
}

/// The 32-bit scalar that holds every value of a narrow one; any other stays.
fn widened(scalar: Scalar) -> Scalar {
    match scalar {
        _ if !is_narrow(scalar) => scalar,
        _ if scalar.is_float() => Scalar::F32,
        _ => integer(4, scalar.is_signed()),
    }
}

fn integer(size: u32, signed: bool) -> Scalar {
    use Scalar::*;
    [[U8, I8], [U16, I16], [U32, I32], [U64, I64]][size.ilog2() as usize][usize::from(signed)]
}

/// Whether a scalar of `ty` passes `test`.
fn holds(ty: &Type, test: &impl Fn(Scalar) -> bool) -> bool {
    match ty {
        Type::Scalar(scalar) | Type::Vector(scalar, _) | Type::Matrix { scalar, .. } => {
            test(*scalar)
        }
        Type::Array(array) => holds(&array.element, test),
        Type::Struct(record) => record.members.iter().any(|member| holds(&member.ty, test)),
        Type::Pointer | Type::Texture(_) | Type::Sampler => false,
    }
}

/// Widens the scalars that `replace` picks, or splits them if they have 64 bits, and lays out what
/// holds them anew.
fn stand_in(ty: &Type, replace: &impl Fn(Scalar) -> bool) -> Type {
    const PAIR: Type = Type::Vector(Scalar::U32, 2);
    const ALIGN: u32 = 16;
    if !holds(ty, replace) {
        return ty.clone();
    }
    match *ty {
        Type::Scalar(Scalar::I64 | Scalar::U64) => PAIR,
        Type::Vector(Scalar::I64 | Scalar::U64, lanes) => Type::array(PAIR, lanes.into(), 8),
        Type::Scalar(scalar) => Type::Scalar(widened(scalar)),
        Type::Vector(scalar, lanes) => Type::Vector(widened(scalar), lanes),
        Type::Matrix { scalar, columns, rows } => {
            Type::Matrix { scalar: widened(scalar), columns, rows }
        }
        Type::Array(ref array) => {
            let element = stand_in(&array.element, replace);
            let stride = element.lanes().map_or(element.size(), |(s, lanes)| s.vector_size(lanes));
            Type::array(element, array.length, stride)
        }
        Type::Struct(ref record) => {
            let mut size = 0;
            let members = record.members.iter().map(|member| {
                let (ty, offset) = (stand_in(&member.ty, replace), size);
                size += ty.size().next_multiple_of(ALIGN);
                Member { name: member.name, ty, offset }
            });
            let members = members.collect();
            Type::Struct(Arc::new(StructType { name: record.name, members, size }))
        }
        Type::Pointer | Type::Texture(_) | Type::Sampler => ty.clone(),
    }
}
