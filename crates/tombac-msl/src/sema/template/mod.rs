//! Templates: their declarations and specialisations.

mod arguments;
mod deduce;
mod generic;
mod guide;
mod instantiate;
mod ordering;
mod pack;
mod pattern;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::generic::Generic;
use self::guide::Guides;
use super::Sema;
use super::definition::{BodyState, Definition, Method};
use super::native::BuiltinTemplate;
use super::scope::{Callable, Entity, ScopeId, ScopeKind, redefinition};
use super::syntax::{auto_parameter, declarator_name, is_qualified};
use crate::ast::{
    self, Access, BaseType, Decl, FunctionBody, Ident, Name, TemplateParameter,
    TemplateParameterKind,
};
use crate::problem::{Problem, Result};
use crate::source::Span;
use crate::types::{Arg, ArgsId, TemplateId};

pub(super) use self::pack::Expansion;

pub(super) type Parameters = Arc<[TemplateParameter]>;

/// A template, or a specialisation of a class or variable template.
pub(super) struct Template {
    pub name: Ident,
    pub parameters: Parameters,
    /// The parameters of its other declarations, which may hold the defaults.
    redeclared: Vec<Parameters>,
    pub scope: ScopeId,
    pub kind: TemplateKind,
    specializations: Vec<TemplateId>,
    /// How many functions were declared before it.
    functions_before: usize,
    /// Members of a class template that are defined outside it.
    outside_members: Vec<(Parameters, Arc<Decl>, ScopeId)>,
    /// A function's parameter types or a specialisation's arguments, in terms of `parameters`.
    pattern: Option<Arc<[Arg]>>,
    /// By their arguments, both as written and in full.
    instances: FxHashMap<ArgsId, Entity>,
    guides: Guides,
}

#[derive(Clone)]
pub(super) enum TemplateKind {
    Class(Arc<ast::Class>),
    Alias(Arc<ast::TypeExpr>),
    Variable(Arc<ast::Variables>),
    Function(FunctionTemplate),
    Builtin(BuiltinTemplate),
}

#[derive(Clone)]
pub(super) struct FunctionTemplate {
    pub written: Arc<ast::Function>,
    pub method: Option<Method>,
    /// The later declaration that has the body.
    definition: Option<TemplateId>,
    pub generic: Option<Generic>,
}

impl Sema {
    pub(super) fn add_template(
        &mut self,
        name: Ident,
        parameters: Parameters,
        scope: ScopeId,
        kind: TemplateKind,
    ) -> TemplateId {
        self.templates.push(Template {
            name,
            parameters,
            redeclared: Vec::new(),
            scope,
            kind,
            specializations: Vec::new(),
            functions_before: self.functions.len(),
            outside_members: Vec::new(),
            pattern: None,
            instances: FxHashMap::default(),
            guides: Guides::default(),
        });
        TemplateId(self.templates.len() as u32 - 1)
    }

    pub(super) fn template_declaration(
        &mut self,
        parameters: &Parameters,
        decl: &Arc<Decl>,
        access: Access,
    ) -> Result<()> {
        // A member that is defined outside its class template waits for the class's instances.
        if !parameters.is_empty()
            && let Some(owner) = self.owning_template(decl)?
        {
            let member = (parameters.clone(), decl.clone(), self.cx.scope);
            self.template_mut(owner).outside_members.push(member);
            return Ok(());
        }
        match &**decl {
            // `template <>` declares an explicit specialisation.
            Decl::Function(function) if parameters.is_empty() => {
                self.function_specialization(function, access)
            }
            Decl::Function(function) => {
                let parameters = self
                    .implicit_template_parameters(parameters, function)
                    .unwrap_or(parameters.clone());
                self.function_template(&parameters, function, access)
            }
            Decl::Alias(name, written) => {
                let id = self.add_template(
                    *name,
                    parameters.clone(),
                    self.cx.scope,
                    TemplateKind::Alias(written.clone()),
                );
                self.declare(*name, Entity::Template(id))
            }
            Decl::Variables(variables) => match (&*variables.base.base, &variables.declarators[..])
            {
                (BaseType::Class(class), []) if let Some(name) = &class.name => self
                    .class_or_variable_template(
                        name,
                        parameters,
                        TemplateKind::Class(class.clone()),
                    ),
                (_, [ast::Declarator { name: Some(name), .. }])
                    if parameters.is_empty() && name.last.arguments.is_none() =>
                {
                    self.declaration(decl)
                }
                (_, [ast::Declarator { name: Some(name), .. }]) => self.class_or_variable_template(
                    name,
                    parameters,
                    TemplateKind::Variable(variables.clone()),
                ),
                _ => {
                    Err(Problem::error(variables.span, "a template must declare exactly one name"))
                }
            },
            Decl::Template(..) if parameters.is_empty() => self.declaration(decl),
            _ => Err(Problem::error(
                parameters.first().map_or(Span::NONE, |first| first.span),
                "this can't be a template",
            )),
        }
    }

