//! Code that Apple's compiler rejects, and whose meaning is plain enough for Tombac to run it.

use crate::ast::{AddressSpace, FunctionKind, Ident};
use crate::ir::{FunctionId, Literal, Op, Scalar};
use crate::sema::Sema;
use crate::sema::promotion::promote;
use crate::sema::scope::{Callable, Entity};
use crate::source::Span;
use crate::tree::{Expr, ExprKind};
use crate::types::{Kind, Ty};
use crate::versions;

impl Sema {
    /// Checks that the chosen version of MSL has `name`, if the standard library declared it.
    pub(in crate::sema) fn lint_version(&mut self, name: Ident, entity: &Entity) {
        if self.is_linted(name.span)
            && let Some(since) = versions::of_library_name(name.symbol.as_str())
            && let Some(chosen) = self.lints.as_ref().map(|it| it.version).filter(|&it| it < since)
            && self.is_from_library(name, entity)
        {
            let problem = versions::too_new(name.span, format!("'{}'", name.symbol), since, chosen);
            problem.into_iter().for_each(|problem| self.report(*problem));
        }
    }

    /// A program may declare for itself what a later version has.
    fn is_from_library(&self, name: Ident, entity: &Entity) -> bool {
        let mut declarations = self.scopes.iter().filter_map(|scope| scope.names.get(&name.symbol));
        let is_ours = |callable: &Callable| {
            self.written(*callable).is_some_and(|written| written.name.span.is_builtin())
        };
        match entity {
            Entity::Functions(callables) => callables.iter().all(is_ours),
            _ => declarations.all(|it| it.span.is_builtin() || !it.entity.is_same(entity)),
        }
    }

    pub(in crate::sema) fn lint_dependent_base(&mut self, name: Ident) {
        if self.is_linted(name.span) {
            let message =
                format!("'{0}' is in a dependent base, so write 'this->{0}'", name.symbol);
            self.report_leniency(name.span, message);
        }
    }

    pub(in crate::sema) fn lint_program_scope(&mut self, name: Ident, ty: Ty) {
        let is_sampler = self.types.innermost(ty).kind == Kind::Sampler;
        if self.is_linted(name.span)
            && self.cx.body.is_none()
            && ty.space() != AddressSpace::Constant
            && !is_sampler
            && !ty.is_reference()
        {
            let message = format!("'{}' must be in the constant address space", name.symbol);
            self.report_leniency(name.span, message);
        }
    }

    /// A method with no address space takes a `thread` object.
    pub(in crate::sema) fn lint_object(&mut self, method: FunctionId, object: &Expr, span: Span) {
        let written = self.function(method).written();
        if self.is_linted(span)
            && !written.name.span.is_builtin()
            && written.kind != FunctionKind::Constructor
            && written.qualifiers.space.is_none()
            && object.ty.space() != AddressSpace::Thread
        {
            let (name, ty) = (written.name.last.ident.symbol, self.show(object.ty));
            let message =
                format!("'{name}' is a 'thread' method, so it can't be called on a '{ty}'");
            self.report_leniency(span, message);
        }
    }

    /// Checks an element of a braced list that initialises a `to`.
    pub(in crate::sema) fn lint_narrowing(&mut self, value: &Expr, to: Ty) {
        let (Some(from), Kind::Scalar(to)) = (self.arithmetic_scalar(value.ty), to.kind) else {
            return;
        };
        if !self.is_linted(value.span) || value.is_untyped() || holds_every(to, from) {
            return;
        }
        // A constant may narrow if its value survives.
        let known = self.may_be_constant(value).then(|| {
            self.probe(|this| this.load(value.clone()).and_then(|it| this.constant_literal(it)))
        });
        let fits = matches!(known, Some(Ok(Ok(known))) if survives(known, to));
        if !fits {
            let message = format!("braces can't narrow '{}' to '{}' here", from.name(), to.name());
            self.report_leniency(value.span, message);
        }
    }

