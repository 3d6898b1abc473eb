//! Function bodies: checked and lowered once, when first needed.

use std::sync::Arc;

use super::definition::{BodyState, Definition, Origin};
use super::destroy::Lifetimes;
use super::init::Missing;
use super::lint::Locals;
use super::make::build;
use super::scope::Entity;
use super::{MAX_INSTANTIATION_DEPTH, Sema, too_deep};
use crate::ast::{self, BaseType, FunctionBody, FunctionKind};
use crate::ir::{self, FunctionId, Op};
use crate::lower;
use crate::problem::{Cause, Problem, Result};
use crate::source::Span;
use crate::symbol::Symbol;
use crate::tree::{Body, Expr, ExprKind, Stmt, VarId, Variable};
use crate::types::{ClassId, Kind, Ty};

/// The function being checked.
pub(super) struct BodyContext {
    pub function: FunctionId,
    pub written: Arc<ast::Function>,
    pub jumps: Jumps,
    pub lifetimes: Lifetimes,
    /// The variables that are built in the place of the result.
    pub named_results: Vec<VarId>,
    /// Where it first names `volatile` threadgroup memory.
    pub volatile_use: Option<Span>,
    /// `None` once a part of the body was left out, which may have used them.
    pub locals: Option<Locals>,
    pub problems: Vec<Problem>,
}

/// What the statements around the current one allow.
#[derive(Clone, Copy, Default)]
pub(super) struct Jumps {
    pub in_switch: bool,
    /// Whether this is a loop's condition or step, which no statement may jump out of.
    pub in_loop_head: bool,
    /// If there may be a `break`: how many variables with destructors outlive it.
    pub breaks: Option<usize>,
    pub continues: Option<usize>,
}

impl Jumps {
    /// Whether `jump` has a loop or a switch to go to.
    pub fn stays_inside(self, jump: &ast::StmtKind) -> bool {
        match jump {
            ast::StmtKind::Break => self.breaks.is_some(),
            ast::StmtKind::Continue => self.continues.is_some(),
            _ => false,
        }
    }
}

impl Sema {
    /// Checks the functions defined so far, and the program's own templates that they use.
    pub(super) fn check_pending_bodies(&mut self) {
        while let Some(function) = self.unchecked.pop_front() {
            if self.class_is_unfinished(function) {
                continue;
            }
            match self.lowered(function) {
                Ok(Some(lowered)) => {
                    let callees = self.note_callees(function, &lowered);
                    self.unchecked.extend(
                        callees.into_iter().filter(|callee| {
                            !self.functions[callee.index()].name().span.is_builtin()
                        }),
                    );
                    self.check_entry(function);
                }
                Ok(None) => {}
                // Other errors may only follow from the refusal, so they too wait for an entry point.
                Err(problems)
                    if problems.iter().any(|problem| problem.cause == Cause::Unsupported) => {}
                Err(problems) => problems.into_iter().for_each(|problem| self.report(problem)),
            }
        }
    }

    /// Whether `function` belongs to a class whose own definition failed.
    fn class_is_unfinished(&self, function: FunctionId) -> bool {
        self.function(function)
            .method
            .is_some_and(|method| self.types.class(method.class).layout.is_none())
    }

    /// Records where each function that `caller` uses was first used, and gives those.
    pub(super) fn note_callees(
        &mut self,
        caller: FunctionId,
        lowered: &ir::Function,
    ) -> Vec<FunctionId> {
        let depth = self
            .function(caller)
            .origin
            .filter(|_| self.is_instance(caller))
            .map_or(0, |origin| origin.depth)
            + 1;
        let mut first_used = Vec::new();
        ir::for_each_op(&lowered.body, &mut |op, _, at| {
            if let Op::Call(callee, _) = *op
                && callee != caller
                && self.functions[callee.index()].origin.is_none()
            {
                self.functions[callee.index()].origin =
                    Some(Origin { at, inside: Some(caller), depth });
                first_used.push(callee);
            }
        });
        first_used
    }

    fn is_instance(&self, function: FunctionId) -> bool {
        let function = self.function(function);
        self.scope(function.declaration.scope).in_template || function.name().span.is_builtin()
    }

    /// The IR of `function`; `None` if it has no body yet, or is being checked.
    pub(super) fn lowered(
        &mut self,
        function: FunctionId,
    ) -> std::result::Result<Option<Arc<ir::Function>>, Vec<Problem>> {
        if let BodyState::Unchecked = self.function(function).body {
            let Some(definition) = self.definition(function).map_err(|problem| vec![*problem])?
            else {
                return Ok(None);
            };
            self.function_mut(function).body = BodyState::Checking;
            let probing = std::mem::take(&mut self.probing);
            let outcome = self.check_body(function, &definition);
            self.probing = probing;
            self.function_mut(function).body = match outcome {
                Ok(lowered) => BodyState::Lowered(Arc::new(lowered)),
                Err(problems) => BodyState::Failed(
                    problems
                        .into_iter()
                        .map(|problem| self.with_origins(problem, function))
                        .collect(),
                ),
            };
        }
        match &self.function(function).body {
            BodyState::Lowered(lowered) => Ok(Some(lowered.clone())),
            BodyState::Failed(problems) => Err(problems.clone()),
            BodyState::Unchecked | BodyState::Checking => Ok(None),
        }
    }