    /// The class template whose member `decl` defines, as in `void Stack<T>::push() {}`.
    fn owning_template(&mut self, decl: &Decl) -> Result<Option<TemplateId>> {
        let name = match decl {
            Decl::Template(_, inner) => return self.owning_template(inner),
            Decl::Function(function) => Some(&function.name),
            Decl::Variables(variables) => {
                variables.declarators.first().and_then(|first| first.name.as_ref())
            }
            _ => None,
        };
        let Some((name, at)) = name.and_then(|name| {
            Some((name, name.qualifiers.iter().position(|part| part.arguments.is_some())?))
        }) else {
            return Ok(None);
        };
        let owner = Name {
            qualifiers: name.qualifiers[..at].to_vec(),
            last: name.qualifiers[at].clone(),
            ..name.clone()
        };
        Ok(if let Entity::Template(owner) = self.lookup(&owner, true)? {
            Some(owner)
        } else {
            None
        })
    }

    fn class_or_variable_template(
        &mut self,
        name: &Name,
        parameters: &Parameters,
        kind: TemplateKind,
    ) -> Result<()> {
        let (ident, scope) = (name.last.ident, self.cx.scope);
        // A name with arguments declares a specialisation.
        if name.last.arguments.is_some() {
            let (Entity::Template(primary) | Entity::Injected(primary, _)) =
                self.lookup(name, true)?
            else {
                return Err(Problem::error(
                    ident.span,
                    format!("'{}' is not a template", ident.symbol),
                ));
            };
            if matches!(
                self.template(primary).kind,
                TemplateKind::Alias(_) | TemplateKind::Builtin(_)
            ) {
                return Err(Problem::unsupported(
                    ident.span,
                    format_args!("specialising '{}'", ident.symbol),
                ));
            }
            let id = self.add_template(ident, parameters.clone(), scope, kind);
            self.template_mut(primary).specializations.push(id);
            return Ok(());
        }
        // Any other is a new template, or a further declaration of a class template.
        let earlier = if is_qualified(name) {
            Some(self.lookup(name, true)?)
        } else {
            self.own(scope, ident.symbol).cloned()
        };
        let (Some(Entity::Template(id)), TemplateKind::Class(new)) = (earlier, &kind) else {
            let id = self.add_template(ident, parameters.clone(), scope, kind);
            return self.declare(ident, Entity::Template(id));
        };
        let template = self.template_mut(id);
        let is_open = matches!(&template.kind, TemplateKind::Class(old) if old.members.is_none() || new.members.is_none());
        if !is_open || template.parameters.len() != parameters.len() {
            return Err(redefinition(ident, template.name.span));
        }
        // The definition's parameter names are the ones in use. The others may hold defaults.
        let mut other = parameters.clone();
        if new.members.is_some() {
            std::mem::swap(&mut template.parameters, &mut other);
            template.kind = kind;
        }
        template.redeclared.push(other);
        Ok(())
    }

    pub(super) fn function_template(
        &mut self,
        parameters: &Parameters,
        written: &Arc<ast::Function>,
        access: Access,
    ) -> Result<()> {
        let (home, scope) = self.function_home(written)?;
        let name = written.name.last.ident;
        let function = FunctionTemplate {
            written: written.clone(),
            method: self.method(home, written, access),
            definition: None,
            generic: Generic::from_attributes(written),
        };
        let id =
            self.add_template(name, parameters.clone(), scope, TemplateKind::Function(function));
        let has_body = |function: &ast::Function| !matches!(function.body, FunctionBody::Declared);
        // It may repeat an earlier declaration, and give that its body.
        for callable in self.siblings(home, written) {
            let Callable::Template(earlier) = callable else { continue };
            let Some(old) = self.function_template_of(earlier) else { continue };
            let may_repeat = !(has_body(written)
                && (has_body(&old.written) || old.definition.is_some()))
                && old.written.has_qualifiers_of(written)
                && old.method.map(|method| method.class) == self.class_of(home)
                && old.written.parameters.len() == written.parameters.len();
            if may_repeat && self.have_same_pattern(earlier, id)? {
                self.hidden_friends.remove(&callable);
                if let TemplateKind::Function(old) = &mut self.template_mut(earlier).kind
                    && has_body(written)
                {
                    old.definition = Some(id);
                }
                return Ok(());
            }
        }
        if is_qualified(&written.name) {
            return Err(Problem::error(
                name.span,
                format!("this definition of '{}' matches no declaration", name.symbol),
            ));
        }
        self.add_callable(home, written, Callable::Template(id))
    }

