//! Function declarations: signatures, redeclarations and overloads.

use std::sync::Arc;

use crate::ast::{self, Access, BaseType, FunctionBody, FunctionKind};
use crate::ir::FunctionId;
use crate::problem::{Problem, Result};
use crate::sema::Sema;
use crate::sema::attributes::is_entry;
use crate::sema::definition::{BodyState, Definition, FunctionDef, Method};
use crate::sema::scope::{Callable, Entity, ScopeId, redefinition};
use crate::sema::syntax::{auto_parameter, is_qualified};
use crate::source::Span;
use crate::tree::{Expr, ExprKind};
use crate::types::{Kind, Ty};

impl Sema {
    /// Declares or defines a function that is not a template. Some need no declaration.
    pub(in crate::sema) fn function_declaration(
        &mut self,
        written: &Arc<ast::Function>,
        access: Access,
    ) -> Result<Option<FunctionId>> {
        let name = written.name.last.ident;
        if written.kind == FunctionKind::Destructor {
            let does_nothing = match &written.body {
                FunctionBody::Defined(body) => body.is_empty(),
                body => !matches!(body, FunctionBody::Declared),
            };
            if does_nothing && !is_qualified(&written.name) {
                return Ok(None);
            }
            self.has_destructors = true;
        }
        // No object is ever in those address spaces, so nothing can call it.
        if matches!(written.qualifiers.space, Some(ast::AddressSpace::Unsupported(_))) {
            return Ok(None);
        }
        // A defaulted constructor that copies, or a defaulted assignment, is what we do anyway.
        if matches!(written.body, FunctionBody::Defaulted) && !written.parameters.is_empty() {
            return Ok(None);
        }
        if let Some(parameters) = self.implicit_template_parameters(&[], written) {
            return self.function_template(&parameters, written, access).map(|()| None);
        }
        let (home, scope) = self.function_home(written)?;
        let new = self.signature(
            Definition { written: written.clone(), scope },
            self.method(home, written, access),
        )?;
        let id = match self.earlier_declaration(home, &new)? {
            Some(id) => {
                self.hidden_friends.remove(&Callable::Function(id));
                id
            }
            None if is_qualified(&written.name) => {
                return Err(Problem::error(
                    name.span,
                    format!("this definition of '{}' matches no declaration", name.symbol),
                ));
            }
            None => {
                let id = self.add_function(new);
                self.add_callable(home, written, Callable::Function(id))?;
                id
            }
        };
        if !matches!(written.body, FunctionBody::Declared) {
            let earlier = self
                .function_mut(id)
                .definition
                .replace(Definition { written: written.clone(), scope });
            // A member of a class template may be specialised.
            if let Some(earlier) =
                earlier.filter(|_| !(is_qualified(&written.name) && self.scope(home).in_template))
            {
                return Err(redefinition(name, earlier.written.name.span));
            }
            let is_deleted = matches!(written.body, FunctionBody::Deleted);
            if !self.scope(scope).in_template && !name.span.is_builtin() && !is_deleted {
                self.unchecked.push_back(id);
                self.export_function(id);
                self.add_entry(id, written)?;
            }
        }
        Ok(Some(id))
    }

    /// The scope that a function belongs to, and the one from which its names are looked up.
    pub(in crate::sema) fn function_home(
        &mut self,
        written: &ast::Function,
    ) -> Result<(ScopeId, ScopeId)> {
        let here = self.cx.scope;
        Ok(match self.qualifier(&written.name)? {
            Some(home) => (home, self.with_template_arguments_over(home)),
            None if written.specifiers.is_friend || self.class_of(here).is_none() => {
                (self.enclosing(here).find(|&scope| self.is_namespace(scope)).unwrap_or(here), here)
            }
            None => (here, here),
        })
    }

    pub(in crate::sema) fn method(
        &self,
        home: ScopeId,
        written: &ast::Function,
        access: Access,
    ) -> Option<Method> {
        let object = (!written.specifiers.is_static).then_some(written.qualifiers);
        self.class_of(home).map(|class| Method {
            class,
            access,
            object,
            ref_qualifier: written.ref_qualifier,
        })
    }

    pub(in crate::sema) fn add_function(&mut self, function: FunctionDef) -> FunctionId {
        self.functions.push(function);
        FunctionId(self.functions.len() as u32 - 1)
    }

