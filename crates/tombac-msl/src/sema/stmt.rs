//! Statements.

use super::Sema;
use super::body::Jumps;
use super::candidate::Call;
use super::make::{nothing, size_literal};
use super::scope::Callables;
use crate::ast::{self, Condition, StmtKind};
use crate::ir::{self, Op, Value};
use crate::problem::{Problem, Result};
use crate::source::Span;
use crate::symbol::Symbol;
use crate::tree::{Expr, ExprKind, Stmt};
use crate::types::Ty;

impl Sema {
    /// Checks each statement, going on after errors.
    pub(super) fn statements(&mut self, written: &[ast::Stmt], out: &mut Vec<Stmt>) {
        if out.is_empty() {
            out.reserve_exact(written.len());
        }
        for (index, statement) in written.iter().enumerate() {
            let start = out.len();
            if let Err(problem) = self.statement(statement, out) {
                if let StmtKind::Decl(decl) = &statement.kind {
                    self.mark_broken(decl, &problem);
                }
                self.fail(*problem);
            } else if let StmtKind::Decl(_) = statement.kind {
                self.find_named_results(&out[start..], &written[index + 1..]);
            }
        }
    }

    pub(super) fn fail(&mut self, problem: Problem) {
        match &mut self.cx.body {
            Some(body) => body.problems.push(problem),
            None => self.report(problem),
        }
    }

    fn block(&mut self, written: &ast::Stmt) -> Vec<Stmt> {
        let mut out = Vec::new();
        let statements = if let StmtKind::Block(inner) = &written.kind {
            inner
        } else {
            std::slice::from_ref(written)
        };
        self.scoped(&mut out, |this, out| this.statements(statements, out));
        out
    }

    /// Runs `work` in a block of its own, at whose end its variables are destroyed.
    fn scoped<T>(
        &mut self,
        out: &mut Vec<Stmt>,
        work: impl FnOnce(&mut Self, &mut Vec<Stmt>) -> T,
    ) -> T {
        self.in_block(|this| this.destroying(out, work))
    }

    /// Runs `work` inside a loop, or else a switch.
    pub(super) fn breakable<T>(&mut self, is_loop: bool, work: impl FnOnce(&mut Self) -> T) -> T {
        let living = self.living();
        let Some(body) = &mut self.cx.body else { return work(self) };
        let outer = body.jumps;
        body.jumps = Jumps {
            in_switch: outer.in_switch || !is_loop,
            in_loop_head: outer.in_loop_head,
            breaks: Some(living),
            continues: if is_loop { Some(living) } else { outer.continues },
        };
        let result = work(self);
        self.cx.body.iter_mut().for_each(|body| body.jumps = outer);
        result
    }

