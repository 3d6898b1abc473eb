//! Assignment, compound assignment and increments. Each evaluates its target once.

use crate::ast::{AddressSpace, BinaryOp};
use crate::ir::{Literal, Scalar};
use crate::problem::{Problem, Result};
use crate::sema::Sema;
use crate::sema::make::addressable;
use crate::sema::promotion::promote_bit_field;
use crate::sema::special_members::{Copier, Copying};
use crate::source::Span;
use crate::tree::{Category, Expr, ExprKind};
use crate::types::{ClassId, Kind, Ty};

impl Sema {
    pub(in crate::sema) fn assignment(
        &mut self,
        op: Option<BinaryOp>,
        target: Expr,
        value: Expr,
        span: Span,
    ) -> Result<Expr> {
        let mut operands = vec![target, value];
        if op.is_none()
            && let Some(class) = operands[0].ty.class()
        {
            return self.assign_class(class, operands, span);
        }
        if let Some(op) = op
            && let Some(result) =
                self.overloaded(&format!("{}=", op.spelling()), &mut operands, span)?
        {
            return self.right_side_first(result);
        }
        let (value, target) = (operands.swap_remove(1), operands.swap_remove(0));
        let target = self.assignable(target)?;
        let target = self.writable(target, span)?;
        let Some(op) = op else {
            if target.ty.kind == value.ty.kind {
                return self.assign_copy(target, value, span);
            }
            let value = self.convert(value, target.ty)?;
            return Ok(assign(target, value, span));
        };
        if target.ty.class().is_some() {
            return Err(Problem::error(
                span,
                format!(
                    "'{}' has no 'operator{}=' for {}",
                    self.show(target.ty),
                    op.spelling(),
                    self.describe(&value)
                ),
            ));
        }
        // The right side comes first, as in C++17.
        let value = self.arithmetic_operand(value)?;
        let promoted = promote_bit_field(&target).map(Ty::from);
        self.once(value, |this, value| {
            this.once(target, |this, target| {
                let old = match promoted {
                    Some(promoted) => this.convert(target.clone(), promoted)?,
                    None => target.clone(),
                };
                this.update(op, target, old, value, span)
            })
        })
    }

    /// `target = value` for a class: an `operator=` that it declares, or the one it has anyway.
    fn assign_class(
        &mut self,
        class: ClassId,
        mut operands: Vec<Expr>,
        span: Span,
    ) -> Result<Expr> {
        self.complete(operands[0].ty, operands[0].span)?;
        let (value, target) = (operands.swap_remove(1), operands.swap_remove(0));
        let source = match self.copier(class, Some(&target), &value)?.unwrap_or(Copier::FALLBACK) {
            Copier::Declared(function) => {
                let call = self.call_function(function, Some(target), vec![value], span)?;
                return self.right_side_first(call);
            }
            Copier::Generated(source) => source,
        };
        let target = self.writable(target, span)?;
        let is_derived =
            value.ty.class().is_some_and(|from| self.types.base_offset(from, class).is_some());
        let value = if is_derived { value } else { self.convert(value, target.ty)? };
        let value = self.subobject(value, class)?;
        let value = self.as_source(value, source, Copying::Assignment)?;
        self.assign_copy(target, value, span)
    }

    /// The `call` of an assignment operator, which evaluates its right side first as the built-in does.
    fn right_side_first(&mut self, mut call: Expr) -> Result<Expr> {
        let inner = match &mut call.kind {
            ExprKind::Deref(inner) => &mut inner.kind,
            kind => kind,
        };
        let ExprKind::Op(_, operands) = inner else { return Ok(call) };
        let [target, value] = &mut operands[..] else { return Ok(call) };
        let is_variable = matches!(&target.kind, ExprKind::AddressOf(place) if matches!(place.kind, ExprKind::Variable(_)));
        if is_variable || !(target.has_effects() || value.has_effects()) {
            return Ok(call);
        }
        let var = self.new_variable();
        let named = Expr::value(ExprKind::Variable(var), value.ty, value.span);
        let value = std::mem::replace(value, named);
        let (ty, category, span) = (call.ty, call.category, call.span);
        Ok(Expr {
            kind: ExprKind::Let { var, value: value.into(), body: call.into() },
            ty,
            category,
            span,
        })
    }

