//! Arithmetic on scalars, vectors and matrices.
//!
//! Scalars follow C++, with its promotions. Vectors are never promoted and never convert
//! implicitly; a scalar beside one takes its lanes' type.

use crate::ast::{BinaryOp, UnaryOp};
use crate::ir::{self, Op, Scalar, Value};
use crate::problem::Result;
use crate::sema::Sema;
use crate::sema::candidate::UserConversions;
use crate::sema::make::compose;
use crate::sema::promotion::{common_scalar, promote, promote_bit_field};
use crate::source::Span;
use crate::tree::Expr;
use crate::types::{Kind, Ty};

impl BinaryOp {
    pub(super) fn in_ir(self) -> Option<ir::BinaryOp> {
        use ir::BinaryOp::*;
        [Add, Sub, Mul, Div, Rem, Shl, Shr, And, Or, Xor, Eq, Ne, Lt, Le, Gt, Ge, And, Or]
            .get(self as usize)
            .copied()
    }
}

impl Sema {
    /// The scalar that a scalar or an unscoped enum counts as.
    pub(in crate::sema) fn arithmetic_scalar(&self, ty: Ty) -> Option<Scalar> {
        match ty.kind {
            Kind::Scalar(scalar) => Some(scalar),
            Kind::SignedChar => Some(Scalar::I8),
            Kind::Enum(id) => self.types.enumeration(id).promoted,
            _ => None,
        }
    }

    /// The built-in type that `operand` has, or that its class converts to.
    pub(in crate::sema) fn arithmetic_type(&mut self, operand: &Expr) -> Option<Ty> {
        let is_builtin = |ty: Ty| {
            matches!(
                ty.kind,
                Kind::Scalar(_)
                    | Kind::SignedChar
                    | Kind::Vector { .. }
                    | Kind::Matrix { .. }
                    | Kind::Enum(_)
                    | Kind::Pointer(_)
            )
        };
        if operand.ty.class().is_none() {
            return Some(operand.ty.unqualified()).filter(|&ty| is_builtin(ty));
        }
        let mut results = Vec::new();
        for (function, _) in self.conversion_functions(operand, None, UserConversions::Implicit) {
            let result = self.result_type(function, operand.span).ok()?;
            results.extend(
                Some(self.types.without_reference(result).unqualified())
                    .filter(|&ty| is_builtin(ty)),
            );
        }
        results.first().copied().filter(|first| results.iter().all(|other| other == first))
    }

    /// The value of an operand of a built-in operator.
    pub(in crate::sema) fn arithmetic_operand(&mut self, operand: Expr) -> Result<Expr> {
        match operand.ty.class().and_then(|_| self.arithmetic_type(&operand)) {
            Some(ty) => self.convert(operand, ty),
            None if let Some(promoted) = promote_bit_field(&operand) => {
                self.convert(operand, promoted.into())
            }
            None => self.rvalue(operand),
        }
    }

    pub(super) fn numeric_unary(
        &mut self,
        op: UnaryOp,
        operand: Expr,
        span: Span,
    ) -> Result<Option<Expr>> {
        let (scalar, lanes) = match operand.ty.kind {
            Kind::Pointer(_) | Kind::Matrix { .. } if op == UnaryOp::Plus => {
                return Ok(Some(operand));
            }
            Kind::Matrix { .. } if op == UnaryOp::Negate => {
                let negate = |this: &mut Self, column: Expr, _| {
                    this.op(
                        Op::Unary(ir::UnaryOp::Negate, Value(0)),
                        vec![column.clone()],
                        column.ty,
                        span,
                    )
                };
                return self.map_columns(operand.ty, operand, span, negate).map(Some);
            }
            // Only a scalar is promoted: a vector keeps its type, except that `!` gives booleans.
            Kind::Vector { lanes, .. } if op == UnaryOp::Not => (Scalar::Bool, lanes),
            Kind::Vector { scalar, lanes, .. } => (scalar, lanes),
            _ if let Some(scalar) = self.arithmetic_scalar(operand.ty) => (promote(scalar), 1),
            _ => return Ok(None),
        };
        let ty = Ty::with_lanes(scalar, lanes).spelt_as(operand.ty);
        let operand = self.convert_numeric(operand, ty);
        Ok(match op {
            UnaryOp::Plus => Some(operand),
            UnaryOp::Negate => (scalar != Scalar::Bool).then(|| {
                self.op(Op::Unary(ir::UnaryOp::Negate, Value(0)), vec![operand], ty, span)
            }),
            _ => (!scalar.is_float())
                .then(|| self.op(Op::Unary(ir::UnaryOp::Not, Value(0)), vec![operand], ty, span)),
        })
    }

