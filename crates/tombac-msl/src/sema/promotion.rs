//! C++'s rules for the type in which arithmetic is done.

use crate::ir::Scalar;
use crate::tree::Expr;
use crate::types::Kind;

/// C++'s integral promotion.
pub(super) fn promote(scalar: Scalar) -> Scalar {
    if !scalar.is_float() && scalar.size() < 4 { Scalar::I32 } else { scalar }
}

/// What `operand` promotes to if it is a bit-field whose width, and not its type, decides that.
pub(super) fn promote_bit_field(operand: &Expr) -> Option<Scalar> {
    let (Kind::Scalar(scalar), bits) = (operand.ty.kind, operand.bit_field()?) else { return None };
    match bits.width {
        ..32 => Some(Scalar::I32),
        32 => Some(if scalar.is_signed() { Scalar::I32 } else { Scalar::U32 }),
        _ => None,
    }
}

/// C++'s usual arithmetic conversions.
pub(super) fn common_scalar(a: Scalar, b: Scalar) -> Scalar {
    match (promote(a), promote(b)) {
        (a, b) if a != b && a.is_float() && b.is_float() => Scalar::F32,
        // `Scalar` lists the integers by rank, each signed one before its unsigned, then the floats.
        (a, b) => a.max(b),
    }
}
