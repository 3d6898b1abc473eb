//! Expressions: names, literals, loads and the dispatch to each other kind.

mod address;
mod assign;
mod call;
mod cast;
mod conditional;
mod lambda;
mod member;
mod member_pointer;
mod numeric;
mod operator;
mod string;
mod wide;

use std::sync::Arc;

use super::candidate::{OverloadSet, UserConversions};
use super::make::{addressable, size_literal, temporary};
use super::scope::{Callable, Callables, Entity};
use super::syntax::lone_name;
use super::{Sema, dependent};
use crate::ast::{self, Ident, Name, Segment, TemplateArgument};
use crate::ir::{self, FunctionId, Literal, Op, Value, fold};
use crate::problem::{Problem, Result};
use crate::source::Span;
use crate::tree::{Designator, Expr, ExprKind, Item};
use crate::types::{Arg, Kind, Ty};

impl Sema {
    pub(super) fn expr(&mut self, written: &ast::Expr) -> Result<Expr> {
        use ast::ExprKind as E;
        let span = written.span;
        match &written.kind {
            E::Int(bits, scalar) => Ok(Expr::literal(Literal::from_bits(*scalar, *bits), span)),
            E::Float(value, scalar) => {
                Ok(Expr::literal(Literal::from_float(*scalar, *value), span))
            }
            E::String(text) => Ok(self.string(text, span)),
            E::Nullptr => Ok(Expr::zero(Kind::Nullptr.into(), span)),
            E::This => self.this(None, span).map(|object| self.address_of(object, span)),

            E::Name(name) => {
                self.named_entity(name).and_then(|entity| self.entity_value(entity, name))
            }
            E::Paren(inner) => self.expr(inner),
            E::Unary(ast::UnaryOp::AddressOf, operand)
                if let Some(pointer) = self.address_of_member(operand, span)? =>
            {
                Ok(pointer)
            }
            E::Unary(op, operand) => {
                self.expr(operand).and_then(|operand| self.unary(*op, operand, span))
            }
            E::Binary(op, left, right) => {
                let (left, right) = (self.expr(left)?, self.expr(right)?);
                self.binary(*op, left, right, span)
            }
            E::Assign(op, target, value) => {
                let (target, value) = (self.expr(target)?, self.expr(value)?);
                self.assignment(*op, target, value, span)
            }
            E::Conditional(value, None, otherwise) => {
                let (value, otherwise) = (self.expr(value)?, self.expr(otherwise)?);
                self.once(value, |this, value| {
                    this.conditional([value.clone(), value, otherwise], span)
                })
            }
            E::Conditional(condition, Some(then), otherwise) => {
                let parts = [self.expr(condition)?, self.expr(then)?, self.expr(otherwise)?];
                self.conditional(parts, span)
            }
            E::Call(callee, arguments) => self.call(callee, arguments, span),
            E::Index(base, index) => {
                let (base, index) = (self.expr(base)?, self.expr(index)?);
                self.subscript(base, index, span)
            }
            E::Member { base, is_arrow, name } => {
                self.member_base(base, *is_arrow).and_then(|base| self.member(base, name, span))
            }
            E::PointedMember { base, is_arrow, pointer } => {
                self.member_operator(base, *is_arrow, pointer, None, span)
            }
            E::Cast(kind, ty, operand) => {
                let (ty, operand) = (self.resolve_concrete(ty)?, self.expr(operand)?);
                self.cast(*kind, operand, ty, span)
            }
            E::Construct(ty, initializer) => {
                let ty = match self.resolve_concrete(ty) {
                    Ok(ty) => ty,
                    Err(problem) => {
                        return self.deduced_object(ty, Some(initializer))?.ok_or(problem);
                    }
                };
                let value = self.initial_value(ty, initializer, span)?;
                // A compound literal of an array is an object, so that it can decay.
                Ok(if ty.is_c_array() {
                    temporary(value)
                } else {
                    self.dereferenced(Expr { span, ..value })
                })
            }
            E::List(items) => self.list(items, span),
            E::SizeOf(operand) | E::AlignOf(operand) => {
                let ty = self.operand_type(operand)?;
                self.complete(ty, span)?;
                let (size, align) = self.types.size_and_align(ty);
                Ok(size_literal(
                    if matches!(written.kind, E::SizeOf(_)) { size } else { align }.into(),
                    span,
                ))
            }
            E::PackSize(name) => self.pack_size(*name, span),
            E::Expansion(_) => Err(Problem::error(span, "a pack can't be expanded here")),
            E::Fold { left, op, right } => {
                self.fold_expression(left.as_deref(), *op, right.as_deref(), span)
            }
            E::Lambda(lambda) => self.lambda(lambda, span),
            E::Statements(statements) => self.statement_expression(statements, span),
        }
    }

