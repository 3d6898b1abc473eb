//! Functions and their statements.

use std::mem;

use naga::{Expression, Handle, Statement, SwitchCase, SwitchValue};

use super::{ModuleEmitter, NOWHERE};
use crate::ir::{
    Block, Case, Constant, Function, Literal, LocalId, Op, StmtKind, Type, Value, any_stmt,
    breaks_out,
};
use crate::problem::Result;
use crate::source::Span;

pub(super) type Expr = Handle<Expression>;

/// A taller tree of expressions is cut by a `let`, since parsers and writers recurse on it.
const MAX_HEIGHT: u8 = 16;

/// A value that has been emitted.
#[derive(Clone, Copy)]
struct Known<'p> {
    expr: Expr,
    constant: Option<&'p Constant>,
    height: u8,
}

pub(super) struct FunctionEmitter<'m, 'p> {
    pub module: &'m mut ModuleEmitter<'p>,
    pub source: &'p Function,
    pub span: Span,
    /// The pointer to the struct that `main` returns.
    pub output: Option<Expr>,
    out: naga::Function,
    values: Vec<Option<Known<'p>>>,
    locals: Vec<Option<Expr>>,
    block: naga::Block,
    /// The first expression that no `Emit` covers yet.
    unemitted: usize,
}

impl<'m, 'p> FunctionEmitter<'m, 'p> {
    fn new(module: &'m mut ModuleEmitter<'p>, source: &'p Function) -> Self {
        Self {
            module,
            source,
            span: source.span,
            output: None,
            out: naga::Function { name: Some(source.name.to_string()), ..Default::default() },
            values: vec![None; source.values.len()],
            locals: vec![None; source.locals.len()],
            block: naga::Block::new(),
            unemitted: 0,
        }
    }

    /// Whether `expr` composes a vector from parts of which one is a constant zero.
    pub fn has_zero_lane(&self, expr: Expr) -> bool {
        let Expression::Compose { components, .. } = &self.out.expressions[expr] else {
            return false;
        };
        components.iter().any(|&lane| {
            use naga::Literal::{I16, I32, I64, U16, U32, U64};
            matches!(
                self.out.expressions[lane],
                Expression::ZeroValue(_)
                    | Expression::Literal(I16(0) | U16(0) | I32(0) | U32(0) | I64(0) | U64(0))
            )
        })
    }

    pub fn helper(
        module: &'m mut ModuleEmitter<'p>,
        source: &'p Function,
    ) -> Result<naga::Function> {
        let mut this = Self::new(module, source);
        for (index, parameter) in (0..).zip(&source.parameters) {
            let info = &source.values[parameter.index()];
            let (name, ty) = (info.name.map(|name| name.to_string()), this.module.ty(&info.ty)?);
            this.out.arguments.push(naga::FunctionArgument { name, ty, binding: None });
            let expr = this.add(Expression::FunctionArgument(index));
            this.values[parameter.index()] = Some(Known { expr, constant: None, height: 0 });
        }
        if let Some(result) = &source.result {
            this.out.result =
                Some(naga::FunctionResult { ty: this.module.ty(result)?, binding: None });
        }
        this.finish()
    }

    pub fn main(module: &'m mut ModuleEmitter<'p>) -> Result<naga::Function> {
        let program = module.program;
        let mut this = Self::new(module, &program.main);
        for port in &program.native.inputs {
            let (name, ty) = (Some(port.name.to_string()), this.module.ty(&port.ty)?);
            this.out.arguments.push(naga::FunctionArgument {
                name,
                ty,
                binding: Some(port.binding.clone()),
            });
        }
        let mut fields = Vec::new();
        for port in &program.native.outputs {
            fields.push((
                port.name.to_string(),
                this.module.ty(&port.ty)?,
                Some(port.binding.clone()),
            ));
        }
        if !fields.is_empty() {
            let ty = this.module.types.record(&mut this.module.module, "Output", fields)?;
            this.out.result = Some(naga::FunctionResult { ty, binding: None });
            this.output = Some(this.variable(Some("output"), ty));
        }
        this.finish()
    }

    fn finish(mut self) -> Result<naga::Function> {
        self.statements(&self.source.body)?;
        if self.out.result.is_some() && !matches!(self.block.last(), Some(Statement::Return { .. }))
        {
            self.leave(None);
        }
        self.flush();
        self.out.body = self.block;
        Ok(self.out)
    }

    pub fn add(&mut self, expression: Expression) -> Expr {
        if expression.needs_pre_emit() {
            return self.add_result(expression);
        }
        self.out.expressions.append(expression, NOWHERE)
    }

    /// Adds an expression that no `Emit` may cover, such as the result of a statement.
    pub fn add_result(&mut self, expression: Expression) -> Expr {
        self.flush();
        self.unemitted += 1;
        self.out.expressions.append(expression, NOWHERE)
    }

    fn flush(&mut self) {
        let start = mem::replace(&mut self.unemitted, self.out.expressions.len());
        if start < self.unemitted {
            self.block.push(Statement::Emit(self.out.expressions.range_from(start)), NOWHERE);
        }
    }

    pub fn push(&mut self, statement: Statement) {
        self.flush();
        self.block.push(statement, NOWHERE);
    }

    pub fn nested(&mut self, fill: impl FnOnce(&mut Self) -> Result<()>) -> Result<naga::Block> {
        self.flush();
        let outer = mem::take(&mut self.block);
        fill(self)?;
        self.flush();
        Ok(mem::replace(&mut self.block, outer))
    }

