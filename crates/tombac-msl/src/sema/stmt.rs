//! Statements.

use rustc_hash::FxHashSet;

use super::Sema;
use super::body::Jumps;
use super::expr::promote;
use super::make::size_literal;
use crate::ast::{self, Condition, StmtKind};
use crate::ir::{self, Literal, Op, Value};
use crate::problem::{Problem, Result};
use crate::source::Span;
use crate::symbol::Symbol;
use crate::tree::{Expr, Stmt};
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

    fn fail(&mut self, problem: Problem) {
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
    fn breakable<T>(&mut self, is_loop: bool, work: impl FnOnce(&mut Self) -> T) -> T {
        let living = self.living();
        let Some(body) = &mut self.cx.body else { return work(self) };
        let outer = body.jumps;
        body.jumps = Jumps {
            in_switch: outer.in_switch || !is_loop,
            breaks: Some(living),
            continues: if is_loop { Some(living) } else { outer.continues },
        };
        let result = work(self);
        self.cx.body.iter_mut().for_each(|body| body.jumps = outer);
        result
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
            StmtKind::Expr(expr) => out.push(Stmt::Expr(self.expr(expr)?)),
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
                let condition =
                    self.expr(condition).and_then(|condition| self.condition(condition))?;
                out.push(Stmt::Loop { body, step: None, repeat_if: Some(condition.into()), span });
            }
            StmtKind::RangeFor { variable, range, body } => {
                self.in_block(|this| this.range_for(variable, range, body, out))?
            }
            StmtKind::Switch { init, value, body } => self.scoped(out, |this, out| {
                this.statements(init.as_deref().map_or(&[], std::slice::from_ref), out);
                this.switch(value, body, out)
            })?,
            StmtKind::Case(_) if jumps.in_switch => {
                return Err(Problem::unsupported(span, "a case label inside a nested statement"));
            }
            StmtKind::Case(_) => return Err(Problem::error(span, "this label is not in a switch")),
            StmtKind::Break => {
                let outside = jumps
                    .breaks
                    .ok_or_else(|| Problem::error(span, "'break' is not in a loop or a switch"))?;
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
    fn tested(&mut self, condition: &Condition, out: &mut Vec<Stmt>) -> Result<Expr> {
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
            let condition = self.test(condition, &mut body);
            body.push(self.break_unless(condition));
        }
        let step = step.map(|step| self.expr(step)).transpose()?;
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
        if let crate::tree::ExprKind::List(items) = &range.kind {
            let element = items.first().map_or(Ty::INT, |first| first.value.ty.unqualified());
            let ty = self.types.array(element, None, false);
            range = self.convert(range, ty)?;
        }
        let range = self.hidden_reference(range, out);
        let (position, end, element) = match self.types.elements(range.ty) {
            Some((_, Some(length))) => {
                let index = self.hidden_variable("index", Expr::zero(Ty::UINT, span), out);
                let end = self.convert_numeric(size_literal(length.into(), span), Ty::UINT);
                (index.clone(), end, self.subscript(range, index, span)?)
            }
            _ if range.ty.class().is_some() => {
                let [position, end] = ["begin", "end"].map(|name| {
                    let last = ast::Segment {
                        ident: ast::Ident { symbol: Symbol::new(name), span },
                        arguments: None,
                    };
                    let method = ast::Name {
                        global: false,
                        decltype: None,
                        qualifiers: Vec::new(),
                        last,
                        span,
                    };
                    let value = self
                        .call_member(range.clone(), &method, Vec::new(), span)
                        .and_then(|value| self.rvalue(value))?;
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

    fn switch(
        &mut self,
        value: &Condition,
        written: &[ast::Stmt],
        out: &mut Vec<Stmt>,
    ) -> Result<()> {
        let value = self.tested(value, out).and_then(|value| self.arithmetic_operand(value))?;
        let (ty, span) = (value.ty, value.span);
        let Some(scalar) = self.types.scalar(ty).filter(|scalar| !scalar.is_float()).map(promote)
        else {
            return Err(Problem::error(
                span,
                format!("a switch needs an integer or an enum, not '{}'", self.show(ty)),
            ));
        };
        let (mut labels, mut seen) = (Vec::new(), FxHashSet::default());
        let (mut bodies, mut initialized) = (vec![Vec::new()], None);
        let living = self.living();
        for statement in written {
            let StmtKind::Case(label) = &statement.kind else {
                if let StmtKind::Decl(ast::Decl::Variables(variables)) = &statement.kind
                    && variables
                        .declarators
                        .iter()
                        .any(|declarator| declarator.initializer.is_some())
                    && !variables.specifiers.is_static
                {
                    initialized = Some(variables.span);
                }
                let last = bodies.len() - 1;
                self.breakable(false, |this| {
                    this.statements(std::slice::from_ref(statement), &mut bodies[last])
                });
                continue;
            };
            if let Some(skipped) = initialized.take() {
                let problem = Problem::error(
                    statement.span,
                    "a jump to this label would skip the initialisation of a variable",
                );
                self.fail(*problem.note(skipped, "put braces around the case that declares it"));
            }
            let label = label
                .as_ref()
                .map(|label| {
                    self.constant_integer(label).map(|value| Literal::from_int(scalar, value))
                })
                .transpose();
            match label {
                Ok(label) if seen.insert(label) => labels.push(label),
                Ok(_) => {
                    self.fail(*Problem::error(statement.span, "this switch already has that label"))
                }
                Err(problem) => self.fail(*problem),
            }
            bodies.resize_with(labels.len() + 1, Vec::new);
        }
        if self.living() > living {
            return Err(Problem::unsupported(
                span,
                "a variable with a destructor in a case without braces",
            ));
        }

        // Nothing before the first label runs, but its variables exist.
        out.extend(
            bodies
                .remove(0)
                .into_iter()
                .filter(|statement| matches!(statement, Stmt::Declare { value: None, .. })),
        );
        let mut selector = self.convert_numeric(value, scalar.into());
        if scalar.size() == 8 {
            selector = self.number_labels(selector, &mut labels)?;
        }
        let cases = labels
            .into_iter()
            .map(|label| label.map(|label| label.bits as u32))
            .zip(bodies)
            .collect();
        out.push(Stmt::Switch { selector, cases });
        Ok(())
    }

    /// The IR switches on 32 bits, so a wider selector becomes the number of its label.
    fn number_labels(&mut self, selector: Expr, labels: &mut [Option<Literal>]) -> Result<Expr> {
        let span = selector.span;
        self.once(selector, |this, selector| {
            Ok(labels.iter_mut().flatten().zip(1..).fold(
                Expr::zero(Ty::UINT, span),
                |otherwise, (label, number)| {
                    let value = Expr::literal(std::mem::replace(label, Literal::u32(number)), span);
                    let matches =
                        this.binary_op(ir::BinaryOp::Eq, selector.clone(), value, Ty::BOOL, span);
                    let select =
                        Op::Select { condition: Value(0), then: Value(1), otherwise: Value(2) };
                    this.op(
                        select,
                        vec![matches, Expr::literal(*label, span), otherwise],
                        Ty::UINT,
                        span,
                    )
                },
            ))
        })
    }
}