    /// As [`Self::lowered`], for a use at `at` that can't go on without the body.
    pub(super) fn require_body(
        &mut self,
        function: FunctionId,
        at: Span,
    ) -> Result<Arc<ir::Function>> {
        let inside = self.cx.body.as_ref().map(|body| body.function);
        let had_origin = self.function(function).origin.is_some();
        self.function_mut(function).origin.get_or_insert(Origin { at, inside, depth: 0 });
        let outcome = self.lowered(function);
        if !had_origin {
            self.function_mut(function).origin = None;
        }
        match outcome {
            Ok(Some(lowered)) => Ok(lowered),
            Ok(None) => Err(Problem::error(
                at,
                format!("'{}' is needed here before it is defined", self.function_name(function)),
            )),
            Err(mut problems) => Err(Box::new(problems.swap_remove(0))),
        }
    }

    pub(super) fn result_type(&mut self, function: FunctionId, at: Span) -> Result<Ty> {
        if self.function(function).result.is_none() {
            self.require_body(function, at)?;
        }
        Ok(self.function(function).result.unwrap_or(Ty::VOID))
    }

    /// Adds the chain of instantiations that led to `function`.
    fn with_origins(&self, problem: Problem, function: FunctionId) -> Problem {
        let (mut problem, mut next) = (Box::new(problem), Some(function));
        for _ in 0..MAX_INSTANTIATION_DEPTH {
            let Some((function, origin)) = next
                .filter(|&id| self.is_instance(id))
                .and_then(|id| Some((id, self.function(id).origin?)))
            else {
                break;
            };
            problem = problem.instantiated(origin.at, &self.function_name(function));
            next = origin.inside;
        }
        *problem
    }

    fn check_body(
        &mut self,
        function: FunctionId,
        definition: &Definition,
    ) -> std::result::Result<ir::Function, Vec<Problem>> {
        let written = &definition.written;
        let mut problems = Vec::new();
        // A body is checked in the scope of its definition, wherever it was first needed.
        let body = self.instantiating(definition.scope, written.name.span, |this| {
            if this
                .function(function)
                .origin
                .is_some_and(|origin| origin.depth > MAX_INSTANTIATION_DEPTH)
            {
                return Err(too_deep(written.name.span));
            }
            this.cx.body = Some(Box::new(BodyContext {
                function,
                written: written.clone(),
                jumps: Jumps::default(),
                lifetimes: Lifetimes::default(),
                named_results: Vec::new(),
                volatile_use: None,
                locals: Some(Locals::new()),
                problems: Vec::new(),
            }));
            // A faulty statement is noted in the context and skipped, so that all are reported.
            let body = this.in_block(|this| this.body(function, written));
            problems = this.cx.body.take().map(|context| context.problems).unwrap_or_default();
            body
        });
        // Only a body with no fault is lowered.
        match body.and_then(|body| {
            if problems.is_empty() {
                lower::function(&self.types, &body).map(Some)
            } else {
                Ok(None)
            }
        }) {
            Ok(Some(lowered)) => return Ok(lowered),
            Ok(None) => {}
            Err(problem) => problems.push(*problem),
        }
        Err(problems)
    }

    fn body(&mut self, function: FunctionId, written: &ast::Function) -> Result<Body> {
        let (mut parameters, mut statements) = (Vec::new(), Vec::new());
        // A method takes its object as a first parameter, by reference.
        if let Some(method) = self.function(function).method
            && let Some(ty) = self.object_type(method)
        {
            self.complete(ty, written.name.span)?;
            let reference = self.types.reference(ty, false);
            let (variable, object) =
                self.local(Some(Symbol::new("self")), reference, written.name.span);
            parameters.push(variable);
            self.cx.this = Some(object);
        }
        for (index, parameter) in written.parameters.iter().enumerate() {
            for variable in self.declare_parameter(function, parameter, index)? {
                self.note_volatile_use(variable.ty, parameter.ty.span);
                parameters.push(variable);
            }
        }
        // A constructor initialises the bases and members before its own statements run.
        if let (FunctionKind::Constructor, Some(object)) = (written.kind, self.cx.this.clone()) {
            statements
                .extend(self.constructor_prologue(&object, written)?.into_iter().map(Stmt::Expr));
        }
        if let FunctionBody::Defined(body) = &written.body {
            self.destroying(&mut statements, |this, out| this.statements(body, out));
        }
        statements.splice(0..0, self.lockstep_marker());
        if self.has_destructors {
            self.require_destruction(&statements)?;
        }
        // If no `return` gave `auto` a meaning, it is `void`.
        let result = *self.function_mut(function).result.get_or_insert(Ty::VOID);
        let is_clean = self.cx.body.as_ref().is_some_and(|body| body.problems.is_empty());
        if is_clean {
            self.lint_body(&statements, written.span);
        }
        if !result.is_void()
            && is_clean
            && !written.span.is_builtin()
            && Stmt::may_reach_end(&statements)
        {
            let message =
                format!("'{}' may end without returning a value", written.name.last.ident.symbol);
            self.report(*Problem::warning(written.name.span, message));
        }
        // The name goes into the generated code, where `operator+` would be no identifier.
        let name = written.name.last.ident.symbol;
        let name = if name.as_str().starts_with("operator")
            && !name.as_str().bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        {
            Symbol::new("operator")
        } else {
            name
        };
        let mut body = Body { name, parameters, result, statements, span: written.name.span };
        self.loop_tail_calls(function, &mut body);
        Ok(body)
    }

