//! Calls of functions, methods and function objects.

use std::sync::Arc;

use crate::ast::{self, FunctionBody, Name};
use crate::ir::{FunctionId, Op, Value};
use crate::problem::{Problem, Result};
use crate::sema::Sema;
use crate::sema::candidate::{Call, OverloadSet, UserConversions};
use crate::sema::make::addressable;
use crate::sema::scope::{Callables, Entity, ScopeId};
use crate::sema::syntax::is_qualified;
use crate::source::Span;
use crate::symbol::Symbol;
use crate::tree::{Expr, ExprKind};
use crate::types::Kind;

impl Sema {
    pub(super) fn call(
        &mut self,
        callee: &ast::Expr,
        arguments: &[Arc<ast::Expr>],
        span: Span,
    ) -> Result<Expr> {
        match &callee.kind {
            ast::ExprKind::Name(name) => self.call_named(name, arguments, span),
            ast::ExprKind::Member { name, .. } if name.last.ident.symbol.as_str() == "~" => {
                Err(Problem::unsupported(span, "calling a destructor by name"))
            }
            ast::ExprKind::Member { base, is_arrow, name } => {
                let (object, arguments) =
                    (self.member_base(base, *is_arrow)?, self.arguments(arguments)?);
                self.call_member(object, name, arguments, span)
            }
            ast::ExprKind::Paren(inner)
                if matches!(
                    inner.kind,
                    ast::ExprKind::Member { .. } | ast::ExprKind::PointedMember { .. }
                ) =>
            {
                self.call(inner, arguments, span)
            }
            ast::ExprKind::PointedMember { base, is_arrow, pointer } => {
                self.member_operator(base, *is_arrow, pointer, Some(arguments), span)
            }
            _ => {
                let (callee, arguments) = (self.expr(callee)?, self.arguments(arguments)?);
                self.call_value(callee, arguments, span)
            }
        }
    }

    fn call_named(
        &mut self,
        name: &Name,
        arguments: &[Arc<ast::Expr>],
        span: Span,
    ) -> Result<Expr> {
        let (scope, ident) = (self.qualifier(name)?, name.last.ident);
        let entity = self
            .try_lookup(scope, ident, false)?
            .map(|entity| self.with_arguments(entity, &name.last))
            .transpose()?;
        // If both the function and an argument are unknown, the function is the better complaint.
        let arguments = match (self.arguments(arguments), &entity) {
            (Err(_), None) => return Err(self.undeclared(scope, ident, false)),
            (arguments, _) => arguments?,
        };
        // The name may also be a built-in, a type to construct, or an object to call.
        let mut candidates = match entity {
            Some(Entity::Functions(candidates)) => candidates,
            Some(Entity::Native(native)) => return self.call_native(native, name, arguments, span),
            Some(Entity::Type(ty) | Entity::Injected(_, ty)) if self.types.is_pattern(ty) => {
                return Err(crate::sema::dependent(span));
            }
            Some(Entity::Type(ty) | Entity::Injected(_, ty)) => {
                return self.construct(ty, arguments, span).map(|value| self.dereferenced(value));
            }
            Some(entity) => {
                return self
                    .entity_value(entity, name)
                    .and_then(|callee| self.call_value(callee, arguments, span));
            }
            None => Callables::new(),
        };
        // A free function's overloads are those declared so far, and those that its arguments'
        // namespaces add.
        let class = candidates.iter().find_map(|&callable| self.method_of(callable));
        if class.is_none() {
            self.drop_later_overloads(&mut candidates);
        }
        if class.is_none() && !is_qualified(name) {
            self.add_associated(ident.symbol, &arguments, &mut candidates)?;
        }
        if candidates.is_empty() {
            return Err(self.undeclared(scope, ident, false));
        }
        // A method called by its bare name is called on `this`.
        let object = class.and_then(|method| self.this(Some(method.class), span).ok());
        let object = object.map(|object| self.qualified_object(object, name)).transpose()?;
        let set = self.overload_set(candidates, &name.last)?;
        self.call_set(&set, object, arguments, span)
    }

    pub(in crate::sema) fn call_member(
        &mut self,
        object: Expr,
        name: &Name,
        arguments: Vec<Expr>,
        span: Span,
    ) -> Result<Expr> {
        let ident = name.last.ident;
        match object.ty.kind {
            Kind::Texture(texture) => self.texture_method(texture, object, ident, arguments, span),
            Kind::Array { is_std: true, .. } if arguments.is_empty() => {
                self.array_method(object, ident, span)
            }
            Kind::Class(_)
                if let ("operator", Some([ast::TemplateArgument::Type(target)])) =
                    (ident.symbol.as_str(), name.last.arguments.as_deref()) =>
            {
                let target = self.resolve_concrete(target)?;
                self.convert_with(object, target, UserConversions::Explicit)
                    .map(|value| self.dereferenced(value))
            }
            Kind::Class(_) => match self.member_entity(&object, name)? {
                Entity::Functions(candidates) => {
                    let set = self.overload_set(candidates, &name.last)?;
                    let object = self.qualified_object(object, name)?;
                    self.call_set(&set, Some(object), arguments, span)
                }
                _ => self
                    .member(object, name, span)
                    .and_then(|callee| self.call_value(callee, arguments, span)),
            },
            _ => Err(self.no_member(object.ty, ident)),
        }
    }