    /// The pointer to a new variable.
    pub fn variable(&mut self, name: Option<&str>, ty: Handle<naga::Type>) -> Expr {
        let variable = naga::LocalVariable { name: name.map(str::to_owned), ty, init: None };
        let variable = self.out.local_variables.append(variable, NOWHERE);
        self.add(Expression::LocalVariable(variable))
    }

    pub fn local(&mut self, id: LocalId) -> Result<Expr> {
        if let Some(known) = self.locals[id.index()] {
            return Ok(known);
        }
        let local = &self.source.locals[id.index()];
        let ty = self.module.ty(&local.ty)?;
        let pointer = self.variable(local.name.as_ref().map(|name| name.as_str()), ty);
        self.locals[id.index()] = Some(pointer);
        Ok(pointer)
    }

    fn known(&self, value: Value) -> Known<'p> {
        self.values[value.index()].expect("a value is defined before it is used")
    }

    pub fn value(&self, value: Value) -> Expr {
        self.known(value).expr
    }

    pub fn constant_of(&self, value: Value) -> Option<&'p Constant> {
        self.known(value).constant
    }

    fn statements(&mut self, block: &'p Block) -> Result<()> {
        for stmt in block {
            self.span = stmt.span;
            match &stmt.kind {
                StmtKind::Let(value, op) => self.define(*value, op)?,
                StmtKind::Do(op) => self.effect(op)?,
                StmtKind::If { condition, then, otherwise } => {
                    let accept = self.nested(|this| this.statements(then))?;
                    let reject = self.nested(|this| this.statements(otherwise))?;
                    self.push(Statement::If { condition: self.value(*condition), accept, reject });
                }
                StmtKind::Loop { body, continuing, break_if } => {
                    // Tint rejects a loop that has no way out.
                    let is_endless = break_if.is_none()
                        && !breaks_out(body)
                        && !any_stmt(body, |kind| matches!(kind, StmtKind::Return(_)));
                    let never =
                        is_endless.then(|| self.literal(Literal::bool(false))).transpose()?;
                    let body = self.nested(|this| this.statements(body))?;
                    let continuing = self.nested(|this| this.statements(continuing))?;
                    let break_if = break_if.map(|condition| self.value(condition)).or(never);
                    self.push(Statement::Loop { body, continuing, break_if });
                }
                StmtKind::Switch { selector, cases } => {
                    let cases = self.cases(*selector, cases)?;
                    self.push(Statement::Switch { selector: self.value(*selector), cases });
                }
                StmtKind::Break => self.push(Statement::Break),
                StmtKind::Continue => self.push(Statement::Continue),
                StmtKind::Return(value) => self.leave(value.map(|value| self.value(value))),
            }
        }
        Ok(())
    }

    fn define(&mut self, value: Value, op: &'p Op) -> Result<()> {
        let (info, first) = (&self.source.values[value.index()], self.out.expressions.len());
        if info.ty.lanes().is_some_and(|(scalar, _)| scalar.size() == 2) {
            // naga's writer enables an extension only for the types that the module declares.
            self.module.ty(&info.ty)?;
        }
        let expr = self.expression(op, &info.ty)?;
        let mut height = 1;
        op.for_each_operand(|&operand| height = height.max(self.known(operand).height + 1));
        let constant = if let Op::Const(constant) = op { Some(constant) } else { None };
        let is_new = expr.index() >= first && !self.out.expressions[expr].needs_pre_emit();
        let name = info.name.as_ref().map(|name| name.as_str()).filter(|_| constant.is_none());
        if let Some(name) = name.or((height >= MAX_HEIGHT).then_some("part")).filter(|_| is_new) {
            self.out.named_expressions.insert(expr, name.to_owned());
            height = 0;
        }
        self.values[value.index()] = Some(Known { expr, constant, height: height.min(MAX_HEIGHT) });
        Ok(())
    }

    /// Returns `value`, or else the outputs, or else zero.
    fn leave(&mut self, value: Option<Expr>) {
        let value = value.or_else(|| match (self.output, &self.out.result) {
            (Some(pointer), _) => Some(self.add(Expression::Load { pointer })),
            (None, Some(result)) => Some(self.add(Expression::ZeroValue(result.ty))),
            (None, None) => None,
        });
        self.push(Statement::Return { value });
    }

    /// Only a case without statements falls into the next one.
    fn cases(&mut self, selector: Value, cases: &'p [Case]) -> Result<Vec<SwitchCase>> {
        let is_signed = *self.source.ty(selector) == Type::I32;
        let mut emitted = Vec::with_capacity(cases.len() + 1);
        for (position, case) in cases.iter().enumerate() {
            let value = match case.value {
                Some(bits) if is_signed => SwitchValue::I32(bits as i32),
                Some(bits) => SwitchValue::U32(bits),
                None => SwitchValue::Default,
            };
            let body = self.nested(|this| this.statements(&case.body))?;
            let fall_through = case.body.is_empty() && position + 1 < cases.len();
            emitted.push(SwitchCase { value, body, fall_through });
        }
        if cases.iter().all(|case| case.value.is_some()) {
            let body = naga::Block::new();
            emitted.push(SwitchCase { value: SwitchValue::Default, body, fall_through: false });
        }
        Ok(emitted)
    }
}
