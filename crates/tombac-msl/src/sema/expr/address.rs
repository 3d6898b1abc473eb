//! Casts between pointers and integers.

use crate::ir::{Constant, Op, Scalar, Value};
use crate::sema::Sema;
use crate::sema::make::size_literal;
use crate::source::Span;
use crate::tree::{Expr, ExprKind};
use crate::types::Ty;

impl Sema {
    /// Casts a pointer to an integer, or an integer to a pointer.
    pub(in crate::sema) fn address_cast(&mut self, value: Expr, ty: Ty, span: Span) -> Expr {
        let ulong = Scalar::U64.into();
        if ty.is_pointer() {
            let address = self.convert_numeric(value, ulong);
            return Expr::value(ExprKind::Op(Op::PointerAt(Value(0)), vec![address]), ty, span);
        }
        // `offsetof` counts from null, and must be a constant.
        let address = match offset_from_null(&value) {
            Some(offset) => size_literal(offset.into(), span),
            None => Expr::value(ExprKind::Op(Op::AddressOf(Value(0)), vec![value]), ulong, span),
        };
        self.convert_numeric(address, ty)
    }
}

/// The address of a pointer or a place that is made from null and members alone.
fn offset_from_null(expr: &Expr) -> Option<u32> {
    match &expr.kind {
        ExprKind::Const(Constant::Zero) => Some(0),
        ExprKind::AddressOf(inner) | ExprKind::Deref(inner) => offset_from_null(inner),
        ExprKind::Field(base, offset) => offset_from_null(base)?.checked_add(*offset),
        _ => None,
    }
}