    /// The type that two numbers are both converted to.
    pub(super) fn common_type(&self, a: Ty, b: Ty) -> Option<Ty> {
        let widens = |scalar: Ty, lane: Scalar| {
            self.arithmetic_scalar(scalar)
                .is_some_and(|scalar| lane.is_float() || !scalar.is_float())
        };
        let (scalar, lanes) = match (a.kind, b.kind) {
            (Kind::Vector { .. }, Kind::Vector { .. }) => {
                a.lanes().filter(|_| a.lanes() == b.lanes())?
            }
            (Kind::Vector { scalar, lanes, .. }, _) => {
                widens(b, scalar).then_some((scalar, lanes))?
            }
            (_, Kind::Vector { scalar, lanes, .. }) => {
                widens(a, scalar).then_some((scalar, lanes))?
            }
            _ => (common_scalar(self.arithmetic_scalar(a)?, self.arithmetic_scalar(b)?), 1),
        };
        Some(Ty::with_lanes(scalar, lanes).spelt_as(first_vector(a, b)))
    }

    pub(super) fn numeric_binary(
        &mut self,
        op: BinaryOp,
        left: Expr,
        right: Expr,
        span: Span,
    ) -> Option<Expr> {
        use BinaryOp::*;
        let in_ir = op.in_ir()?;
        if matches!(op, Shl | Shr) {
            return self.shift(in_ir, left, right, span);
        }
        // First the type in which both operands meet.
        let (mut scalar, lanes) = match (left.ty.kind, right.ty.kind) {
            (Kind::Enum(a), Kind::Enum(b)) if a == b && in_ir.is_comparison() => {
                (promote(self.types.enumeration(a).scalar), 1)
            }
            (Kind::Scalar(Scalar::Bool), Kind::Scalar(Scalar::Bool)) if matches!(op, Eq | Ne) => {
                (Scalar::Bool, 1)
            }
            (Kind::Vector { lanes: a, .. }, Kind::Vector { lanes: b, .. })
                if matches!(op, And | Or) && a == b =>
            {
                (Scalar::Bool, a)
            }
            _ => self.common_type(left.ty, right.ty)?.lanes()?,
        };
        // Then what the operator makes of that type. `None` means that it doesn't take it.
        match op {
            And | Or => scalar = Scalar::Bool,
            Lt | Le | Gt | Ge if scalar == Scalar::Bool => scalar = Scalar::U32,
            Add | Sub | Mul | Div | Rem if scalar == Scalar::Bool => return None,
            Rem | BitAnd | BitOr | BitXor if scalar.is_float() => return None,
            _ => {}
        }
        let ty = Ty::with_lanes(scalar, lanes).spelt_as(first_vector(left.ty, right.ty));
        let (left, right) = (self.convert_numeric(left, ty), self.convert_numeric(right, ty));
        let result = if in_ir.is_comparison() { Ty::with_lanes(Scalar::Bool, lanes) } else { ty };
        Some(self.binary_op(in_ir, left, right, result, span))
    }