    /// Analyses an operand of `sizeof` or `decltype`, which may name members without an object.
    pub(super) fn unevaluated(&mut self, written: &ast::Expr) -> Result<Expr> {
        self.without_evaluating(|this| this.expr(written))
    }

    pub(super) fn without_evaluating<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.cx.is_unevaluated, true);
        let result = work(self);
        self.cx.is_unevaluated = outer;
        result
    }

    fn operand_type(&mut self, operand: &TemplateArgument) -> Result<Ty> {
        let ty = match operand {
            _ if let Some(name) = lone_name(operand) => match self.named_entity(name)? {
                Entity::Type(ty) | Entity::Injected(_, ty) => ty,
                Entity::Field(member) => member.ty,
                Entity::Value(named) => self.current_type(&named),
                entity => self.entity_value(entity, name)?.ty,
            },
            TemplateArgument::Type(ty) => self.resolve(ty)?,
            TemplateArgument::Value(value) => self.unevaluated(value)?.ty,
            TemplateArgument::Expansion(inner) => return self.operand_type(inner),
        };
        Ok(self.types.without_reference(ty))
    }

    fn pack_size(&mut self, name: Ident, span: Span) -> Result<Expr> {
        let Some(Entity::Pack(pack)) = self.find(name.symbol, false)? else {
            return Err(Problem::error(
                name.span,
                format!("'{}' is not a parameter pack", name.symbol),
            ));
        };
        let is_open = |element: &Entity| match element {
            Entity::Type(ty) => self.types.is_pattern(*ty),
            element => matches!(element, Entity::Argument(Arg::Param(_) | Arg::Unknown)),
        };
        if pack.iter().any(is_open) {
            Err(dependent(span))
        } else {
            Ok(size_literal(pack.len() as u64, span))
        }
    }

    /// A call's arguments, with packs expanded.
    pub(super) fn arguments(&mut self, written: &[Arc<ast::Expr>]) -> Result<Vec<Expr>> {
        let mut arguments = Vec::with_capacity(written.len());
        for argument in written {
            match &argument.kind {
                ast::ExprKind::Expansion(pattern) => {
                    arguments.extend(self.expand(argument.span, |this| this.expr(pattern))?)
                }
                _ => arguments.push(self.expr(argument)?),
            }
        }
        Ok(arguments)
    }

    fn list(&mut self, written: &[ast::ListItem], span: Span) -> Result<Expr> {
        let mut items = Vec::with_capacity(written.len());
        for item in written {
            let designator = match &item.designator {
                None => None,
                Some(ast::Designator::Field(name)) => Some(Designator::Field(*name)),
                Some(ast::Designator::Index(index)) => Some(self.element_range(index, index)?),
                Some(ast::Designator::Range(first, last)) => Some(self.element_range(first, last)?),
            };
            items.extend(
                self.arguments(std::slice::from_ref(&item.value))?
                    .into_iter()
                    .map(|value| Item { designator, value }),
            );
        }
        Ok(Expr::value(ExprKind::List(items), Ty::VOID, span))
    }

    fn element_range(&mut self, first: &ast::Expr, last: &ast::Expr) -> Result<Designator> {
        let mut index =
            |written| Result::Ok(self.constant_integer(written)?.try_into().unwrap_or(u32::MAX));
        Ok(Designator::Range(index(first)?, index(last)?))
    }

    /// What a name that stands for `entity` evaluates to.
    pub(super) fn entity_value(&mut self, entity: Entity, name: &Name) -> Result<Expr> {
        let (Ident { symbol, .. }, span) = (name.last.ident, name.span);
        let complaint = match entity {
            Entity::Value(named) if self.types.is_pattern(named.declared) => {
                return Err(dependent(span));
            }
            Entity::Value(named)
                if named.owner.is_none()
                    || self.cx.is_unevaluated
                    || self.can_reach(named.owner) =>
            {
                // A global's type may have been completed since its name was declared.
                let ty = if let ExprKind::Global(id) = named.expr.kind {
                    self.global(id).ty
                } else {
                    named.expr.ty
                };
                return Ok(Expr { ty, span, ..named.expr.clone() });
            }
            Entity::Value(_) => "is a local variable of another function, and is not captured",
            // A member's bare name means that of `this`. `sizeof` and `decltype` need no object.
            Entity::Field(member) => {
                let object = match self.this(Some(member.class), span) {
                    Err(_) if self.cx.is_unevaluated => {
                        self.placeholder(Kind::Class(member.class).into(), span)
                    }
                    object => object?,
                };
                self.check_access(member.class, member.access, name.last.ident)?;
                let object = self.qualified_object(object, name)?;
                let object = self.subobject(object, member.class)?;
                return Ok(self.field_of(object, &member, span));
            }
            Entity::Argument(Arg::Value(literal, ty)) => {
                return Ok(self.constant_argument(literal, ty, span));
            }
            Entity::Argument(Arg::Function(function)) => {
                return self.entity_value(Entity::callable(Callable::Function(function)), name);
            }
            Entity::Argument(_) => return Err(dependent(span)),
            Entity::Functions(candidates) => {
                // Which overload is meant depends on how the name is used, so the set is kept until
                // then.
                let set = self.overload_set(candidates, &name.last)?;
                self.overload_sets.push(set);
                return Ok(Expr::value(
                    ExprKind::Overloads(self.overload_sets.len() as u32 - 1),
                    Ty::VOID,
                    span,
                ));
            }
            Entity::Broken(problem) => return Err(Box::new((*problem).clone())),
            Entity::Type(_) | Entity::Injected(..) => "is a type, not a value",
            Entity::Template(_) => "is a template, and needs its arguments",
            Entity::Namespace(_) => "is a namespace, not a value",
            Entity::Pack(_) => "is a pack, and must be expanded with '...'",
            Entity::Native(_) => "is a built-in function, and can only be called",
        };
        Err(Problem::error(span, format!("'{symbol}' {complaint}")))
    }

    fn can_reach(&self, owner: Option<FunctionId>) -> bool {
        self.cx.body.as_ref().is_none_or(|body| Some(body.function) == owner)
    }

    pub(super) fn overload_set(
        &mut self,
        candidates: Callables,
        name: &Segment,
    ) -> Result<OverloadSet> {
        let explicit =
            name.arguments.as_ref().map(|written| self.template_arguments(written)).transpose()?;
        if explicit.iter().flatten().any(|&arg| self.types.is_dependent(arg)) {
            return Err(dependent(name.ident.span));
        }
        Ok(OverloadSet { name: name.ident, candidates, explicit })
    }

    /// The function that `value` names, if it names exactly one.
    pub(super) fn only_function(&mut self, value: &Expr) -> Result<Option<FunctionId>> {
        let ExprKind::Overloads(set) = value.kind else { return Ok(None) };
        let set = self.overload_sets[set as usize].clone();
        let (mut found, mut failure) = (Vec::new(), None);
        for &candidate in &set.candidates {
            match (candidate, &set.explicit) {
                (Callable::Function(function), None) => found.push(function),
                (Callable::Template(template), Some(explicit)) => match self
                    .probe(|this| this.instantiate_with(template, explicit, value.span))?
                {
                    Ok(function) => found.push(function),
                    Err(problem) => failure = Some(problem),
                },
                _ => {}
            }
        }
        match (&found[..], failure) {
            ([only], _) => Ok(Some(*only)),
            ([], Some(failure)) => Err(failure),
            _ => Err(Problem::error(
                value.span,
                format!("'{}' does not name exactly one function", set.name.symbol),
            )),
        }
    }

    /// The value that a place holds, copied bit for bit.
    pub(super) fn load(&mut self, place: Expr) -> Result<Expr> {
        if place.is_value() {
            return Ok(place);
        }
        let (ty, span) = (place.ty, place.span);
        self.complete(ty, span)?;
        Ok(match place.kind {
            ExprKind::Global(global) if let Some(constant) = self.small_constant(global)? => {
                Expr::value(ExprKind::Const(constant), ty, span)
            }
            ExprKind::Temporary(value) => value.retyped(ty),
            ExprKind::Conditional(parts) => {
                let [condition, then, otherwise] = *parts;
                Expr::value(
                    ExprKind::Conditional(Box::new([
                        condition,
                        self.load(then)?,
                        self.load(otherwise)?,
                    ])),
                    ty,
                    span,
                )
            }
            _ => Expr::value(ExprKind::Load(Box::new(place)), ty, span),
        })
    }

    /// The value of an operand: a place is loaded, and an array decays to a pointer.
    pub(super) fn rvalue(&mut self, operand: Expr) -> Result<Expr> {
        if operand.is_untyped() {
            return Err(Problem::error(
                operand.span,
                format!("{} can't be used here", self.describe(&operand)),
            ));
        }
        if !operand.ty.is_c_array() {
            return self.load(operand);
        }
        let (ty, span) = (self.types.decay(operand.ty), operand.span);
        Ok(Expr::value(ExprKind::AddressOf(Box::new(addressable(operand))), ty, span))
    }

    /// The `bool` that a condition yields.
    pub(super) fn condition(&mut self, value: Expr) -> Result<Expr> {
        if matches!(value.ty.kind, Kind::Vector { .. }) {
            let message = format!(
                "a condition must be a scalar, not '{}'; reduce it with all() or any()",
                self.show(value.ty.unqualified())
            );
            return Err(Problem::error(value.span, message));
        }
        self.convert_with(value, Ty::BOOL, UserConversions::Explicit)
    }

    pub(super) fn address_of(&mut self, place: Expr, span: Span) -> Expr {
        let ty = self.types.pointer(place.ty);
        Expr::value(ExprKind::AddressOf(Box::new(place)), ty, span)
    }

    /// The place that a value of reference type refers to; any other value as it is.
    pub(super) fn dereferenced(&self, value: Expr) -> Expr {
        let Kind::Reference { to, is_rvalue } = value.ty.kind else { return value };
        let (ty, span) = (self.types.get(to), value.span);
        let place = Expr::place(ExprKind::Deref(Box::new(value)), ty, span);
        if is_rvalue { Expr { category: crate::tree::Category::Expiring, ..place } } else { place }
    }

    /// What a member or global of reference type refers to; any other place as it is.
    pub(super) fn through_reference(&self, place: Expr) -> Expr {
        let (Some(referred), true) = (self.types.pointee(place.ty), place.ty.is_reference()) else {
            return place;
        };
        let (ty, span) = (place.ty, place.span);
        Expr::place(
            ExprKind::Deref(Box::new(Expr::value(ExprKind::Load(Box::new(place)), ty, span))),
            referred,
            span,
        )
    }

    /// An operation of the IR on `operands`, folded if they are all constants.
    pub(super) fn op(&self, op: Op, operands: Vec<Expr>, ty: Ty, span: Span) -> Expr {
        let is_foldable = !ty.is_void()
            && (!ty.is_wide_vector() || matches!(op, Op::Splat(_)))
            && op.is_pure()
            && operands.iter().all(|operand| operand.constant().is_some());
        let operand = |value: Value| {
            operands
                .get(value.index())
                .and_then(|operand| Some((self.types.ir(operand.ty), operand.constant()?.clone())))
        };
        match is_foldable.then(|| fold::fold(&op, &self.types.ir(ty), &operand)).flatten() {
            Some(constant) => Expr::value(ExprKind::Const(constant), ty, span),
            None => Expr::value(ExprKind::Op(op, operands), ty, span),
        }
    }

    pub(super) fn binary_op(
        &self,
        op: ir::BinaryOp,
        left: Expr,
        right: Expr,
        ty: Ty,
        span: Span,
    ) -> Expr {
        self.op(Op::Binary(op, Value(0), Value(1)), vec![left, right], ty, span)
    }

    /// Evaluates `value` once, and gives `body` an expression that stands for the result.
    pub(super) fn once(
        &mut self,
        value: Expr,
        body: impl FnOnce(&mut Self, Expr) -> Result<Expr>,
    ) -> Result<Expr> {
        if matches!(value.kind, ExprKind::Const(_) | ExprKind::Variable(_) | ExprKind::Global(_)) {
            return body(self, value);
        }
        let var = self.new_variable();
        let body = body(
            self,
            Expr {
                kind: ExprKind::Variable(var),
                ty: value.ty,
                category: value.category,
                span: value.span,
            },
        )?;
        let (ty, category, span) = (body.ty, body.category, body.span);
        Ok(Expr {
            kind: ExprKind::Let { var, value: Box::new(value), body: Box::new(body) },
            ty,
            category,
            span,
        })
    }

    /// As [`Self::once`] for each of `values` in turn. `done` stands for those before them.
    pub(super) fn once_each(
        &mut self,
        values: &mut dyn Iterator<Item = Expr>,
        mut done: Vec<Expr>,
        body: &dyn Fn(&mut Self, Vec<Expr>) -> Result<Expr>,
    ) -> Result<Expr> {
        let Some(value) = values.next() else { return body(self, done) };
        self.once(value, |this, value| {
            done.push(value);
            this.once_each(values, done, body)
        })
    }

    /// The scalar that a folded expression is.
    pub(super) fn literal_of(&self, value: &Expr) -> Option<Literal> {
        value.constant()?.literal(self.types.scalar(value.ty)?)
    }
}
