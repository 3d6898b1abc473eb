//! The conditional operator.

use crate::ir::{Op, Scalar, Value};
use crate::problem::{Problem, Result};
use crate::sema::Sema;
use crate::sema::promotion::promote_bit_field;
use crate::source::Span;
use crate::tree::{Category, Expr, ExprKind};
use crate::types::{Kind, Ty};

impl Sema {
    pub(super) fn conditional(
        &mut self,
        [condition, then, otherwise]: [Expr; 3],
        span: Span,
    ) -> Result<Expr> {
        if let Kind::Vector { lanes, .. } = condition.ty.kind {
            return self.select_lanes([condition, then, otherwise], lanes, span);
        }
        let condition = self.condition(condition)?;
        let then = as_const_as(then, &otherwise);
        let otherwise = as_const_as(otherwise, &then);
        let is_one_place = then.is_addressable()
            && otherwise.is_addressable()
            && then.category == otherwise.category;
        // An arm of a derived class is seen as its base, and stays the object that it is.
        let (then, otherwise) = match then.ty.class().zip(otherwise.ty.class()) {
            Some((a, b)) if is_one_place && self.types.base(a, b).is_some() => {
                (self.subobject(then, b)?, otherwise)
            }
            Some((a, b)) if is_one_place && self.types.base(b, a).is_some() => {
                (then, self.subobject(otherwise, a)?)
            }
            _ => (then, otherwise),
        };
        if is_one_place
            && then.ty.kind == otherwise.ty.kind
            && then.ty.space() == otherwise.ty.space()
        {
            let ty = then.ty.qualified(otherwise.ty.qualifiers);
            return Ok(self.branch([condition, then.retyped(ty), otherwise.retyped(ty)], span));
        }
        let is_const = then.ty.qualifiers.is_const || otherwise.ty.qualifiers.is_const;
        let is_one_class = then.ty.class().is_some() && then.ty.kind == otherwise.ty.kind;
        let [then, otherwise] = self.same_values(then, otherwise, span)?;
        let value = self.branch([condition, then, otherwise], span);
        // Unlike other values, one of a class can be `const`, which its methods and moves respect.
        Ok(if is_const && is_one_class { Expr { ty: value.ty.constant(), ..value } } else { value })
    }

    /// Evaluates one of two arms that have the same type and category.
    pub(in crate::sema) fn branch(
        &self,
        [condition, then, otherwise]: [Expr; 3],
        span: Span,
    ) -> Expr {
        match self.literal_of(&condition) {
            Some(known) => Expr { span, ..if known.bits != 0 { then } else { otherwise } },
            None => Expr {
                ty: then.ty,
                category: then.category,
                span,
                kind: ExprKind::Conditional(Box::new([condition, then, otherwise])),
            },
        }
    }

    /// The two arms as values of one type.
    fn same_values(&mut self, a: Expr, b: Expr, span: Span) -> Result<[Expr; 2]> {
        let (first, second) = (self.types.decay(a.ty), self.types.decay(b.ty));
        if first.is_void() && second.is_void() && !a.is_untyped() && !b.is_untyped() {
            return Ok([a, b]);
        }
        let promoted = |arm: &Expr, ty| promote_bit_field(arm).map_or(ty, Ty::from);
        let common = match first == second {
            true => Some(first),
            false => self.common_type(promoted(&a, first), promoted(&b, second)),
        };
        let common =
            common.or_else(|| match (self.converts(&a, second), self.converts(&b, first)) {
                (true, false) => Some(second),
                (false, true) => Some(first),
                _ => {
                    let (a, b) = (self.arithmetic_type(&a)?, self.arithmetic_type(&b)?);
                    self.common_type(a, b)
                }
            });
        let Some(ty) = common else {
            return Err(Problem::error(
                span,
                format!(
                    "the two arms of '?:' have no common type: {} and {}",
                    self.describe(&a),
                    self.describe(&b)
                ),
            ));
        };
        Ok([self.convert(a, ty)?, self.convert(b, ty)?])
    }

    /// With a vector for a condition, each lane chooses for itself.
    fn select_lanes(
        &mut self,
        [condition, then, otherwise]: [Expr; 3],
        lanes: u8,
        span: Span,
    ) -> Result<Expr> {
        let condition = self.load(condition)?;
        let condition = self.convert_numeric(condition, Ty::with_lanes(Scalar::Bool, lanes));
        let arms = self.same_values(then, otherwise, span)?;
        let Some((scalar, _)) =
            arms[0].ty.lanes().filter(|&(_, count)| count == 1 || count == lanes)
        else {
            return Err(Problem::error(
                span,
                format!(
                    "a condition with {lanes} lanes can't choose between two '{}'",
                    self.show(arms[0].ty)
                ),
            ));
        };
        let ty = Ty::with_lanes(scalar, lanes).spelt_as(arms[0].ty);
        let [then, otherwise] = arms.map(|arm| self.convert_numeric(arm, ty));
        Ok(self.op(
            Op::Select { condition: Value(0), then: Value(1), otherwise: Value(2) },
            vec![condition, then, otherwise],
            ty,
            span,
        ))
    }
}

/// Beside a `const` lvalue of its class, clang makes an xvalue `const` too, so it is not moved from.
fn as_const_as(arm: Expr, other: &Expr) -> Expr {
    let binds = arm.category == Category::Expiring
        && other.category == Category::Place
        && arm.ty.class().is_some()
        && arm.ty.constant() == other.ty;
    if binds { Expr { ty: other.ty, ..arm } } else { arm }
}
