//! Destructors. A local variable is destroyed on each way out of its block.
//!
//! No other object has a place at which its life ends here, so a temporary or an argument that has
//! a destructor is refused.

use rustc_hash::FxHashSet;

use super::Sema;
use super::candidate::Call;
use super::make::{element_place, field_place};
use super::scope::Entity;
use crate::ir::Op;
use crate::problem::{Problem, Result};
use crate::source::Span;
use crate::symbol::Symbol;
use crate::tree::{Expr, ExprKind, Stmt, VarId};
use crate::types::{Kind, Ty};

/// The most destructors that one variable may run.
const MAX_CALLS: usize = 1024;

/// The variables of a function that have destructors.
#[derive(Default)]
pub(super) struct Lifetimes {
    /// The calls that destroy each one that is alive, the oldest first.
    alive: Vec<(VarId, Vec<Expr>)>,

    /// All whose end is provided for.
    known: FxHashSet<VarId>,
}

impl Sema {
    fn lifetimes(&mut self) -> Option<&mut Lifetimes> {
        Some(&mut self.cx.body.as_mut().filter(|_| self.has_destructors)?.lifetimes)
    }

    /// How many variables with destructors are alive.
    pub(super) fn living(&self) -> usize {
        self.cx.body.as_ref().map_or(0, |body| body.lifetimes.alive.len())
    }

    /// Runs `work`, and then destroys the variables that it declared.
    pub(super) fn destroying<T>(
        &mut self,
        out: &mut Vec<Stmt>,
        work: impl FnOnce(&mut Self, &mut Vec<Stmt>) -> T,
    ) -> T {
        let outside = self.living();
        let result = work(self, out);
        self.destroy_after(outside, out);
        self.lifetimes().into_iter().for_each(|lifetimes| lifetimes.alive.truncate(outside));
        result
    }

    /// Destroys all living variables but the first `outside`, the youngest first.
    pub(super) fn destroy_after(&mut self, outside: usize, out: &mut Vec<Stmt>) {
        if let Some(lifetimes) = self.lifetimes() {
            let calls = lifetimes.alive[outside..].iter().rev().flat_map(|(_, calls)| calls);
            out.extend(calls.cloned().map(Stmt::Expr));
        }
    }

    /// Provides for the end of the variables that `statements` declare.
    pub(super) fn begin_lives(&mut self, statements: &[Stmt], span: Span) -> Result<()> {
        for statement in statements {
            if let Stmt::Declare { variable, .. } = statement
                && self.has_destructor(variable.ty)
            {
                let object =
                    Expr::place(ExprKind::Variable(variable.id), variable.ty.unqualified(), span);
                let mut calls = Vec::new();
                self.destroy(object, &mut calls)?;
                if let Some(lifetimes) = self.lifetimes() {
                    lifetimes.alive.push((variable.id, calls));
                    lifetimes.known.insert(variable.id);
                }
            }
        }
        Ok(())
    }

    /// Returns `value`, which is worked out before the variables are destroyed. The variable
    /// `elided` is the result itself, and lives on.
    pub(super) fn leave_function(
        &mut self,
        value: Option<Expr>,
        elided: Option<VarId>,
        span: Span,
        out: &mut Vec<Stmt>,
    ) {
        let value = match value {
            Some(value) if self.living() > 0 && value.ty.is_void() => {
                out.push(Stmt::Expr(value));
                None
            }
            Some(value) if self.living() > 0 => {
                let (ty, kept) = (value.ty, self.hidden_variable("result", value, out));
                if let (Some(lifetimes), ExprKind::Variable(var)) = (self.lifetimes(), &kept.kind) {
                    lifetimes.known.insert(*var);
                }
                let take = if ty.is_reference() { ExprKind::AddressOf } else { ExprKind::Load };
                Some(Expr::value(take(Box::new(kept)), ty, span))
            }
            value => value,
        };
        if let Some(lifetimes) = self.lifetimes() {
            let ending =
                lifetimes.alive.iter().rev().filter(|(variable, _)| Some(*variable) != elided);
            out.extend(ending.flat_map(|(_, calls)| calls).cloned().map(Stmt::Expr));
        }
        out.push(Stmt::Return(value, span));
    }

    pub(super) fn has_destructor(&mut self, ty: Ty) -> bool {
        let Some(class) = self.has_destructors.then(|| self.types.innermost(ty).class()).flatten()
        else {
            return false;
        };
        if let Some(known) = self.class(class).has_destructor {
            return known;
        }
        let Some(layout) = self.types.layout(class) else { return false };
        let has = self.own(self.class(class).scope, Symbol::new("~")).is_some()
            || !layout.is_union && layout.fields.iter().any(|field| self.has_destructor(field.ty));
        *self.class_mut(class).has_destructor.insert(has)
    }

