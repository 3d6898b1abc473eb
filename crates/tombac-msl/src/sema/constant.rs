//! Constant expressions. What doesn't fold as it is built is lowered and interpreted.

use std::sync::Arc;

use super::Sema;
use super::definition::GlobalSource;
use crate::constants::{ConstantValue, ConstantValues};
use crate::ir::{self, Constant, FunctionId, GlobalId, Literal, Op, Scalar, interpret};
use crate::problem::{Cause, Problem, Result};
use crate::source::Span;
use crate::tree::{Expr, ExprKind};
use crate::types::{Kind, Ty};
use crate::{ast, lower};

impl Sema {
    /// The value of `expr`. Without `constants`, reading a function constant is an error.
    pub(super) fn evaluate(
        &mut self,
        expr: &Expr,
        constants: Option<&ConstantValues>,
    ) -> Result<Constant> {
        if let Some(constant) = expr.constant() {
            return Ok(constant.clone());
        }
        let run = |this: &mut Self, function: ir::Function| {
            this.instantiating(this.cx.scope, expr.span, |sema| {
                interpret::evaluate(&function, &mut Host { sema, constants })
            })
        };
        match lower::expression(&self.types, expr, false) {
            Ok(function) => run(self, function),
            // It names a variable, which is fine as long as that is never read.
            Err(unknown) => lower::expression(&self.types, expr, true)
                .and_then(|function| run(self, function))
                .ok()
                .filter(|_| !self.types.holds_resources(expr.ty))
                .ok_or(unknown),
        }
    }

    pub(super) fn constant_literal(&mut self, value: Expr) -> Result<Literal> {
        self.literal_with(value, None)
    }

    fn literal_with(&mut self, value: Expr, constants: Option<&ConstantValues>) -> Result<Literal> {
        self.lint_constant(&value);
        let constant = self.evaluate(&value, constants)?;
        let scalar =
            self.types.scalar(value.ty).or(value.ty.is_member_pointer().then_some(Scalar::U64));
        let literal = scalar.and_then(|scalar| constant.literal(scalar));
        literal.ok_or_else(|| {
            Problem::error(
                value.span,
                format!("a constant number is needed here, not '{}'", self.show(value.ty)),
            )
        })
    }

    pub(super) fn constant_integer(&mut self, written: &ast::Expr) -> Result<i128> {
        self.integer_with(written, None)
    }

    pub(super) fn integer_with(
        &mut self,
        written: &ast::Expr,
        constants: Option<&ConstantValues>,
    ) -> Result<i128> {
        let value = self.expr(written).and_then(|value| self.arithmetic_operand(value))?;
        if self.types.scalar(value.ty).is_none_or(|scalar| scalar.is_float()) {
            return Err(Problem::error(
                written.span,
                format!("an integer constant is needed here, not '{}'", self.show(value.ty)),
            ));
        }
        Ok(self.literal_with(value, constants)?.to_int())
    }

    pub(super) fn constant_condition(&mut self, written: &ast::Expr) -> Result<bool> {
        let value = self.expr(written).and_then(|value| self.condition(value))?;
        Ok(self.constant_literal(value)?.bits != 0)
    }