    /// The target of a built-in operator such as `+=`: what a class converts to a reference to.
    fn assignable(&mut self, target: Expr) -> Result<Expr> {
        match self.assignable_reference(&target) {
            Some(reference) => self.convert(target, reference).map(|it| self.dereferenced(it)),
            None => Ok(target),
        }
    }

    /// The reference to a number that `target`, an object of a class, converts to.
    pub(super) fn assignable_reference(&mut self, target: &Expr) -> Option<Ty> {
        let ty = target.ty.class().and_then(|_| self.arithmetic_type(target))?;
        Some(self.types.reference(ty, false)).filter(|&to| self.converts(target, to))
    }

    /// The assignment that a type has without declaring one.
    pub(in crate::sema) fn assign_copy(
        &mut self,
        target: Expr,
        value: Expr,
        span: Span,
    ) -> Result<Expr> {
        if self.copies_by_parts(target.ty, Copying::Assignment, span)? {
            return self.assign_parts(target, value, span);
        }
        Ok(assign(target, self.load(value)?, span))
    }

    /// `target = old op value`
    fn update(
        &mut self,
        op: BinaryOp,
        target: Expr,
        old: Expr,
        value: Expr,
        span: Span,
    ) -> Result<Expr> {
        let result = self.builtin_binary(op, old, value, span)?;
        let result = self.convert(result, target.ty)?;
        Ok(assign(target, result, span))
    }

    pub(super) fn increment(
        &mut self,
        op: BinaryOp,
        target: Expr,
        is_postfix: bool,
        span: Span,
    ) -> Result<Expr> {
        let target = self.assignable(target)?;
        let target = self.writable(target, span)?;
        if !target.ty.is_pointer()
            && target.ty.lanes().is_none_or(|(scalar, _)| scalar == Scalar::Bool)
        {
            return Err(Problem::error(
                span,
                format!("a '{}' can't be incremented or decremented", self.show(target.ty)),
            ));
        }
        let one = Expr::literal(Literal::i32(1), span);
        self.once(target, |this, target| {
            if !is_postfix {
                return this.update(op, target.clone(), target, one, span);
            }
            let old = this.load(target.clone())?;
            this.once(old, |this, old| {
                Ok(this.update(op, target, old.clone(), one, span)?.then(old))
            })
        })
    }

    fn writable(&mut self, target: Expr, span: Span) -> Result<Expr> {
        let target = if target.ty.class().is_some() { addressable(target) } else { target };
        let ty = || self.show(target.ty);
        let complaint = if target.is_value()
            || target.category == Category::Expiring && target.ty.class().is_none()
        {
            "this expression can't be assigned to".into()
        } else if target.ty.space() == AddressSpace::Constant {
            format!(
                "the constant address space is read-only, so this '{}' can't be assigned to",
                ty()
            )
        } else if target.ty.qualifiers.is_const {
            format!("a '{}' can't be assigned to", ty())
        } else if target.ty.is_c_array() {
            format!(
                "the array '{}' can't be assigned to; use metal::array, or copy its elements",
                ty()
            )
        } else if matches!(target.ty.kind, Kind::Atomic(_)) {
            format!("a '{}' can't be assigned to; use atomic_store_explicit", ty())
        } else {
            return Ok(target);
        };
        Err(Problem::error(span, complaint))
    }
}

fn assign(place: Expr, value: Expr, span: Span) -> Expr {
    let ty = place.ty;
    Expr::place(ExprKind::Assign { place: Box::new(place), value: Box::new(value) }, ty, span)
}