    /// Among several arguments of a vector's constructor, only the scalars convert.
    pub(in crate::sema) fn lint_components(&mut self, scalar: Scalar, values: &[Expr]) {
        for value in values.iter().filter(|_| values.len() > 1) {
            if self.is_linted(value.span)
                && matches!(value.ty.kind, Kind::Vector { scalar: own, .. } if own != scalar)
            {
                let (from, to) = (self.show(value.ty.unqualified()), scalar.name());
                let message = format!("a '{from}' must be cast to give '{to}' components");
                self.report_leniency(value.span, message);
            }
        }
    }

    /// Apple's library has an overload for each scalar type, where ours has one generic function.
    /// Checks that one of those overloads would be best for all of `arguments`.
    pub(in crate::sema) fn lint_generic_call(
        &mut self,
        function: FunctionId,
        arguments: &[Expr],
        span: Span,
    ) {
        if !self.is_linted(span) {
            return;
        }
        let Some((overloads, given)) = self.scalar_overloads(function, arguments) else { return };
        let rank = |from: Scalar, to: Scalar| match to {
            _ if to == from => 0,
            _ if to == promote(from) || (from, to) == (Scalar::BF16, Scalar::F32) => 1,
            _ => 2,
        };
        let beats = |a: Scalar, b: Scalar| {
            given.iter().all(|&it| rank(it, a) <= rank(it, b))
                && given.iter().any(|&it| rank(it, a) < rank(it, b))
        };
        if !overloads.iter().any(|&a| overloads.iter().all(|&b| a == b || beats(a, b))) {
            let name = self.function(function).name().symbol;
            let given = Vec::from_iter(given.iter().map(|scalar| scalar.name())).join(", ");
            self.report_leniency(span, format!("the call to '{name}' with ({given}) is ambiguous"));
        }
    }

    /// `own` was preferred to `rival` only because it is the program's.
    pub(in crate::sema) fn lint_tie(&mut self, own: FunctionId, rival: FunctionId, span: Span) {
        let (ours, theirs) = (self.function(own), self.function(rival));
        if self.is_linted(span)
            && ours.instance.is_none()
            && !ours.name().span.is_builtin()
            && self.generic_of(rival).is_some()
            && ours.parameters == theirs.parameters
        {
            let name = ours.name().symbol;
            let message = format!("the call to '{name}' is ambiguous, as 'metal' has one like it");
            self.report_leniency(span, message);
        }
    }

    /// Checks an expression that C++ requires to be constant.
    pub(in crate::sema) fn lint_constant(&mut self, expr: &Expr) {
        if self.lints.is_none() {
            return;
        }
        if let ExprKind::Op(Op::Call(function, _), _) = expr.kind
            && self.is_linted(expr.span)
        {
            let function = self.function(function);
            let is_lambda = function.method.is_some_and(|it| self.class(it.class).is_closure);
            let name = function.name();
            if !(function.written().specifiers.is_constexpr || name.span.is_builtin() || is_lambda)
            {
                let message =
                    format!("'{}' is not constexpr, and a constant is needed", name.symbol);
                self.report_leniency(expr.span, message);
            }
        }
        // The arm that isn't taken may call anything.
        if !matches!(expr.kind, ExprKind::Conditional(_)) {
            expr.for_each_part(|part| self.lint_constant(part));
        }
    }
}

/// Whether every value of `from` is one of `to`, by C++'s rule for narrowing.
fn holds_every(to: Scalar, from: Scalar) -> bool {
    match (from.is_float(), to.is_float()) {
        _ if from == to => true,
        (true, true) => to.size() > from.size(),
        (false, false) if from == Scalar::Bool => true,
        (false, false) => to.size() > from.size() && (to.is_signed() || !from.is_signed()),
        _ => false,
    }
}

fn survives(value: Literal, to: Scalar) -> bool {
    match (value.scalar.is_float(), to.is_float()) {
        (true, true) => value.convert(to).to_float().is_finite() || !value.to_float().is_finite(),
        (true, false) => false,
        (false, true) => value.convert(to).to_float() == value.to_int() as f64,
        (false, false) => value.convert(to).to_int() == value.to_int(),
    }
}