    /// Appends the calls that destroy `object`: its own destructor, then those of its parts.
    fn destroy(&mut self, object: Expr, calls: &mut Vec<Expr>) -> Result<()> {
        let span = object.span;
        if !self.has_destructor(object.ty) {
            return Ok(());
        }
        if calls.len() >= MAX_CALLS {
            let feature = format_args!("a variable that runs more than {MAX_CALLS} destructors");
            return Err(Problem::unsupported(span, feature));
        }
        if let Some((element, length)) = self.types.elements(object.ty) {
            return (0..length.unwrap_or(0)).rev().try_for_each(|index| {
                let offset = index * self.types.size(element);
                self.destroy(element_place(&object, element, offset), calls)
            });
        }
        let Some(class) = object.ty.class() else { return Ok(()) };
        let object = object.retyped(Kind::Class(class).into());
        if let Some(Entity::Functions(own)) =
            self.own(self.class(class).scope, Symbol::new("~")).cloned()
        {
            let call = Call { object: Some(&object), ..Call::new(&[], span) };
            let destructor = self.resolve_call(&own, &call, "the destructor")?;
            calls.push(self.call_function(destructor, Some(object.clone()), Vec::new(), span)?);
        }
        let Some(layout) = self.types.layout(class).filter(|layout| !layout.is_union) else {
            return Ok(());
        };
        layout
            .fields
            .iter()
            .rev()
            .try_for_each(|field| self.destroy(field_place(&object, field), calls))
    }

    /// Fails at the first object in `statements` whose destructor would not run.
    pub(super) fn require_destruction(&mut self, statements: &[Stmt]) -> Result<()> {
        for statement in statements {
            match statement {
                Stmt::Declare { variable, value } => {
                    let is_known =
                        self.lifetimes().is_none_or(|it| it.known.contains(&variable.id));
                    let owns = is_known || !self.has_destructor(variable.ty);
                    value.iter().try_for_each(|value| self.require_owners(value, owns))?;
                }
                Stmt::Return(value, _) => {
                    value.iter().try_for_each(|value| self.require_owners(value, true))?
                }
                Stmt::Expr(expr) => self.require_owners(expr, false)?,
                Stmt::If { condition, then, otherwise } => {
                    self.require_owners(condition, false)?;
                    [then, otherwise]
                        .into_iter()
                        .try_for_each(|block| self.require_destruction(block))?;
                }
                Stmt::Loop { body, step, repeat_if, .. } => {
                    self.require_destruction(body)?;
                    step.iter()
                        .chain(repeat_if)
                        .try_for_each(|expr| self.require_owners(expr, false))?;
                }
                Stmt::Switch { selector, cases } => {
                    self.require_owners(selector, false)?;
                    cases.iter().try_for_each(|(_, body)| self.require_destruction(body))?;
                }
                Stmt::Break(_) | Stmt::Continue(_) => {}
            }
        }
        Ok(())
    }

    /// `is_owned` tells whether `expr` becomes an object that is destroyed elsewhere.
    fn require_owners(&mut self, expr: &Expr, is_owned: bool) -> Result<()> {
        if !is_owned && expr.is_value() && self.has_destructor(expr.ty) {
            let feature = format!(
                "a '{}', which has a destructor, other than in a variable of a block",
                self.show(expr.ty)
            );
            return Err(Problem::unsupported(expr.span, feature));
        }
        if let ExprKind::Statements(statements) = &expr.kind {
            return self.require_destruction(statements);
        }
        let passes_on = |part: &Expr| match &expr.kind {
            ExprKind::Init { value, .. } => std::ptr::eq(part, &**value),
            // An assignment that only copies makes no object.
            ExprKind::Assign { .. } => matches!(part.kind, ExprKind::Load(_)),
            ExprKind::Let { body: last, .. } | ExprKind::Sequence(_, last) => {
                is_owned && std::ptr::eq(part, &**last)
            }
            ExprKind::Op(Op::Compose(_), _) | ExprKind::Conditional(_) => is_owned,
            _ => false,
        };
        let mut outcome = Ok(());
        expr.for_each_part(|part| {
            if outcome.is_ok() {
                outcome = self.require_owners(part, passes_on(part));
            }
        });
        outcome
    }
}