    pub(in crate::sema) fn call_value(
        &mut self,
        callee: Expr,
        arguments: Vec<Expr>,
        span: Span,
    ) -> Result<Expr> {
        if let ExprKind::Overloads(set) = callee.kind {
            let set = self.overload_sets[set as usize].clone();
            return self.call_set(&set, None, arguments, span);
        }
        if self.types.pointee(callee.ty).is_some_and(|to| matches!(to.kind, Kind::Function { .. }))
        {
            return Err(Problem::unsupported(span, "function pointers"));
        }
        let name = ast::Ident { symbol: Symbol::new("operator()"), span };
        let scope = callee.ty.class().map(|_| self.scope_of_type(callee.ty, span)).transpose()?;
        match scope.map(|scope| self.try_lookup(Some(scope), name, false)).transpose()?.flatten() {
            Some(Entity::Functions(candidates)) => self.call_set(
                &OverloadSet { name, candidates, explicit: None },
                Some(callee),
                arguments,
                span,
            ),
            _ => Err(Problem::error(
                callee.span,
                format!("{} is not a function, and can't be called", self.describe(&callee)),
            )),
        }
    }

    fn call_set(
        &mut self,
        set: &OverloadSet,
        object: Option<Expr>,
        arguments: Vec<Expr>,
        span: Span,
    ) -> Result<Expr> {
        let call = Call {
            object: object.as_ref(),
            explicit: set.explicit.as_deref(),
            ..Call::new(&arguments, span)
        };
        let function = self.resolve_call(&set.candidates, &call, set.name.symbol.as_str())?;
        match (self.function(function).takes_object(), object) {
            (true, None) => Err(Problem::error(
                span,
                format!("the method '{}' needs an object", set.name.symbol),
            )),
            // A static method has no use for its object, which is evaluated all the same.
            (false, Some(object)) => {
                Ok(object.effects_then(self.call_function(function, None, arguments, span)?))
            }
            (_, object) => self.call_function(function, object, arguments, span),
        }
    }

    /// Calls a function that is already chosen.
    pub(in crate::sema) fn call_function(
        &mut self,
        function: FunctionId,
        object: Option<Expr>,
        arguments: Vec<Expr>,
        span: Span,
    ) -> Result<Expr> {
        let declared = self.function(function);
        let (name, method, parameters) =
            (declared.name(), declared.method, declared.parameters.clone());
        let written = declared
            .definition
            .as_ref()
            .map_or(declared.written(), |definition| &definition.written);
        if matches!(written.body, FunctionBody::Deleted) {
            return Err(Problem::error(span, format!("'{}' is deleted", name.symbol))
                .note(name.span, "it is declared here"));
        }
        // A method's object is passed first, as a pointer to the class that declares the method.
        let mut operands = Vec::with_capacity(parameters.len() + 1);
        if let Some(method) = method {
            self.check_access(method.class, method.access, ast::Ident { span, ..name })?;
            if let Some(object) = object.filter(|_| method.object.is_some()) {
                self.lint_object(function, &object, span);
                let object = self.subobject(addressable(object), method.class)?;
                operands.push(self.address_of(object, span));
            }
        }
        self.note_callee(function, span);
        self.lint_generic_call(function, &arguments, span);
        let mut arguments = arguments.into_iter();
        for (index, &parameter) in parameters.iter().enumerate() {
            let argument = match (arguments.next(), self.default_argument(function, index)) {
                (Some(argument), _) => argument,
                (None, Some((default, scope))) => {
                    // A default argument is analysed at each call, in the scope that declared it.
                    self.instantiating(scope, span, |this| this.expr(&default))?
                }
                (None, None) => {
                    return Err(Problem::error(
                        span,
                        format!("too few arguments for '{}'", name.symbol),
                    ));
                }
            };
            operands.push(self.convert(argument, parameter)?);
        }
        let result = self.result_type(function, span)?;
        if !result.is_void() {
            self.complete(result, span)?;
        }
        let op = Op::Call(function, (0..operands.len() as u32).map(Value).collect());
        Ok(self.dereferenced(Expr::value(ExprKind::Op(op, operands), result, span)))
    }

    /// The default of a parameter, and the scope that it was written in.
    pub(in crate::sema) fn default_argument(
        &self,
        function: FunctionId,
        index: usize,
    ) -> Option<(Arc<ast::Expr>, ScopeId)> {
        let function = self.function(function);
        let mut declarations = [&function.declaration].into_iter().chain(&function.definition);
        declarations.find_map(|declared| {
            Some((
                declared.written.parameters.get(function.sources[index])?.default.clone()?,
                declared.scope,
            ))
        })
    }
}