    fn shift(&mut self, op: ir::BinaryOp, value: Expr, count: Expr, span: Span) -> Option<Expr> {
        let shape = |ty: Ty| {
            self.arithmetic_scalar(ty)
                .map(|scalar| (promote(scalar), 1))
                .or(ty.lanes())
                .filter(|(scalar, _)| scalar.is_integer())
        };
        let (scalar, lanes) = match (shape(value.ty)?, shape(count.ty)?) {
            ((_, 1), vector @ (_, 2..)) => vector,
            (value, (_, lanes)) if lanes == 1 || lanes == value.1 => value,
            _ => return None,
        };
        let ty = Ty::with_lanes(scalar, lanes).spelt_as(first_vector(value.ty, count.ty));
        let (value, count) = (
            self.convert_numeric(value, ty),
            self.convert_numeric(count, Ty::with_lanes(Scalar::U32, lanes)),
        );
        self.lint_constant_shift(&value, &count, span);
        Some(self.binary_op(op, value, count, ty, span))
    }

    pub(super) fn matrix_binary(
        &mut self,
        op: BinaryOp,
        left: Expr,
        right: Expr,
        span: Span,
    ) -> Result<Option<Expr>> {
        // A product in the sense of linear algebra needs sizes that fit.
        let product = match (left.ty.kind, right.ty.kind) {
            _ if op != BinaryOp::Mul => None,
            (Kind::Matrix { scalar, columns, rows }, Kind::Vector { .. }) => {
                (right.ty.lanes() == Some((scalar, columns))).then(|| Ty::with_lanes(scalar, rows))
            }
            (Kind::Vector { .. }, Kind::Matrix { scalar, columns, rows }) => {
                (left.ty.lanes() == Some((scalar, rows))).then(|| Ty::with_lanes(scalar, columns))
            }
            (
                Kind::Matrix { scalar, columns: inner, rows },
                Kind::Matrix { scalar: other, columns, rows: height },
            ) => (scalar == other && inner == height)
                .then(|| Kind::Matrix { scalar, columns, rows }.into()),
            _ => None,
        };
        if let Some(ty) = product {
            return Ok(Some(self.op(
                Op::MatrixProduct(Value(0), Value(1)),
                vec![left, right],
                ty,
                span,
            )));
        }
        // The other operators work column by column.
        let is_scalar = |operand: &Expr| self.arithmetic_scalar(operand.ty).is_some();
        let (matrix, other) = match op {
            BinaryOp::Add | BinaryOp::Sub if left.ty == right.ty => (left, right),
            BinaryOp::Mul | BinaryOp::Div if is_scalar(&right) => (left, right),
            BinaryOp::Mul if is_scalar(&left) => (right, left),
            _ => return Ok(None),
        };
        let Some(op) = op.in_ir() else { return Ok(None) };
        let combined = self.once(other, |this, other| {
            this.map_columns(matrix.ty, matrix, span, |this, column, index| {
                let (ty, other) = (column.ty, other.clone());
                let other = if matches!(other.ty.kind, Kind::Matrix { .. }) {
                    this.extract(other, index, ty)
                } else {
                    this.convert_numeric(other, ty)
                };
                this.binary_op(op, column, other, ty, span)
            })
        });
        combined.map(Some)
    }

    /// The matrix of type `result` whose columns `map` makes from those of `matrix`.
    pub(super) fn map_columns(
        &mut self,
        result: Ty,
        matrix: Expr,
        span: Span,
        map: impl Fn(&mut Self, Expr, u32) -> Expr,
    ) -> Result<Expr> {
        let Kind::Matrix { scalar, columns, rows } = matrix.ty.kind else { return Ok(matrix) };
        self.once(matrix, |this, matrix| {
            let columns = (0..columns.into()).map(|index| {
                let column = this.extract(matrix.clone(), index, Ty::with_lanes(scalar, rows));
                map(this, column, index)
            });
            Ok(compose(columns.collect(), result, span))
        })
    }

    /// A lane or column, of type `ty`, of a value.
    pub(in crate::sema) fn extract(&self, value: Expr, index: u32, ty: Ty) -> Expr {
        let span = value.span;
        self.op(Op::Extract(Value(0), index), vec![value], ty, span)
    }
}

/// The operand whose type an operation on vectors takes.
fn first_vector(left: Ty, right: Ty) -> Ty {
    if matches!(left.kind, Kind::Vector { .. }) { left } else { right }
}