    pub(super) fn function_template_of(&self, id: TemplateId) -> Option<&FunctionTemplate> {
        if let TemplateKind::Function(function) = &self.template(id).kind {
            Some(function)
        } else {
            None
        }
    }

    /// `explicit` followed by a parameter for each `auto` parameter of `written`, if it has any.
    pub(super) fn implicit_template_parameters(
        &self,
        explicit: &[TemplateParameter],
        written: &ast::Function,
    ) -> Option<Parameters> {
        let autos = written
            .parameters
            .iter()
            .enumerate()
            .filter(|(_, parameter)| matches!(*parameter.ty.base, BaseType::Auto));
        let mut invented = autos.peekable();
        invented.peek()?;
        let invented = invented.map(|(index, parameter)| TemplateParameter {
            name: Some(auto_parameter(index, parameter.span)),
            kind: TemplateParameterKind::Type,
            is_pack: parameter.is_pack,
            default: None,
            span: parameter.span,
        });
        Some(explicit.iter().cloned().chain(invented).collect())
    }

    /// `template <> R f<A>(P) {}`
    fn function_specialization(
        &mut self,
        written: &Arc<ast::Function>,
        access: Access,
    ) -> Result<()> {
        let (home, scope) = self.function_home(written)?;
        let has_templates = self
            .siblings(home, written)
            .iter()
            .any(|callable| matches!(callable, Callable::Template(_)));
        if self.class_of(home).is_some() && !has_templates {
            return self.function_declaration(written, access).map(drop);
        }
        let definition = Definition { written: written.clone(), scope };
        let function = self.named_instance(&definition)?;
        if !matches!(written.body, FunctionBody::Declared) {
            let instance = self.function_mut(function);
            if !matches!(instance.body, BodyState::Unchecked) {
                let message = format!(
                    "'{}' is specialised after its first use",
                    self.function_name(function)
                );
                return Err(Problem::error(written.name.span, message));
            }
            if let Some(earlier) = instance.definition.replace(definition) {
                return Err(redefinition(written.name.last.ident, earlier.written.name.span));
            }
            if !self.scope(scope).in_template {
                self.add_entry(function, written)?;
            }
        }
        Ok(())
    }

    /// The instance that a specialisation or an explicit instantiation is about.
    pub(super) fn named_instance(
        &mut self,
        declaration: &Definition,
    ) -> Result<crate::ir::FunctionId> {
        let written = &declaration.written;
        let (home, _) = self.function_home(written)?;
        let wanted =
            self.signature(declaration.clone(), self.method(home, written, Access::Public))?;
        let mut set = self.siblings(home, written);
        if set.is_empty()
            && let Entity::Functions(found) = self.lookup(&written.name, false)?
        {
            set = found;
        }
        set.retain(|callable| match *callable {
            Callable::Template(id) => self
                .function_template_of(id)
                .is_some_and(|old| old.written.has_qualifiers_of(written)),
            Callable::Function(_) => false,
        });
        let set = self.overload_set(set, &written.name.last)?;
        self.function_of_type(&set, wanted.result, &wanted.parameters, written.name.span)
    }

    /// `template R f<A>(P);` matters only when it makes an entry point.
    pub(super) fn explicit_instantiation(&mut self, decl: &Arc<Decl>) -> Result<()> {
        match &**decl {
            Decl::Function(function) => {
                self.add_instantiated_entry(decl, &function.name, &function.attributes)
            }
            Decl::Variables(variables) => match &variables.declarators[..] {
                [declarator] if let Some(name) = &declarator.name => {
                    self.add_instantiated_entry(decl, name, &declarator.attributes)
                }
                [] => self
                    .resolve_concrete(&variables.base)
                    .and_then(|ty| self.complete(ty, variables.span)),
                [first, ..] => declarator_name(first).map(drop),
            },
            _ => Ok(()),
        }
    }

    /// A scope inside `home` with the template arguments that are bound around the current one.
    pub(super) fn with_template_arguments_over(&mut self, home: ScopeId) -> ScopeId {
        let here = self.scope(self.cx.scope);
        if !matches!(here.kind, ScopeKind::TemplateArguments) {
            return home;
        }
        let bound: Vec<_> = here
            .names
            .iter()
            .map(|(&symbol, bound)| (Ident { symbol, span: bound.span }, bound.entity.clone()))
            .collect();
        let scope = self.new_scope(ScopeKind::TemplateArguments, Some(home));
        for (name, entity) in bound {
            self.bind(scope, name, entity);
        }
        scope
    }
}