    /// Runs `work` for the condition or the step of a loop.
    fn in_loop_head<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let Some(body) = &mut self.cx.body else { return work(self) };
        let outer =
            std::mem::replace(&mut body.jumps, Jumps { in_loop_head: true, ..Jumps::default() });
        let result = work(self);
        self.cx.body.iter_mut().for_each(|body| body.jumps = outer);
        result
    }

    /// GNU's `({ statements })`.
    pub(super) fn statement_expression(
        &mut self,
        written: &[ast::Stmt],
        span: Span,
    ) -> Result<Expr> {
        if self.cx.body.is_none() {
            return Err(Problem::error(
                span,
                "a statement expression must be in a function's body",
            ));
        }
        let (last, first) = match written {
            [first @ .., ast::Stmt { kind: StmtKind::Expr(last), .. }] => (Some(last), first),
            all => (None, all),
        };
        let mut out = Vec::new();
        let result = self.scoped(&mut out, |this, out| {
            this.statements(first, out);
            let Some(last) = last.map(|last| this.expr(last)).transpose()? else {
                return Ok(nothing(span));
            };
            if last.ty.is_void() {
                out.push(Stmt::Expr(last));
                return Ok(nothing(span));
            }
            // The value is copied before the block's variables are destroyed.
            let ty = this.types.decay(last.ty);
            let value = this.convert(last, ty)?;
            if out.is_empty() {
                return Ok(value);
            }
            let kept = this.hidden_variable("result", value, out);
            this.load(kept)
        })?;
        if out.is_empty() {
            return Ok(result);
        }
        Ok(Expr::value(ExprKind::Statements(out.into()), Ty::VOID, span).then(result))
    }

    fn statement(&mut self, written: &ast::Stmt, out: &mut Vec<Stmt>) -> Result<()> {
        let span = written.span;
        let jumps = self.cx.body.as_ref().map(|body| body.jumps).unwrap_or_default();
        match &written.kind {
            StmtKind::Empty => {}
            StmtKind::Decl(decl) => {
                let start = out.len();
                self.local_declaration(decl, out)?;
                self.begin_lives(&out[start..], span)?;
            }
            StmtKind::Expr(written) => {
                let expr = self.expr(written)?;
                self.lint_dropped(written, &expr);
                out.push(Stmt::Expr(expr));
            }
            StmtKind::Block(_) => out.extend(self.block(written)),
            StmtKind::If { is_constexpr, init, condition, then, otherwise } => {
                self.scoped(out, |this, out| {
                    this.statements(init.as_deref().map_or(&[], std::slice::from_ref), out);
                    this.if_statement(*is_constexpr, condition, then, otherwise.as_deref(), out)
                })?
            }
            StmtKind::While { condition, body } => {
                self.in_block(|this| this.tested_loop(Some(condition), None, body, span, out))?
            }
            StmtKind::For { init, condition, step, body } => self.scoped(out, |this, out| {
                this.statements(std::slice::from_ref(init), out);
                this.tested_loop(condition.as_ref(), step.as_deref(), body, span, out)
            })?,
            StmtKind::DoWhile { body, condition } => {
                let body = self.loop_body(body);
                self.lint_condition(condition);
                let condition = self.in_loop_head(|this| {
                    this.expr(condition).and_then(|condition| this.condition(condition))
                })?;
                out.push(Stmt::Loop { body, step: None, repeat_if: Some(condition.into()), span });
            }
            StmtKind::RangeFor { variable, range, body } => {
                self.in_block(|this| this.range_for(variable, range, body, out))?
            }
            StmtKind::Switch { init, value, body } => self.scoped(out, |this, out| {
                this.statements(init.as_deref().map_or(&[], std::slice::from_ref), out);
                this.switch(value, body, out)
            })?,
            // `switch` takes the labels that stand directly in its body, so this one is deeper.
            StmtKind::Case(_) if jumps.in_switch => {
                return Err(Problem::unsupported(span, "a case label inside a nested statement"));
            }
            StmtKind::Case(_) => return Err(Problem::error(span, "this label is not in a switch")),
            StmtKind::Break | StmtKind::Continue | StmtKind::Return(_)
                if jumps.in_loop_head && !jumps.stays_inside(&written.kind) =>
            {
                return Err(Problem::unsupported(span, "a jump out of a loop's condition or step"));
            }
            StmtKind::Break => {
                let outside = jumps
                    .breaks
                    .ok_or_else(|| Problem::error(span, "'break' is not in a loop or a switch"))?;
                // A jump first destroys the variables whose blocks it leaves.
                self.destroy_after(outside, out);
                out.push(Stmt::Break(span));
            }
            StmtKind::Continue => {
                let outside = jumps
                    .continues
                    .ok_or_else(|| Problem::error(span, "'continue' is not in a loop"))?;
                self.destroy_after(outside, out);
                out.push(Stmt::Continue(span));
            }
            StmtKind::Return(value) => {
                self.return_statement(value.as_deref(), span, out)?;
            }
        }
        Ok(())
    }

    /// The value of a condition, after the variable that it may declare.
    pub(super) fn tested(&mut self, condition: &Condition, out: &mut Vec<Stmt>) -> Result<Expr> {
        let variables = match condition {
            Condition::Expr(expr) => return self.expr(expr),
            Condition::Decl(variables) => variables,
        };
        self.local_variables(variables, out)?;
        let name = variables.declarators.first().and_then(|first| first.name.as_ref());
        let name = name.ok_or_else(|| {
            Problem::error(variables.span, "a condition must declare one variable")
        })?;
        self.lookup(name, false).and_then(|entity| self.entity_value(entity, name))
    }

    /// A condition as a `bool`. One with an error still lets the statements under it be checked.
    fn test(&mut self, condition: &Condition, out: &mut Vec<Stmt>) -> Expr {
        if let Condition::Expr(written) = condition {
            self.lint_condition(written);
        }
        self.tested(condition, out).and_then(|value| self.condition(value)).unwrap_or_else(
            |problem| {
                self.fail(*problem);
                Expr::zero(Ty::BOOL, Span::NONE)
            },
        )
    }

    fn if_statement(
        &mut self,
        is_constexpr: bool,
        condition: &Condition,
        then: &ast::Stmt,
        otherwise: Option<&ast::Stmt>,
        out: &mut Vec<Stmt>,
    ) -> Result<()> {
        if is_constexpr {
            let condition = self.tested(condition, out).and_then(|value| self.condition(value))?;
            let taken =
                if self.constant_literal(condition)?.bits != 0 { Some(then) } else { otherwise };
            self.cx.body.iter_mut().for_each(|body| body.locals = None);
            out.extend(taken.map(|taken| self.block(taken)).unwrap_or_default());
            return Ok(());
        }
        let condition = self.test(condition, out);
        let (then, otherwise) = (
            self.block(then),
            otherwise.map(|otherwise| self.block(otherwise)).unwrap_or_default(),
        );
        match self.literal_of(&condition) {
            Some(known) => out.extend(if known.bits != 0 { then } else { otherwise }),
            None => out.push(Stmt::If { condition, then, otherwise }),
        }
        Ok(())
    }

    fn tested_loop(
        &mut self,
        condition: Option<&Condition>,
        step: Option<&ast::Expr>,
        written: &ast::Stmt,
        span: Span,
        out: &mut Vec<Stmt>,
    ) -> Result<()> {
        let mut body = Vec::new();
        if let Some(condition) = condition {
            let condition = self.in_loop_head(|this| this.test(condition, &mut body));
            body.push(self.break_unless(condition));
        }
        let step = step.map(|step| self.in_loop_head(|this| this.expr(step))).transpose()?;
        body.extend(self.loop_body(written));
        out.push(Stmt::Loop { body, step: step.map(Box::new), repeat_if: None, span });
        Ok(())
    }

    fn break_unless(&self, condition: Expr) -> Stmt {
        let span = condition.span;
        let condition =
            self.op(Op::Unary(ir::UnaryOp::Not, Value(0)), vec![condition], Ty::BOOL, span);
        Stmt::If { condition, then: vec![Stmt::Break(span)], otherwise: Vec::new() }
    }

    fn loop_body(&mut self, written: &ast::Stmt) -> Vec<Stmt> {
        self.breakable(true, |this| this.block(written))
    }

    fn range_for(
        &mut self,
        variable: &ast::Variables,
        range: &ast::Expr,
        written: &ast::Stmt,
        out: &mut Vec<Stmt>,
    ) -> Result<()> {
        let span = range.span;
        let mut range = self.expr(range)?;
        // A braced list is first made an array.
        if let ExprKind::List(items) = &range.kind {
            let element = items.first().map_or(Ty::INT, |first| first.value.ty.unqualified());
            let ty = self.types.array(element, None, false);
            range = self.convert(range, ty)?;
        }
        let range = self.hidden_reference(range, out);
        // An array is walked by an index, and a class from `begin()` to `end()`.
        let (position, end, element) = match self.types.elements(range.ty) {
            Some((_, Some(length))) => {
                let index = self.hidden_variable("index", Expr::zero(Ty::UINT, span), out);
                let end = self.convert_numeric(size_literal(length.into(), span), Ty::UINT);
                (index.clone(), end, self.subscript(range, index, span)?)
            }
            _ if range.ty.class().is_some() => {
                let [position, end] = ["begin", "end"].map(|name| {
                    let value =
                        self.range_bound(&range, name).and_then(|value| self.rvalue(value))?;
                    Result::Ok(self.hidden_variable(name, value, out))
                });
                let position = position?;
                (position.clone(), end?, self.unary(ast::UnaryOp::Deref, position, span)?)
            }
            _ => {
                return Err(Problem::error(
                    span,
                    format!("a for loop can't range over {}", self.describe(&range)),
                ));
            }
        };
        // The rest is the loop that C++ defines it as.
        let condition = self
            .binary(ast::BinaryOp::Ne, position.clone(), end, span)
            .and_then(|value| self.condition(value))?;
        let step = self.unary(ast::UnaryOp::PreIncrement, position, span)?;
        let mut body = vec![self.break_unless(condition)];
        self.range_variable(variable, element, &mut body)?;
        body.extend(self.loop_body(written));
        out.push(Stmt::Loop { body, step: Some(step.into()), repeat_if: None, span });
        Ok(())
    }

    /// `range.begin()` or `range.end()`; for a class without that method, `begin(range)`.
    fn range_bound(&mut self, range: &Expr, name: &str) -> Result<Expr> {
        let (ident, span) =
            (ast::Ident { symbol: Symbol::new(name), span: range.span }, range.span);
        let (scope, mut free) = (self.scope_of_type(range.ty, span)?, Callables::new());
        let arguments = vec![range.clone()];
        if self.find_member(scope, ident.symbol, false)?.is_none() {
            self.add_associated(ident.symbol, &arguments, &mut free)?;
        }
        if free.is_empty() {
            let last = ast::Segment { ident, arguments: None };
            let method =
                ast::Name { global: false, decltype: None, qualifiers: Vec::new(), last, span };
            return self.call_member(range.clone(), &method, Vec::new(), span);
        }
        let function = self.resolve_call(&free, &Call::new(&arguments, span), name)?;
        self.call_function(function, None, arguments, span)
    }
}
