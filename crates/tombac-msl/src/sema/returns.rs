//! `return`: the result's type, and whether a returned variable is copied, moved or neither.

use super::Sema;
use super::candidate::UserConversions;
use super::scope::Entity;
use super::special_members::Copier;
use super::syntax::is_qualified;
use crate::ast::{self, StmtKind};
use crate::problem::{Problem, Result};
use crate::source::Span;
use crate::symbol::Symbol;
use crate::tree::{Category, Expr, ExprKind, Stmt, VarId};
use crate::types::{Kind, Ty};

impl Sema {
    pub(super) fn return_statement(
        &mut self,
        written: Option<&ast::Expr>,
        span: Span,
        out: &mut Vec<Stmt>,
    ) -> Result<()> {
        let Some((function, declaration)) =
            self.cx.body.as_ref().map(|body| (body.function, body.written.clone()))
        else {
            return Ok(());
        };
        let value = written.map(|value| self.expr(value)).transpose()?;
        let gives_nothing =
            value.as_ref().is_none_or(|value| value.ty.is_void() && !value.is_untyped());
        let result = match (self.function(function).result, &value) {
            (Some(result), _) => result,
            (None, Some(value)) if !gives_nothing => {
                let pattern = declaration.trailing_result.as_ref().unwrap_or(&declaration.result);
                match written.filter(|written| pattern.follows_spelling_of(written)) {
                    Some(written) => self.decltype(written)?.unqualified(),
                    None => self.deduce_auto(pattern, &pattern.derived, value)?.unqualified(),
                }
            }
            (None, _) => Ty::VOID,
        };
        self.function_mut(function).result = Some(result);
        let name = declaration.name.last.ident.symbol;
        let local = value
            .as_ref()
            .zip(written)
            .and_then(|(value, written)| self.own_object(value, written));
        let elided = local.filter(|local| {
            value.as_ref().is_some_and(|value| value.ty.kind == result.kind)
                && self.cx.body.as_ref().is_some_and(|body| body.named_results.contains(local))
        });
        let value = match value {
            _ if gives_nothing && result.is_void() => value,
            Some(value) if elided.is_some() => Some(self.load(value)?),
            Some(value) if !gives_nothing && !result.is_void() => {
                // A variable that is about to end is moved from, if it can be.
                let moved = (local.is_some() && !result.is_reference())
                    .then(|| Expr { category: Category::Expiring, ..value.clone() });
                let moved = moved.filter(|moved| self.can_move(moved, result));
                Some(self.convert(moved.unwrap_or(value), result)?)
            }
            _ if result.is_void() => {
                return Err(Problem::error(
                    span,
                    format!("'{name}' is void, and must not return a value"),
                ));
            }
            _ => {
                return Err(Problem::error(
                    span,
                    format!("'{name}' must return a '{}'", self.show(result)),
                ));
            }
        };
        self.leave_function(value, elided, span, out);
        Ok(())
    }

    /// Whether overload resolution finds a function that makes a `result` of `moved`.
    fn can_move(&mut self, moved: &Expr, result: Ty) -> bool {
        let is_copy = self.cost(moved, result, UserConversions::None).is_some();
        match result.class().filter(|_| is_copy) {
            Some(class) => match self.probe(|this| this.copier(class, None, moved)) {
                Ok(Ok(Some(Copier::Declared(function)))) => {
                    !self.function(function).written().specifiers.is_explicit
                }
                found => matches!(found, Ok(Ok(Some(_)))),
            },
            None => self.converts(moved, result),
        }
    }

    /// The variable that `written` names, if it is an object of a class or an rvalue reference to one.
    /// Clang moves from the reference in every version of C++, as C++20 does.
    fn own_object(&mut self, value: &Expr, written: &ast::Expr) -> Option<VarId> {
        let (ExprKind::Variable(variable), Some(_)) = (&value.kind, value.ty.class()) else {
            return None;
        };
        match self.find(returned_name(written)?, false) {
            Ok(Some(Entity::Value(named))) => match named.declared.kind {
                Kind::Reference { is_rvalue: false, .. } => None,
                _ => Some(*variable),
            },
            _ => None,
        }
    }

    /// Notes which of the variables just `declared` are returned by every `return` in the `rest` of
    /// their block. Clang builds such a variable in the result's place, so it is never copied.
    pub(super) fn find_named_results(&mut self, declared: &[Stmt], rest: &[ast::Stmt]) {
        let Some(function) = self.cx.body.as_ref().map(|body| body.function) else { return };
        let result = self.function(function).result;
        for statement in declared {
            if let Stmt::Declare { variable, .. } = statement
                && variable.ty.class().is_some()
                && result.is_none_or(|result| result.kind == variable.ty.kind)
                && let (Some(name), Some(body)) = (variable.name, &mut self.cx.body)
                && rest.iter().all(|statement| returns_only(statement, name))
            {
                body.named_results.push(variable.id);
            }
        }
    }
}

/// The unqualified name that is all of `value`, but for parentheses.
fn returned_name(value: &ast::Expr) -> Option<Symbol> {
    match &value.kind {
        ast::ExprKind::Paren(inner) => returned_name(inner),
        ast::ExprKind::Name(name) if !is_qualified(name) => Some(name.last.ident.symbol),
        _ => None,
    }
}

fn returns_only(statement: &ast::Stmt, name: Symbol) -> bool {
    match &statement.kind {
        StmtKind::Return(value) => value.as_deref().and_then(returned_name) == Some(name),
        StmtKind::Block(body) | StmtKind::Switch { body, .. } => {
            body.iter().all(|inner| returns_only(inner, name))
        }
        StmtKind::If { then, otherwise, .. } => {
            [then].into_iter().chain(otherwise).all(|inner| returns_only(inner, name))
        }
        StmtKind::While { body, .. }
        | StmtKind::DoWhile { body, .. }
        | StmtKind::For { body, .. }
        | StmtKind::RangeFor { body, .. } => returns_only(body, name),
        _ => true,
    }
}
