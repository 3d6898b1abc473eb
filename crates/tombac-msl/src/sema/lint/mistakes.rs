//! Valid code that is seldom what its author meant, as clang warns of it.

use crate::ast::{self, Attribute, Ident};
use crate::ir::{BinaryOp, Op};
use crate::sema::Sema;
use crate::sema::syntax::find_attribute;
use crate::source::Span;
use crate::symbol::Symbol;
use crate::tree::{Expr, ExprKind};
use crate::types::{Kind, Ty};

impl Sema {
    pub(in crate::sema) fn note_use(&mut self, name: Symbol) {
        if let Some(lints) = &mut self.lints {
            *lints.lookups.entry(name).or_default() += 1;
        }
    }

    /// Notes a local variable that should be used later in its function.
    pub(in crate::sema) fn note_local(&mut self, name: Ident, ty: Ty, attributes: &[Attribute]) {
        let is_marked =
            ["maybe_unused", "unused"].iter().any(|it| find_attribute(attributes, it).is_some());
        // An object may be there for what its constructor or destructor does.
        let acts = self.types.innermost(ty).class().is_some_and(|it| !self.class(it).is_pod);
        if self.is_linted(name.span)
            && !(is_marked || acts)
            && let (Some(lints), Some(body)) = (&self.lints, &mut self.cx.body)
            && let Some(locals) = &mut body.locals
        {
            locals.push((name, lints.lookups.get(&name.symbol).copied().unwrap_or(0)));
        }
    }

    /// At the end of a body. Uses are counted by name, so a namesake's use hides an unused variable.
    pub(in crate::sema) fn lint_unused_locals(&mut self) {
        let locals = self.cx.body.as_mut().and_then(|body| body.locals.take());
        for (name, before) in locals.unwrap_or_default() {
            let lookups = self.lints.as_ref().and_then(|lints| lints.lookups.get(&name.symbol));
            if lookups.copied().unwrap_or(0) == before {
                self.warn(name.span, format!("the variable '{}' is unused", name.symbol));
            }
        }
    }

    pub(in crate::sema) fn lint_condition(&mut self, condition: &ast::Expr) {
        if self.is_linted(condition.span)
            && matches!(condition.kind, ast::ExprKind::Assign(None, ..))
        {
            let message = "this condition assigns; write '==' to compare, or add parentheses";
            self.warn(condition.span, message);
        }
    }

    /// Checks an expression that is a whole statement.
    pub(in crate::sema) fn lint_dropped(&mut self, written: &ast::Expr, expr: &Expr) {
        use ast::ExprKind::{Assign, Fold, Statements};
        if !self.is_linted(written.span)
            || expr.ty.is_void()
            || matches!(written.kind, Assign(..) | Fold { .. } | Statements(_))
        {
            return;
        }
        if let ExprKind::Op(Op::Call(id, _), _) = expr.kind {
            let function = self.function(id);
            // A library function that takes only numbers can do nothing but return one.
            let is_number =
                |ty: &Ty| ty.lanes().is_some() || matches!(ty.kind, Kind::Matrix { .. });
            let only_computes = function.name().span.is_builtin()
                && function.method.is_none()
                && function.parameters.iter().all(is_number);
            if only_computes
                || find_attribute(&function.written().attributes, "nodiscard").is_some()
            {
                let message = format!("the result of '{}' is dropped", function.name().symbol);
                self.warn(written.span, message);
            }
        } else if !expr.has_effects() && expr.ty.class().is_none() {
            self.warn(written.span, "the result of this expression is dropped");
        }
    }

    /// Checks one node for a constant operand that can't be right.
    pub(super) fn lint_operands(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Op(Op::Binary(BinaryOp::Div | BinaryOp::Rem, ..), operands)
                if expr.ty.lanes().is_some_and(|(scalar, _)| scalar.is_integer())
                    && self.uniform_integer(&operands[1]) == Some(0) =>
            {
                self.warn(expr.span, "this divides by zero");
            }
            ExprKind::Op(Op::Binary(BinaryOp::Shl | BinaryOp::Shr, ..), operands) => {
                self.lint_shift(&operands[0], &operands[1], expr.span);
            }
            ExprKind::Load(place) | ExprKind::Assign { place, .. } => self.lint_indices(place),
            _ => {}
        }
    }

    /// A shift of constants is folded, so the walk never sees it. In a template it may well lie in
    /// a branch that these arguments rule out.
    pub(in crate::sema) fn lint_constant_shift(&mut self, value: &Expr, count: &Expr, span: Span) {
        if self.is_linted(span)
            && value.constant().is_some()
            && !self.scope(self.cx.scope).in_template
        {
            self.lint_shift(value, count, span);
        }
    }

    fn lint_shift(&mut self, value: &Expr, count: &Expr, span: Span) {
        let width = value.ty.lanes().map_or(0, |(scalar, _)| 8 * scalar.size());
        // The count has been converted to `uint`.
        if let Some(count) = self.uniform_integer(count).filter(|&count| count >= width.into()) {
            self.warn(span, format!("a shift by {} is outside 0 to {}", count as i32, width - 1));
        }
    }

    /// Checks a place that is read or written. One past the end may only have its address taken.
    fn lint_indices(&mut self, mut place: &Expr) {
        while let ExprKind::Field(base, _)
        | ExprKind::Lanes(base, _)
        | ExprKind::Element { base, .. } = &place.kind
        {
            let length = match base.ty.kind {
                // A struct's array of one element often stands for an array of any length.
                Kind::Array { length: Some(1), .. } if matches!(base.kind, ExprKind::Field(..)) => {
                    None
                }
                Kind::Array { length, .. } => length,
                Kind::Vector { lanes: count, .. } | Kind::Matrix { columns: count, .. } => {
                    Some(count.into())
                }
                _ => None,
            };
            if let ExprKind::Element { index, .. } = &place.kind
                && let Some((index, length)) = self.uniform_integer(index).zip(length)
                && !(0..length.into()).contains(&index)
            {
                let ty = self.show(base.ty.unqualified());
                self.warn(place.span, format!("the index {index} is outside this '{ty}'"));
            }
            place = base;
        }
    }

    /// The value of a constant integer, or of a vector that repeats one.
    fn uniform_integer(&self, expr: &Expr) -> Option<i128> {
        let (scalar, lanes) = expr.ty.lanes()?;
        let (constant, ty) = (expr.constant()?, self.types.ir(expr.ty));
        if lanes == 1 {
            return Some(constant.literal(scalar)?.to_int());
        }
        let first = constant.part(&ty, 0);
        let is_uniform = (1..lanes.into()).all(|lane| constant.part(&ty, lane) == first);
        Some(first.literal(scalar).filter(|_| is_uniform)?.to_int())
    }
}