    /// Whether evaluating `expr` is worth trying: C++ could count it as a constant expression.
    pub(super) fn may_be_constant(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Const(_) => true,
            ExprKind::Variable(_) => expr.is_value(),
            ExprKind::Global(global) => matches!(
                self.global(*global).source,
                GlobalSource::Known(_) | GlobalSource::Postponed(..) | GlobalSource::Initializer(_)
            ),
            ExprKind::Op(op, operands) => {
                let is_allowed = match op {
                    Op::Call(function, _) => {
                        self.function(*function).written().specifiers.is_constexpr
                            || self.function(*function).name().span.is_builtin()
                                && !operands.is_empty()
                    }
                    op => op.is_pure(),
                };
                is_allowed && operands.iter().all(|operand| self.may_be_constant(operand))
            }
            ExprKind::Load(inner)
            | ExprKind::AddressOf(inner)
            | ExprKind::Deref(inner)
            | ExprKind::Field(inner, _)
            | ExprKind::Lanes(inner, _)
            | ExprKind::Temporary(inner) => self.may_be_constant(inner),
            ExprKind::Element { base: a, index: b, .. }
            | ExprKind::Let { value: a, body: b, .. } => {
                self.may_be_constant(a) && self.may_be_constant(b)
            }
            ExprKind::Conditional(parts) => parts.iter().all(|part| self.may_be_constant(part)),
            _ => false,
        }
    }

    /// Reports what is wrong with a global's initialiser, as far as that shows before linking.
    pub(super) fn check_global(&mut self, global: GlobalId) -> Result<()> {
        self.small_constant(global).map(drop)
    }

    /// The value of a global that is a number or a sampler and is known now, to use in its place.
    pub(super) fn small_constant(&mut self, global: GlobalId) -> Result<Option<Constant>> {
        self.analyse_global(global)?;
        let declared = self.global(global);
        let is_small = matches!(
            declared.ty.kind,
            Kind::Scalar(_)
                | Kind::SignedChar
                | Kind::MemberPointer { .. }
                | Kind::Enum(_)
                | Kind::Vector { .. }
                | Kind::Matrix { .. }
                | Kind::Sampler
        );
        match &declared.source {
            GlobalSource::Known(constant) if is_small => Ok(Some(constant.clone())),
            // An initialiser may call what is defined later; a lasting failure shows on lowering.
            GlobalSource::Initializer(_) if is_small => {
                Ok(self.probe(|this| this.global_value(global, None, Span::NONE))?.ok())
            }
            _ => Ok(None),
        }
    }

    /// Analyses the initialiser of a static member.
    pub(super) fn analyse_global(&mut self, global: GlobalId) -> Result<()> {
        let (name, ty) = (self.global(global).name, self.global(global).ty);
        match self.global(global).source.clone() {
            GlobalSource::Postponed(initializer, scope) => {
                self.globals[global.index()].source = GlobalSource::Evaluating;
                let value = self.instantiating(scope, name.span, |this| {
                    this.complete(ty, name.span)?;
                    this.initial_value(ty, &initializer, name.span)
                });
                self.globals[global.index()].source = value.map_or_else(
                    |problem| GlobalSource::Failed(problem.into()),
                    GlobalSource::from,
                );
                self.analyse_global(global)
            }
            GlobalSource::Failed(problem) => Err(Box::new((*problem).clone())),
            _ => Ok(()),
        }
    }

    /// The value of a global that is read at `at`.
    pub(super) fn global_value(
        &mut self,
        global: GlobalId,
        constants: Option<&ConstantValues>,
        at: Span,
    ) -> Result<Constant> {
        let global = self.linked_global(global, at)?;
        self.analyse_global(global)?;
        let (name, ty) = (self.global(global).name.symbol, self.global(global).ty);
        let source = self.global(global).source.clone();
        let unknown = |what| {
            Problem::error(at, format!("'{name}' is {what}, so it is not a constant expression"))
        };
        match (&source, constants) {
            (GlobalSource::Known(constant), _) => Ok(constant.clone()),
            (GlobalSource::Initializer(value), _) | (GlobalSource::Specialized(value), Some(_)) => {
                // The first evaluation goes without function constants, so that its value can be
                // kept for every entry point. `Evaluating` catches a value that needs itself.
                let is_first = matches!(source, GlobalSource::Initializer(_));
                self.globals[global.index()].source = GlobalSource::Evaluating;
                let outcome = self.evaluate(value, constants.filter(|_| !is_first));
                self.globals[global.index()].source = match &outcome {
                    Ok(constant) if is_first => GlobalSource::Known(constant.clone()),
                    Err(problem) if is_first && problem.cause == Cause::NeedsConstants => {
                        GlobalSource::Specialized(value.clone())
                    }
                    _ => source.clone(),
                };
                match outcome {
                    // It turned out to need them, and has been marked so: try again with them.
                    Err(problem)
                        if is_first
                            && problem.cause == Cause::NeedsConstants
                            && constants.is_some() =>
                    {
                        self.global_value(global, constants, at)
                    }
                    outcome => outcome,
                }
            }
            (GlobalSource::FunctionConstant(index), Some(constants)) => {
                match given(constants, *index, name.as_str()) {
                    Some(value) => self.function_constant_value(global, value),
                    None if constants.default_to_zero => Ok(Constant::Zero),
                    None => Err(Problem::error(
                        at,
                        format!("the function constant '{name}' (index {index}) has no value"),
                    )
                    .caused_by(Cause::Unset(name))),
                }
            }
            (GlobalSource::IsDefined(tested), Some(constants)) => {
                let tested = self.global(*tested);
                let is_given = matches!(tested.source, GlobalSource::FunctionConstant(index) if given(constants, index, tested.name.symbol.as_str()).is_some());
                Ok(Constant::Scalar(Literal::bool(is_given)))
            }
            (
                GlobalSource::FunctionConstant(_)
                | GlobalSource::IsDefined(_)
                | GlobalSource::Specialized(_),
                None,
            ) => Err(unknown("set through function constants").caused_by(Cause::NeedsConstants)),
            (GlobalSource::Evaluating, _) => {
                Err(Problem::error(at, format!("the value of '{name}' depends on itself")))
            }
            _ if ty.is_read_only() => Err(unknown("given at run time")),
            _ => Err(unknown("a variable")),
        }
    }

    fn function_constant_value(&self, global: GlobalId, value: &ConstantValue) -> Result<Constant> {
        let declared = self.global(global);
        let given = u8::try_from(value.lanes.len()).ok().map(|lanes| (value.scalar, lanes));
        if given != self.types.ir(declared.ty).lanes() {
            let (name, ty) = (declared.name, self.show(declared.ty.unqualified()));
            let given =
                self.show(Ty::with_lanes(value.scalar, given.map_or(u8::MAX, |(_, lanes)| lanes)));
            return Err(Problem::error(
                name.span,
                format!(
                    "the function constant '{}' is a '{ty}', but is given a '{given}'",
                    name.symbol
                ),
            ));
        }
        let lane = |&bits: &u64| Constant::Scalar(Literal::from_bits(value.scalar, bits));
        Ok(if let [only] = &value.lanes[..] {
            lane(only)
        } else {
            Constant::Composite(value.lanes.iter().map(lane).collect())
        })
    }
}

fn given<'a>(constants: &'a ConstantValues, index: u32, name: &str) -> Option<&'a ConstantValue> {
    constants.by_index.get(&index).or_else(|| constants.by_name.get(name))
}

struct Host<'a> {
    sema: &'a mut Sema,
    constants: Option<&'a ConstantValues>,
}

impl interpret::Host for Host<'_> {
    fn function(&mut self, id: FunctionId, at: Span) -> Result<Arc<ir::Function>> {
        let id = self.sema.linked_function(id, at)?;
        self.sema.require_body(id, at)
    }

    fn global(&mut self, id: GlobalId, at: Span) -> Result<(ir::Type, Constant)> {
        let value = self.sema.global_value(id, self.constants, at)?;
        let id = self.sema.linked_global(id, at)?;
        Ok((self.sema.types.ir(self.sema.global(id).ty), value))
    }
}