    /// Resolves the parameter and result types of a function.
    pub(in crate::sema) fn signature(
        &mut self,
        declaration: Definition,
        method: Option<Method>,
    ) -> Result<FunctionDef> {
        let written = declaration.written.clone();
        let ((parameters, sources), result) = self.within(declaration.scope, |this| {
            this.in_block(|this| {
                let parameters = this.parameter_types(&written.parameters)?;
                // The first entry points took buffers with no address space.
                if !is_entry(&written.attributes) {
                    for (&ty, &source) in parameters.0.iter().zip(&parameters.1) {
                        let written = &written.parameters[source].ty;
                        this.require_space(written, &written.derived, ty)?;
                    }
                }
                this.cx.this = method
                    .and_then(|method| this.object_type(method))
                    .map(|ty| this.placeholder(ty, written.span));
                let result = written.trailing_result.as_ref().unwrap_or(&written.result);
                let is_deduced = matches!(*result.base, BaseType::Auto | BaseType::DecltypeAuto);
                Result::Ok((
                    parameters,
                    (!is_deduced).then(|| this.resolve_concrete(result)).transpose()?,
                ))
            })
        })?;
        if result.is_some_and(Ty::is_c_array) {
            return Err(Problem::error(written.result.span, "a function can't return an array"));
        }
        Ok(FunctionDef {
            declaration,
            definition: None,
            parameters: parameters.into(),
            sources: sources.into(),
            result: result.map(Ty::unqualified),
            method,
            instance: None,
            origin: None,
            body: BodyState::Unchecked,
        })
    }

    /// The type of `*this`.
    pub(in crate::sema) fn object_type(&self, method: Method) -> Option<Ty> {
        method.object.map(|qualifiers| Ty::new(Kind::Class(method.class)).qualified(qualifiers))
    }

    /// A place that is never evaluated.
    pub(in crate::sema) fn placeholder(&mut self, ty: Ty, span: Span) -> Expr {
        Expr::place(ExprKind::Variable(self.new_variable()), self.types.without_reference(ty), span)
    }

    /// The parameters' types, and which written parameter each comes from. Declares their names.
    pub(in crate::sema) fn parameter_types(
        &mut self,
        parameters: &[ast::Parameter],
    ) -> Result<(Vec<Ty>, Vec<usize>)> {
        let (mut types, mut sources) = (Vec::new(), Vec::new());
        for (index, parameter) in parameters.iter().enumerate() {
            let resolve = |this: &mut Self| this.parameter_type(parameter, index);
            let expanded = self.expand_if(parameter.is_pack, parameter.span, resolve)?;
            if let Some(name) = parameter.name {
                let mut named = expanded
                    .iter()
                    .map(|&ty| Entity::value(self.placeholder(ty, name.span), ty, None));
                let entity = if parameter.is_pack {
                    Some(Entity::Pack(named.collect()))
                } else {
                    named.next()
                };
                entity.map_or(Ok(()), |entity| self.declare(name, entity))?;
            }
            sources.extend(expanded.iter().map(|_| index));
            types.extend(expanded.into_iter().map(Ty::unqualified));
        }
        Ok((types, sources))
    }

    /// The type of a parameter inside its function, `const` included.
    pub(in crate::sema) fn parameter_type(
        &mut self,
        parameter: &ast::Parameter,
        index: usize,
    ) -> Result<Ty> {
        let auto = match *parameter.ty.base {
            BaseType::Auto => {
                match self.lookup_part(None, auto_parameter(index, parameter.span), true)? {
                    Entity::Type(ty) => Some(ty),
                    _ => None,
                }
            }
            _ => None,
        };
        let ty = self.resolve_with(&parameter.ty, auto)?;
        match ty.kind {
            Kind::Void => {
                Err(Problem::error(parameter.span, "a parameter can't have the type 'void'"))
            }
            Kind::Array { is_std: false, .. } | Kind::Function { .. } => Ok(self.types.decay(ty)),
            Kind::Applied(..) => Ok(self.decay_pattern(ty)),
            _ => Ok(ty),
        }
    }

    fn earlier_declaration(
        &mut self,
        home: ScopeId,
        new: &FunctionDef,
    ) -> Result<Option<FunctionId>> {
        for callable in self.siblings(home, new.written()) {
            let Callable::Function(id) = callable else { continue };
            let old = self.function(id);
            let is_conversion = new.written().kind == FunctionKind::Conversion;
            let is_same = old.parameters == new.parameters
                && old.written().has_qualifiers_of(new.written())
                && old.method.map(|method| method.class) == new.method.map(|method| method.class)
                && old.name().span.is_builtin() == new.name().span.is_builtin()
                && (!is_conversion || old.result == new.result);
            if is_same && old.result != new.result && old.result.is_some() && new.result.is_some() {
                let problem = Problem::error(
                    new.name().span,
                    "functions that differ only in their result can't be overloaded",
                );
                return Err(problem.note(old.name().span, "the previous declaration is here"));
            }
            if is_same {
                return Ok(Some(id));
            }
        }
        Ok(None)
    }

    pub(in crate::sema) fn function_type(&mut self, function: FunctionId, at: Span) -> Result<Ty> {
        let result = self.result_type(function, at)?;
        let parameters = self.function(function).parameters.clone();
        Ok(self.types.function(result, &parameters))
    }

    /// A function's name with its template arguments, as notes show it.
    pub(in crate::sema) fn function_name(&self, function: FunctionId) -> String {
        let function = self.function(function);
        let name = self.qualify(function.declaration.scope, function.name().symbol.as_str());
        match function.instance {
            Some((_, arguments)) => {
                format!("{name}<{}>", self.types.show_list(&self.types.list(arguments)))
            }
            None => name,
        }
    }
}
