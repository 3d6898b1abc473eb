//! The `switch` statement and its labels.

use std::collections::BTreeMap;

use super::Sema;
use super::promotion::promote;
use crate::ast::{self, CaseLabel, Condition, StmtKind};
use crate::ir::{self, Literal, Op, Scalar, Value};
use crate::problem::{Problem, Result};
use crate::source::Span;
use crate::tree::{Expr, Stmt};
use crate::types::Ty;

/// The labels of one switch.
#[derive(Default)]
struct Labels {
    /// In source order: the first value of each, or `None` for `default`.
    firsts: Vec<Option<Literal>>,
    /// The last value of each by its first, which differ only for a range.
    ranges: BTreeMap<i128, i128>,
}

impl Sema {
    pub(super) fn switch(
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
        let mut labels = Labels::default();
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
            if let Err(problem) =
                self.add_label(&mut labels, label.as_ref(), scalar, statement.span)
            {
                self.fail(*problem);
            }
            bodies.resize_with(labels.firsts.len() + 1, Vec::new);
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
        let selector = self.convert_numeric(value, scalar.into());
        let mut selector = self.fold_ranges(selector, scalar, &labels)?;
        if scalar.size() == 8 {
            selector = self.number_labels(selector, &mut labels.firsts)?;
        }
        let cases = labels
            .firsts
            .into_iter()
            .map(|label| label.map(|label| label.bits as u32))
            .zip(bodies)
            .collect();
        out.push(Stmt::Switch { selector, cases });
        Ok(())
    }

    /// Adds `written`, which is `None` for `default`. An empty range adds nothing.
    fn add_label(
        &mut self,
        labels: &mut Labels,
        written: Option<&CaseLabel>,
        scalar: Scalar,
        span: Span,
    ) -> Result<()> {
        let repeated = || Problem::error(span, "this switch already has that label");
        let Some(CaseLabel { first, last }) = written else {
            if labels.firsts.contains(&None) {
                return Err(repeated());
            }
            labels.firsts.push(None);
            return Ok(());
        };
        let mut value = |written| {
            Result::Ok(Literal::from_int(scalar, self.constant_integer(written)?).to_int())
        };
        let first = value(first)?;
        let last = last.as_deref().map_or(Ok(first), value)?;
        if first > last {
            self.report(*Problem::warning(span, "this range of cases is empty"));
            return Ok(());
        }
        if labels.ranges.range(..=last).next_back().is_some_and(|(_, &end)| end >= first) {
            return Err(repeated());
        }
        labels.ranges.insert(first, last);
        labels.firsts.push(Some(Literal::from_int(scalar, first)));
        Ok(())
    }

    /// The IR's labels are single values, so a selector within a range becomes the first of it.
    fn fold_ranges(&mut self, selector: Expr, scalar: Scalar, labels: &Labels) -> Result<Expr> {
        let mut ranges = labels.ranges.iter().filter(|(first, last)| first != last).peekable();
        if ranges.peek().is_none() {
            return Ok(selector);
        }
        let (ty, span) = (selector.ty, selector.span);
        self.once(selector, |this, selector| {
            Ok(ranges.fold(selector.clone(), |otherwise, (&first, &last)| {
                let [first, last] =
                    [first, last].map(|end| Expr::literal(Literal::from_int(scalar, end), span));
                let [above, below] = [(ir::BinaryOp::Ge, first.clone()), (ir::BinaryOp::Le, last)]
                    .map(|(op, end)| this.binary_op(op, selector.clone(), end, Ty::BOOL, span));
                let is_within = this.binary_op(ir::BinaryOp::And, above, below, Ty::BOOL, span);
                let select =
                    Op::Select { condition: Value(0), then: Value(1), otherwise: Value(2) };
                this.op(select, vec![is_within, first, otherwise], ty, span)
            }))
        })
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