    fn declare_parameter(
        &mut self,
        function: FunctionId,
        parameter: &ast::Parameter,
        index: usize,
    ) -> Result<Vec<Variable>> {
        let resolve = |this: &mut Self| this.parameter_type(parameter, index);
        let types = self.expand_if(parameter.is_pack, parameter.span, resolve)?;
        let (mut variables, mut entities) = (Vec::new(), Vec::new());
        for ty in types {
            self.complete(ty, parameter.span)?;
            let (variable, place) =
                self.local(parameter.name.map(|name| name.symbol), ty, parameter.span);
            variables.push(variable);
            entities.push(Entity::value(place, ty, Some(function)));
        }
        if let Some(name) = parameter.name {
            self.declare(
                name,
                if parameter.is_pack { Entity::Pack(entities.into()) } else { entities.remove(0) },
            )?;
        }
        Ok(variables)
    }

    /// A new variable, and the place that names it or, for a reference, what it refers to.
    pub(super) fn local(&mut self, name: Option<Symbol>, ty: Ty, span: Span) -> (Variable, Expr) {
        let id = self.new_variable();
        (
            Variable { id, name, ty },
            Expr::place(ExprKind::Variable(id), self.types.without_reference(ty), span),
        )
    }

    /// What a constructor does before its body: the bases and the members, in their order.
    fn constructor_prologue(
        &mut self,
        object: &Expr,
        written: &ast::Function,
    ) -> Result<Vec<Expr>> {
        let Some((class, layout)) =
            object.ty.class().and_then(|class| Some((class, self.types.layout(class)?)))
        else {
            return Ok(Vec::new());
        };
        let (mut given, mut nested) = (vec![None; layout.fields.len()], Vec::new());
        let mut targets = Vec::new();
        for ast::MemberInitializer { target, value, is_pack } in &written.member_initializers {
            targets.extend(self.expand_if(*is_pack, target.span, |this| {
                let member = this.initialized_member(class, target);
                let ty = match &member {
                    Some((_, member)) => member.ty,
                    None => this.resolve_concrete(target)?,
                };
                Ok((member, ty, this.initial_value(ty, value, target.span)?, target.span))
            })?);
        }
        for (member, ty, value, span) in targets {
            let is_target = |field: &crate::types::Field| match &member {
                Some((name, _)) => field.name == Some(*name),
                None => field.is_base && field.ty.kind == ty.kind,
            };
            match (layout.fields.iter().position(is_target), &member) {
                (Some(index), _) => given[index] = Some(value),
                // A member of an anonymous struct or union.
                (None, Some((_, member))) => nested.push((member.clone(), value)),
                (None, None) if ty.kind == Kind::Class(class) => {
                    return Ok(vec![object.clone().init(value)]);
                }
                (None, None) => {
                    return Err(Problem::error(
                        span,
                        format!(
                            "'{}' is neither a member nor a base of '{}'",
                            self.show(ty),
                            self.show(object.ty)
                        ),
                    ));
                }
            }
        }
        // An anonymous struct or union is initialised in its turn, and its members in theirs.
        nested.sort_by_key(|(member, _)| (member.offset, member.bits.map(|bits| bits.shift)));
        for (field, given) in layout.fields.iter().zip(&mut given) {
            if field.name.is_some() || field.is_base {
                continue;
            }
            let end = field.offset + self.types.size(field.ty);
            let inside = nested.extract_if(.., |(member, _)| member.offset < end);
            let steps: Vec<_> = inside
                .map(|(member, value)| {
                    self.field_of(object.clone(), &member, value.span).init(value)
                })
                .collect();
            if !steps.is_empty() {
                let defaults = self.default_value(field.ty, Missing::Unset, field.span)?;
                *given = Some(build(self.placeholder(field.ty, field.span), defaults, steps));
            }
        }
        self.member_steps(class, object, given, Missing::Unset)
    }

    fn initialized_member(
        &self,
        class: ClassId,
        target: &ast::TypeExpr,
    ) -> Option<(Symbol, Arc<super::scope::Member>)> {
        let BaseType::Named(name) = &*target.base else { return None };
        let name = name.last.ident.symbol;
        if let Entity::Field(member) = self.own(self.class(class).scope, name)? {
            Some((name, member.clone()))
        } else {
            None
        }
    }
}
