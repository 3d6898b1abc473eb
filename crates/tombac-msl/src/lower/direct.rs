//! Finds the variables that need no address. Most are such, and lowering them straight to values
//! and places spares the passes half their work.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::ir::Type;
use crate::tree::{Body, Expr, ExprKind, Stmt, VarId, Variable};
use crate::types::Types;

/// A variable that is only ever loaded, in whole or in fixed parts, or assigned as a whole.
pub(super) struct Direct {
    pub ty: Type,
    /// Whether it has just its first value, wherever it is used.
    pub is_fixed: bool,
}

pub(super) type Directs = FxHashMap<VarId, Direct>;

/// The indices of parts, from the outside in.
pub(super) type Path = SmallVec<[u32; 4]>;

pub(super) fn find(types: &Types, body: &Body) -> Directs {
    let mut survey = Survey { types, directs: Directs::default(), unready: VarId(u32::MAX) };
    for parameter in body.parameters.iter().filter(|parameter| !parameter.ty.is_reference()) {
        survey.directs.insert(parameter.id, Direct { ty: types.ir(parameter.ty), is_fixed: true });
    }
    survey.statements(&body.statements);
    survey.directs
}

/// The variable that `place` is a fixed part of, and the part's offset.
pub(super) fn root(place: &Expr) -> Option<(VarId, u32)> {
    match &place.kind {
        ExprKind::Variable(var) => Some((*var, 0)),
        ExprKind::Field(base, offset) => root(base).map(|(var, start)| (var, start + offset)),
        _ => None,
    }
}

/// The way to the `wanted` that lies at `offset` of a `whole`, if one does.
pub(super) fn path(whole: &Type, mut offset: u32, wanted: &Type) -> Option<Path> {
    let (mut ty, mut path) = (whole.clone(), Path::new());
    while offset != 0 || ty != *wanted {
        let (index, part, start) = ty.part_at(offset)?;
        path.push(index);
        (ty, offset) = (part, offset - start);
    }
    Some(path)
}

struct Survey<'a> {
    types: &'a Types,
    directs: Directs,
    /// The first value of a variable from this one on is not at hand here.
    unready: VarId,
}

impl Survey<'_> {
    fn statements(&mut self, statements: &[Stmt]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Expr(expr) => self.effect(expr),
            Stmt::Declare { variable, value } => self.declare(variable, value.as_ref()),
            Stmt::If { condition, then, otherwise } => {
                self.expr(condition);
                self.statements(then);
                self.statements(otherwise);
            }
            Stmt::Loop { body, step, repeat_if, .. } => {
                self.statements(body);
                // A step may use what the condition declares, but sees no value of the body.
                let first = body.iter().find_map(|statement| match statement {
                    Stmt::Declare { variable, .. } => Some(variable.id),
                    _ => None,
                });
                self.before(first.unwrap_or(self.unready), |this| {
                    step.iter().for_each(|step| this.effect(step));
                    repeat_if.iter().for_each(|condition| this.expr(condition));
                });
            }
            Stmt::Switch { selector, cases } => {
                self.expr(selector);
                cases.iter().for_each(|(_, body)| self.statements(body));
            }
            Stmt::Return(Some(value), _) => self.expr(value),
            Stmt::Break(_) | Stmt::Continue(_) | Stmt::Return(None, _) => {}
        }
    }

    fn declare(&mut self, variable: &Variable, value: Option<&Expr>) {
        if !variable.ty.is_reference()
            && !value.is_some_and(is_built)
            && let ty = self.types.ir(variable.ty)
            && !is_aggregate(&ty)
        {
            self.directs.insert(variable.id, Direct { ty, is_fixed: value.is_some() });
        }
        self.before(variable.id, |this| value.into_iter().for_each(|value| this.expr(value)));
    }

    fn before(&mut self, unready: VarId, visit: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.unready, unready);
        visit(self);
        self.unready = outer;
    }

    /// An expression whose result is not used, as [`Lowering::discard`](super::Lowering) sees it.
    fn effect(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Assign { place, value } | ExprKind::Init { place, value }
                if let ExprKind::Variable(var) = place.kind
                    && let Some(direct) = self.directs.get_mut(&var)
                    && !is_aggregate(&direct.ty)
                    && var.0 < self.unready.0
                    && !is_built(value)
                    && direct.ty == self.types.ir(value.ty) =>
            {
                direct.is_fixed = false;
                self.expr(value);
            }
            ExprKind::Let { value, body, .. } => {
                self.expr(value);
                self.effect(body);
            }
            ExprKind::Sequence(first, rest) => {
                self.effect(first);
                self.effect(rest);
            }
            ExprKind::Variable(_) => {}
            _ => self.expr(expr),
        }
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Variable(var) => _ = self.directs.remove(var),
            ExprKind::Load(place) => {
                let (place, typed) = loaded(place, expr);
                if let Some((var, offset)) = root(place)
                    && let Some(direct) = self.directs.get(&var)
                    && var.0 < self.unready.0
                    && path(&direct.ty, offset, &self.types.ir(typed.ty)).is_some()
                {
                    return;
                }
                self.expr(place);
            }
            ExprKind::Sequence(first, rest) => {
                self.effect(first);
                self.expr(rest);
            }
            ExprKind::Statements(statements) => self.statements(statements),
            _ => expr.for_each_part(|part| self.expr(part)),
        }
    }
}

/// For a `load` of `place`: the whole that is read, and an expression of its type.
pub(super) fn loaded<'e>(place: &'e Expr, load: &'e Expr) -> (&'e Expr, &'e Expr) {
    match &place.kind {
        ExprKind::Lanes(vector, _) => (vector, vector),
        _ => (place, load),
    }
}

fn is_aggregate(ty: &Type) -> bool {
    matches!(ty, Type::Struct(_) | Type::Array(_))
}

fn is_built(value: &Expr) -> bool {
    matches!(value.kind, ExprKind::Build { .. })
}
