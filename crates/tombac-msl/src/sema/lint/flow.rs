//! Walks a checked body in the order in which it runs, to find variables that are read before they
//! are set. Branches that can never run are gone from the tree, so they draw no warning.

use crate::sema::Sema;
use crate::source::Span;
use crate::tree::{Expr, ExprKind, Stmt, VarId, Variable};

/// The variables that nothing has set on any way to the current statement.
type Unset = Vec<Variable>;

impl Sema {
    pub(in crate::sema) fn lint_body(&mut self, statements: &[Stmt], span: Span) {
        if self.is_linted(span) {
            self.lint_unused_locals();
            self.walk_block(statements, &mut Unset::new(), None);
        }
    }

    /// `repeated` is the body of the outermost loop around `block`.
    fn walk_block(&mut self, block: &[Stmt], unset: &mut Unset, repeated: Option<&[Stmt]>) {
        for statement in block {
            match statement {
                Stmt::Declare { variable, value } => {
                    // Only numbers and vectors: an aggregate is often filled in part.
                    unset.extend(Some(*variable).filter(|it| it.ty.lanes().is_some()));
                    if let Some(value) = value {
                        self.walk_expr(value, unset);
                        unset.retain(|other| other.id != variable.id);
                    }
                }
                Stmt::Expr(expr) | Stmt::Return(Some(expr), _) => self.walk_expr(expr, unset),
                Stmt::If { condition, then, otherwise } => {
                    self.walk_expr(condition, unset);
                    self.walk_branches(&[then, otherwise], unset, repeated);
                }
                Stmt::Switch { selector, cases } => {
                    self.walk_expr(selector, unset);
                    // A case may fall into the next, with what it has set.
                    for (_, body) in cases {
                        self.walk_branches(&[body], unset, repeated);
                    }
                }
                Stmt::Loop { body, step, repeat_if, .. } => {
                    self.walk_block(
                        body,
                        unset,
                        repeated.or(Some(std::slice::from_ref(statement))),
                    );
                    step.iter().chain(repeat_if).for_each(|expr| self.walk_expr(expr, unset));
                }
                Stmt::Break(_) | Stmt::Continue(_) | Stmt::Return(None, _) => {}
            }
        }
    }

    fn walk_branches(
        &mut self,
        branches: &[&Vec<Stmt>],
        unset: &mut Unset,
        repeated: Option<&[Stmt]>,
    ) {
        let mut before = unset.clone();
        // In a loop, a branch may be taken only after an earlier round has set the variable.
        before.retain(|variable| !repeated.is_some_and(|body| may_set(body, variable.id)));
        for branch in branches {
            let mut inside = before.clone();
            self.walk_block(branch, &mut inside, repeated);
            let is_in = |list: &Unset, id| list.iter().any(|other| other.id == id);
            unset.retain(|it| match is_in(&before, it.id) {
                true => is_in(&inside, it.id),
                false => !may_set(branch, it.id),
            });
        }
    }

    fn walk_expr(&mut self, expr: &Expr, unset: &mut Unset) {
        self.lint_operands(expr);
        let mut take = |id: VarId| unset.extract_if(.., |it| it.id == id).next();
        match &expr.kind {
            ExprKind::Load(place) if let Some(id) = whole_variable(place) => {
                if let Some(name) = take(id).and_then(|variable| variable.name) {
                    self.warn(place.span, format!("'{name}' is read before it is set"));
                }
            }
            // Any other mention may set it, if only through its address.
            ExprKind::Variable(id) => _ = take(*id),
            ExprKind::Assign { place, value } => {
                self.walk_expr(value, unset);
                self.walk_expr(place, unset);
            }
            // An arm is like a branch in a loop: it may be taken only once the variable is set.
            ExprKind::Conditional(parts) => {
                self.walk_expr(&parts[0], unset);
                parts[1..].iter().for_each(|arm| self.walk_expr(arm, &mut Unset::new()));
                unset.retain(|variable| !sets(expr, variable.id));
            }
            ExprKind::Statements(block) => self.walk_block(block, unset, None),
            _ => expr.for_each_part(|part| self.walk_expr(part, unset)),
        }
    }
}

/// The variable that `place` is, or is a swizzle of.
fn whole_variable(place: &Expr) -> Option<VarId> {
    match &place.kind {
        ExprKind::Variable(id) => Some(*id),
        ExprKind::Lanes(vector, _) | ExprKind::Field(vector, _) => whole_variable(vector),
        _ => None,
    }
}

fn may_set(block: &[Stmt], id: VarId) -> bool {
    block.iter().any(|statement| match statement {
        Stmt::Expr(expr)
        | Stmt::Return(Some(expr), _)
        | Stmt::Declare { value: Some(expr), .. } => sets(expr, id),
        Stmt::If { condition, then, otherwise } => {
            sets(condition, id) || may_set(then, id) || may_set(otherwise, id)
        }
        Stmt::Switch { selector, cases } => {
            sets(selector, id) || cases.iter().any(|(_, body)| may_set(body, id))
        }
        Stmt::Loop { body, step, repeat_if, .. } => {
            may_set(body, id) || step.iter().chain(repeat_if).any(|expr| sets(expr, id))
        }
        _ => false,
    })
}

/// Whether `expr` mentions the variable other than to read it.
fn sets(expr: &Expr, id: VarId) -> bool {
    match &expr.kind {
        ExprKind::Load(place) if whole_variable(place).is_some() => false,
        ExprKind::Variable(named) => *named == id,
        ExprKind::Statements(block) => may_set(block, id),
        _ => {
            let mut found = false;
            expr.for_each_part(|part| found = found || sets(part, id));
            found
        }
    }
}
